/* Each physical device has two displays, and a plane for each. A third plane shows nothing. */
#include "icd.h"

namespace icd
{
namespace
{

VkDisplayKHR display_of(VkPhysicalDevice device, uint32_t number)
{
    const uint32_t index = reinterpret_cast<PhysicalDevice *>(device)->index;
    return to_handle<VkDisplayKHR>(scripted::display_value(index, number));
}

/* For any command whose last two parameters are a count and an array. */
template <class Item, class Member>
VkResult list(VkPhysicalDevice device, uint32_t total, uint32_t *count, Item *out, Member member)
{
    *count = out ? std::min(*count, total) : total;
    for (uint32_t i = 0; out && i < *count; i++)
        *member(out[i]) = i < 2 ? display_of(device, i) : VK_NULL_HANDLE;
    return *count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL displays(VkPhysicalDevice device, uint32_t *count,
                                        VkDisplayPropertiesKHR *out)
{
    return list(device, 2, count, out, [](auto &item) { return &item.display; });
}

VKAPI_ATTR VkResult VKAPI_CALL displays2(VkPhysicalDevice device, uint32_t *count,
                                         VkDisplayProperties2KHR *out)
{
    return list(device, 2, count, out, [](auto &item) { return &item.displayProperties.display; });
}

VKAPI_ATTR VkResult VKAPI_CALL planes(VkPhysicalDevice device, uint32_t *count,
                                      VkDisplayPlanePropertiesKHR *out)
{
    return list(device, 3, count, out, [](auto &item) { return &item.currentDisplay; });
}

VKAPI_ATTR VkResult VKAPI_CALL planes2(VkPhysicalDevice device, uint32_t *count,
                                       VkDisplayPlaneProperties2KHR *out)
{
    return list(device, 3, count, out,
                [](auto &item) { return &item.displayPlaneProperties.currentDisplay; });
}

VKAPI_ATTR VkResult VKAPI_CALL plane_displays(VkPhysicalDevice device, uint32_t, uint32_t *count,
                                              VkDisplayKHR *out)
{
    return list(device, 2, count, out, [](auto &item) { return &item; });
}

VKAPI_ATTR VkResult VKAPI_CALL by_number(VkPhysicalDevice device, uint32_t number,
                                         VkDisplayKHR *out)
{
    if (number >= 2)
        return VK_ERROR_INITIALIZATION_FAILED;
    *out = display_of(device, number);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL drm_display(VkPhysicalDevice device, int32_t, uint32_t connector,
                                           VkDisplayKHR *out)
{
    return by_number(device, connector, out);
}

VKAPI_ATTR VkResult VKAPI_CALL randr_display(VkPhysicalDevice device, void *, unsigned long output,
                                             VkDisplayKHR *out)
{
    return by_number(device, static_cast<uint32_t>(output), out);
}

} // namespace

const Commands &display_commands()
{
    static const Commands commands = {
        ICD_COMMAND(vkGetPhysicalDeviceDisplayPropertiesKHR, displays),
        ICD_COMMAND(vkGetPhysicalDeviceDisplayProperties2KHR, displays2),
        ICD_COMMAND(vkGetPhysicalDeviceDisplayPlanePropertiesKHR, planes),
        ICD_COMMAND(vkGetPhysicalDeviceDisplayPlaneProperties2KHR, planes2),
        ICD_COMMAND(vkGetDisplayPlaneSupportedDisplaysKHR, plane_displays),
        ICD_COMMAND(vkGetDrmDisplayEXT, drm_display),
        {"vkGetRandROutputDisplayEXT", reinterpret_cast<PFN_vkVoidFunction>(randr_display)},
        {"vkGetWinrtDisplayNV", reinterpret_cast<PFN_vkVoidFunction>(by_number)},
    };
    return commands;
}

} // namespace icd
