/* The table of hooks, and those that only let the layer keep up with what the application sees. */
#include "emulation/hooks.h"

#include "emulation/layer.h"

static VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueWaitIdle(VkQueue queue)
{
    Device *device = device_of_queue(queue);
    return signals_observed(&device->signals, device->chain.next.QueueWaitIdle(queue));
}

static VKAPI_ATTR VkResult VKAPI_CALL emulate_DeviceWaitIdle(VkDevice handle)
{
    Device *device = device_of(handle);
    return signals_observed(&device->signals, device->chain.next.DeviceWaitIdle(handle));
}

static VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitSemaphores(VkDevice handle,
                                                             const VkSemaphoreWaitInfo *info,
                                                             uint64_t timeout)
{
    Device *device = device_of(handle);
    return signals_observed(&device->signals,
                            device->chain.next.WaitSemaphores(handle, info, timeout));
}

static VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitSemaphoresKHR(VkDevice handle,
                                                                const VkSemaphoreWaitInfo *info,
                                                                uint64_t timeout)
{
    Device *device = device_of(handle);
    return signals_observed(&device->signals,
                            device->chain.next.WaitSemaphoresKHR(handle, info, timeout));
}

static VKAPI_ATTR VkResult VKAPI_CALL emulate_GetSemaphoreCounterValue(VkDevice handle,
                                                                       VkSemaphore semaphore,
                                                                       uint64_t *value)
{
    Device *device = device_of(handle);
    return signals_observed(&device->signals,
                            device->chain.next.GetSemaphoreCounterValue(handle, semaphore, value));
}

static VKAPI_ATTR VkResult VKAPI_CALL emulate_GetSemaphoreCounterValueKHR(VkDevice handle,
                                                                          VkSemaphore semaphore,
                                                                          uint64_t *value)
{
    Device *device = device_of(handle);
    return signals_observed(
        &device->signals, device->chain.next.GetSemaphoreCounterValueKHR(handle, semaphore, value));
}

static bool extension_enabled(const ChainDevice *device)
{
    return ((const Device *)device)->extension_enabled;
}

#define HOOK(name, level, offered) CHAIN_HOOK(name, emulate_##name, level, offered)

const Hook layer_hooks[] = {
    HOOK(CreateInstance, HOOK_INSTANCE, NULL),
    HOOK(DestroyInstance, HOOK_INSTANCE, NULL),
    HOOK(CreateDevice, HOOK_INSTANCE, NULL),
    HOOK(EnumerateDeviceExtensionProperties, HOOK_PHYSICAL_DEVICE, NULL),
    HOOK(GetPhysicalDeviceProperties2, HOOK_PHYSICAL_DEVICE, NULL),
    HOOK(GetPhysicalDeviceProperties2KHR, HOOK_PHYSICAL_DEVICE, NULL),
    HOOK(GetPhysicalDeviceExternalFenceProperties, HOOK_PHYSICAL_DEVICE, NULL),
    CHAIN_HOOK(GetPhysicalDeviceExternalFencePropertiesKHR,
               emulate_GetPhysicalDeviceExternalFenceProperties, HOOK_PHYSICAL_DEVICE, NULL),
    HOOK(DestroyDevice, HOOK_DEVICE, NULL),
    HOOK(CreateFence, HOOK_DEVICE, NULL),
    HOOK(DestroyFence, HOOK_DEVICE, NULL),
    HOOK(ResetFences, HOOK_DEVICE, NULL),
    HOOK(WaitForFences, HOOK_DEVICE, NULL),
    HOOK(GetFenceStatus, HOOK_DEVICE, NULL),
    HOOK(QueueSubmit, HOOK_DEVICE, NULL),
    HOOK(QueueSubmit2, HOOK_DEVICE, NULL),
    HOOK(QueueSubmit2KHR, HOOK_DEVICE, NULL),
    HOOK(QueueBindSparse, HOOK_DEVICE, NULL),
    HOOK(QueuePresentKHR, HOOK_DEVICE, NULL),
    HOOK(AcquireNextImageKHR, HOOK_DEVICE, NULL),
    HOOK(AcquireNextImage2KHR, HOOK_DEVICE, NULL),
    HOOK(QueueWaitIdle, HOOK_DEVICE, NULL),
    HOOK(DeviceWaitIdle, HOOK_DEVICE, NULL),
    HOOK(WaitSemaphores, HOOK_DEVICE, NULL),
    HOOK(WaitSemaphoresKHR, HOOK_DEVICE, NULL),
    HOOK(GetSemaphoreCounterValue, HOOK_DEVICE, NULL),
    HOOK(GetSemaphoreCounterValueKHR, HOOK_DEVICE, NULL),
#ifdef _WIN32
    HOOK(GetFenceWin32HandleKHR, HOOK_DEVICE, extension_enabled),
    HOOK(ImportFenceWin32HandleKHR, HOOK_DEVICE, extension_enabled),
#else
    HOOK(GetFenceFdKHR, HOOK_DEVICE, extension_enabled),
    HOOK(ImportFenceFdKHR, HOOK_DEVICE, extension_enabled),
#endif
    {0},
};
