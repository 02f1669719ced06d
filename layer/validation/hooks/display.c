/* The commands that give out displays, which vkRegisterDisplayEventEXT takes. */
#include "hooks/hooks.h"
#include "state/instance.h"

static const InstanceDispatch *next(VkPhysicalDevice handle)
{
    return &chain_instance(handle)->next;
}

/* How many elements of `out` the call has written. */
static uint32_t written(VkResult result, const uint32_t *count, const void *out)
{
    return out && (result == VK_SUCCESS || result == VK_INCOMPLETE) ? *count : 0;
}

static void record(VkPhysicalDevice handle, VkDisplayKHR display)
{
    displays_add(&instance_from(handle)->displays, handle, display);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetPhysicalDeviceDisplayPropertiesKHR(
    VkPhysicalDevice handle, uint32_t *count, VkDisplayPropertiesKHR *out)
{
    VkResult result = next(handle)->GetPhysicalDeviceDisplayPropertiesKHR(handle, count, out);
    for (uint32_t i = 0; i < written(result, count, out); i++)
        record(handle, out[i].display);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetPhysicalDeviceDisplayProperties2KHR(
    VkPhysicalDevice handle, uint32_t *count, VkDisplayProperties2KHR *out)
{
    VkResult result = next(handle)->GetPhysicalDeviceDisplayProperties2KHR(handle, count, out);
    for (uint32_t i = 0; i < written(result, count, out); i++)
        record(handle, out[i].displayProperties.display);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetPhysicalDeviceDisplayPlanePropertiesKHR(
    VkPhysicalDevice handle, uint32_t *count, VkDisplayPlanePropertiesKHR *out)
{
    VkResult result = next(handle)->GetPhysicalDeviceDisplayPlanePropertiesKHR(handle, count, out);
    for (uint32_t i = 0; i < written(result, count, out); i++)
        record(handle, out[i].currentDisplay);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetPhysicalDeviceDisplayPlaneProperties2KHR(
    VkPhysicalDevice handle, uint32_t *count, VkDisplayPlaneProperties2KHR *out)
{
    VkResult result = next(handle)->GetPhysicalDeviceDisplayPlaneProperties2KHR(handle, count, out);
    for (uint32_t i = 0; i < written(result, count, out); i++)
        record(handle, out[i].displayPlaneProperties.currentDisplay);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetDisplayPlaneSupportedDisplaysKHR(VkPhysicalDevice handle,
                                                                        uint32_t plane,
                                                                        uint32_t *count,
                                                                        VkDisplayKHR *out)
{
    VkResult result = next(handle)->GetDisplayPlaneSupportedDisplaysKHR(handle, plane, count, out);
    for (uint32_t i = 0; i < written(result, count, out); i++)
        record(handle, out[i]);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetDrmDisplayEXT(VkPhysicalDevice handle, int32_t fd,
                                                     uint32_t connector, VkDisplayKHR *out)
{
    VkResult result = next(handle)->GetDrmDisplayEXT(handle, fd, connector, out);
    if (result == VK_SUCCESS)
        record(handle, *out);
    return result;
}

#ifdef _WIN32
VKAPI_ATTR VkResult VKAPI_CALL hook_GetWinrtDisplayNV(VkPhysicalDevice handle, uint32_t id,
                                                      VkDisplayKHR *out)
{
    VkResult result = instance_from(handle)->next_get_display(handle, id, out);
    if (result == VK_SUCCESS)
        record(handle, *out);
    return result;
}
#else
VKAPI_ATTR VkResult VKAPI_CALL hook_GetRandROutputDisplayEXT(VkPhysicalDevice handle,
                                                             void *connection, unsigned long output,
                                                             VkDisplayKHR *out)
{
    VkResult result = instance_from(handle)->next_get_display(handle, connection, output, out);
    if (result == VK_SUCCESS)
        record(handle, *out);
    return result;
}
#endif
