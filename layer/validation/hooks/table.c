#include "hooks/hooks.h"

#include "chain/chain.h"

#define ENTRY(level, name) CHAIN_HOOK(name, hook_##name, level, NULL)

const Hook layer_hooks[] = {
    ENTRY(HOOK_INSTANCE, CreateInstance),
    ENTRY(HOOK_INSTANCE, DestroyInstance),
    ENTRY(HOOK_PHYSICAL_DEVICE, GetPhysicalDeviceExternalFenceProperties),
    ENTRY(HOOK_PHYSICAL_DEVICE, GetPhysicalDeviceExternalFencePropertiesKHR),
    ENTRY(HOOK_INSTANCE, CreateDevice),
    ENTRY(HOOK_DEVICE, DestroyDevice),
    ENTRY(HOOK_INSTANCE, CreateDebugUtilsMessengerEXT),
    ENTRY(HOOK_INSTANCE, DestroyDebugUtilsMessengerEXT),
    ENTRY(HOOK_INSTANCE, CreateDebugReportCallbackEXT),
    ENTRY(HOOK_INSTANCE, DestroyDebugReportCallbackEXT),
    ENTRY(HOOK_DEVICE, SetDebugUtilsObjectNameEXT),
    ENTRY(HOOK_DEVICE, QueueBeginDebugUtilsLabelEXT),
    ENTRY(HOOK_DEVICE, QueueInsertDebugUtilsLabelEXT),
    ENTRY(HOOK_DEVICE, QueueEndDebugUtilsLabelEXT),
    ENTRY(HOOK_DEVICE, CreateFence),
    ENTRY(HOOK_DEVICE, RegisterDeviceEventEXT),
    ENTRY(HOOK_DEVICE, RegisterDisplayEventEXT),
    ENTRY(HOOK_DEVICE, DestroyFence),
    ENTRY(HOOK_DEVICE, ResetFences),
    ENTRY(HOOK_DEVICE, GetFenceStatus),
    ENTRY(HOOK_DEVICE, WaitForFences),
    ENTRY(HOOK_DEVICE, QueueSubmit),
    ENTRY(HOOK_DEVICE, QueueSubmit2),
    ENTRY(HOOK_DEVICE, QueueSubmit2KHR),
    ENTRY(HOOK_DEVICE, QueueBindSparse),
    ENTRY(HOOK_DEVICE, QueueWaitIdle),
    ENTRY(HOOK_DEVICE, DeviceWaitIdle),
    ENTRY(HOOK_DEVICE, AcquireNextImageKHR),
    ENTRY(HOOK_DEVICE, AcquireNextImage2KHR),
    ENTRY(HOOK_DEVICE, QueuePresentKHR),
#ifdef _WIN32
    ENTRY(HOOK_DEVICE, GetFenceWin32HandleKHR),
    ENTRY(HOOK_DEVICE, ImportFenceWin32HandleKHR),
#else
    ENTRY(HOOK_DEVICE, GetFenceFdKHR),
    ENTRY(HOOK_DEVICE, ImportFenceFdKHR),
#endif
    {0},
};
