/* Instances, physical devices and devices. */
#include "hooks/hooks.h"
#include "progress/lifetime.h"
#include "state/transitions.h"
#include "vuids/lifetime.h"
#include "vuids/long_wait.h"
#include "vuids/properties.h"
#include "vuids/settings.h"

#include <stdlib.h>

VKAPI_ATTR VkResult VKAPI_CALL hook_CreateInstance(const VkInstanceCreateInfo *info,
                                                   const VkAllocationCallbacks *allocator,
                                                   VkInstance *out)
{
    bool settings_have_faults = false;
    Instance *instance = calloc(1, sizeof *instance);
    Reporter *reporter = instance ? reporter_create(info, &settings_have_faults) : NULL;
    if (!reporter) {
        free(instance);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    if (settings_have_faults)
        report_settings_faults(reporter, info);
    instance->reporter = reporter;
    instance->settings = reporter_settings(reporter);

    VkResult result = chain_create_instance(&instance->chain, info, allocator, out);
    if (result != VK_SUCCESS) {
        reporter_release(reporter);
        free(instance);
        return result;
    }
    /* Those chained to `info` hear only while the instance is created or destroyed, and the layer
     * has nothing to report at its destruction. */
    messengers_clear(reporter_messengers(reporter));
    instance_start(instance, info);
    launcher_log_loaded(reporter_launcher(reporter));
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL hook_DestroyInstance(VkInstance handle,
                                                const VkAllocationCallbacks *allocator)
{
    Instance *instance = instance_from(handle);
    if (!instance)
        return;
    chain_destroy_instance(&instance->chain, allocator);
    instance_forget_physical_devices(instance);
    reporter_release(instance->reporter);
    free(instance);
    payload_tidy();
}

static void get_properties(Command command, VkPhysicalDevice handle,
                           const VkPhysicalDeviceExternalFenceInfo *info,
                           VkExternalFenceProperties *properties)
{
    const Instance *instance = instance_from(handle);
    if (!instance)
        return;
    Call call = {.command = command, .reporter = instance->reporter};
    check_properties_query(&call, info, properties);
    /* A Khronos layer below still gets the question, which harms no driver. */
    if (call.skip && (!instance->chain.is_above_khronos || call.is_unreadable))
        return;
    VkExternalFenceProperties unused;
    if (call.skip) {
        unused = *properties;
        properties = &unused;
    }
    const InstanceDispatch *next = &instance->chain.next;
    if (command == COMMAND_GET_PROPERTIES)
        next->GetPhysicalDeviceExternalFenceProperties(handle, info, properties);
    else
        next->GetPhysicalDeviceExternalFencePropertiesKHR(handle, info, properties);
}

VKAPI_ATTR void VKAPI_CALL hook_GetPhysicalDeviceExternalFenceProperties(
    VkPhysicalDevice handle, const VkPhysicalDeviceExternalFenceInfo *info,
    VkExternalFenceProperties *properties)
{
    get_properties(COMMAND_GET_PROPERTIES, handle, info, properties);
}

VKAPI_ATTR void VKAPI_CALL hook_GetPhysicalDeviceExternalFencePropertiesKHR(
    VkPhysicalDevice handle, const VkPhysicalDeviceExternalFenceInfo *info,
    VkExternalFenceProperties *properties)
{
    get_properties(COMMAND_GET_PROPERTIES_KHR, handle, info, properties);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_CreateDevice(VkPhysicalDevice physical_device,
                                                 const VkDeviceCreateInfo *info,
                                                 const VkAllocationCallbacks *allocator,
                                                 VkDevice *out)
{
    const Instance *instance = instance_from(physical_device);
    if (!instance)
        return VK_ERROR_INITIALIZATION_FAILED;
    Device *device = device_create(instance, info);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->first_wait_slice = long_wait_first_slice(instance);
    VkResult result = progress_start_device(device, physical_device, info, allocator, out);
    if (result != VK_SUCCESS)
        device_free(device);
    return result;
}

static void report_and_forget(Fence *fence, void *context)
{
    Call *call = context;
    call->fence = fence;
    call->handle = LOAD(fence->handle);
    report_undestroyed_fence(call);
    fence_destroyed(call->device, fence);
}

/* This call is never skipped: the loader forgets the device whatever the layers do. */
VKAPI_ATTR void VKAPI_CALL hook_DestroyDevice(VkDevice handle,
                                              const VkAllocationCallbacks *allocator)
{
    Call call;
    if (!handle || !check_device(&call, COMMAND_DESTROY_DEVICE, handle))
        return;
    fence_table_visit(&call.device->fences, report_and_forget, &call);
    progress_stop_device(call.device, allocator);
    device_free(call.device);
}
