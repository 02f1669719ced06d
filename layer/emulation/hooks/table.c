/* The table of hooks. */
#include "emulation/hooks/hooks.h"

#include "emulation/signals/device.h"

static bool emulates_fences(const ChainDevice *device)
{
    return ((const Device *)device)->emulates_fences;
}

static bool emulates_semaphores(const ChainDevice *device)
{
    return ((const Device *)device)->emulates_semaphores;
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
    HOOK(GetPhysicalDeviceExternalSemaphoreProperties, HOOK_PHYSICAL_DEVICE, NULL),
    HOOK(GetPhysicalDeviceExternalSemaphorePropertiesKHR, HOOK_PHYSICAL_DEVICE, NULL),
    HOOK(SignalSemaphore, HOOK_DEVICE, NULL),
    HOOK(SignalSemaphoreKHR, HOOK_DEVICE, NULL),
    HOOK(CreateSemaphore, HOOK_DEVICE, emulates_semaphores),
    HOOK(DestroySemaphore, HOOK_DEVICE, emulates_semaphores),
#ifdef _WIN32
    HOOK(GetFenceWin32HandleKHR, HOOK_DEVICE, emulates_fences),
    HOOK(ImportFenceWin32HandleKHR, HOOK_DEVICE, emulates_fences),
    HOOK(GetSemaphoreWin32HandleKHR, HOOK_DEVICE, emulates_semaphores),
    HOOK(ImportSemaphoreWin32HandleKHR, HOOK_DEVICE, emulates_semaphores),
#else
    HOOK(GetFenceFdKHR, HOOK_DEVICE, emulates_fences),
    HOOK(ImportFenceFdKHR, HOOK_DEVICE, emulates_fences),
    HOOK(GetSemaphoreFdKHR, HOOK_DEVICE, emulates_semaphores),
    HOOK(ImportSemaphoreFdKHR, HOOK_DEVICE, emulates_semaphores),
#endif
    {0},
};
