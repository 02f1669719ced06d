/* The Vulkan functions that tests call, as gpu.vk.ResetFences(...); NULL where there is none. For
 * any other, use DEVICE_FUNCTION(gpu, vkName) or INSTANCE_FUNCTION(*gpu.instance, vkName). */
#pragma once

#include <vulkan/vulkan.h>

#undef CreateSemaphore /* a macro of <windows.h> */

#define INSTANCE_FUNCTION(instance, name)                                                          \
    reinterpret_cast<PFN_##name>((instance).vk.GetInstanceProcAddr((instance).handle, #name))
#define DEVICE_FUNCTION(gpu, name)                                                                 \
    reinterpret_cast<PFN_##name>((gpu).vk.GetDeviceProcAddr((gpu).device, #name))

/* Makes a device call that must succeed. */
#define REQUIRE_CALL(gpu, name, ...)                                                               \
    ::harness::require(DEVICE_FUNCTION(gpu, name)(__VA_ARGS__), #name)

// clang-format off
#define HARNESS_INSTANCE_FUNCTIONS(X) \
    X(DestroyInstance) \
    X(EnumeratePhysicalDevices) \
    X(EnumerateDeviceExtensionProperties) \
    X(CreateDevice) \
    X(GetDeviceProcAddr) \
    X(GetPhysicalDeviceProperties) \
    X(GetPhysicalDeviceProperties2) \
    X(GetPhysicalDeviceProperties2KHR) \
    X(GetPhysicalDeviceMemoryProperties) \
    X(GetPhysicalDeviceExternalFenceProperties) \
    X(GetPhysicalDeviceExternalFencePropertiesKHR) \
    X(CreateDebugUtilsMessengerEXT) \
    X(DestroyDebugUtilsMessengerEXT) \
    X(CreateDebugReportCallbackEXT) \
    X(DestroyDebugReportCallbackEXT) \
    X(DestroySurfaceKHR) \
    X(GetPhysicalDeviceSurfaceCapabilitiesKHR)

#ifdef _WIN32
#define HARNESS_WIN32_FUNCTIONS(X) X(GetFenceWin32HandleKHR) X(ImportFenceWin32HandleKHR)
#else
#define HARNESS_WIN32_FUNCTIONS(X)
#endif

#define HARNESS_DEVICE_FUNCTIONS(X) \
    X(DestroyDevice) \
    X(GetDeviceQueue) \
    X(DeviceWaitIdle) \
    X(QueueWaitIdle) \
    X(QueueSubmit) \
    X(QueueSubmit2) \
    X(QueueSubmit2KHR) \
    X(QueueBindSparse) \
    X(CreateFence) \
    X(DestroyFence) \
    X(ResetFences) \
    X(GetFenceStatus) \
    X(WaitForFences) \
    X(GetFenceFdKHR) \
    X(ImportFenceFdKHR) \
    X(RegisterDeviceEventEXT) \
    X(RegisterDisplayEventEXT) \
    X(CreateSemaphore) \
    X(DestroySemaphore) \
    X(SignalSemaphoreKHR) \
    X(WaitSemaphoresKHR) \
    X(CreateSwapchainKHR) \
    X(DestroySwapchainKHR) \
    X(AcquireNextImageKHR) \
    X(AcquireNextImage2KHR) \
    X(QueuePresentKHR) \
    X(SetDebugUtilsObjectNameEXT) \
    X(QueueBeginDebugUtilsLabelEXT) \
    X(QueueEndDebugUtilsLabelEXT) \
    X(QueueInsertDebugUtilsLabelEXT) \
    HARNESS_WIN32_FUNCTIONS(X)
// clang-format on

namespace harness
{

struct Functions {
    PFN_vkGetInstanceProcAddr GetInstanceProcAddr = nullptr;
#define HARNESS_MEMBER(name) PFN_vk##name name = nullptr;
    HARNESS_INSTANCE_FUNCTIONS(HARNESS_MEMBER)
    HARNESS_DEVICE_FUNCTIONS(HARNESS_MEMBER)
#undef HARNESS_MEMBER
};

/* A zeroed structure: auto info = structure<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_...). */
template <typename Structure> Structure structure(VkStructureType type)
{
    Structure made{};
    made.sType = type;
    return made;
}

/* A handle as reports give it. */
template <typename T> uint64_t handle_bits(T *handle)
{
    return reinterpret_cast<uintptr_t>(handle);
}
inline uint64_t handle_bits(uint64_t handle)
{
    return handle;
}

/* Throws if a call that a test's set-up needs has failed. */
void require(VkResult result, const char *call);

} // namespace harness
