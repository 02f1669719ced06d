/* The functions that the layer intercepts. Each looks up, checks, calls down and records. */
#pragma once

#include "chain/vulkan.h"

#define SKIPPED VK_ERROR_VALIDATION_FAILED_EXT

/* instance.c */
VKAPI_ATTR VkResult VKAPI_CALL hook_CreateInstance(const VkInstanceCreateInfo *info,
                                                   const VkAllocationCallbacks *allocator,
                                                   VkInstance *out);
VKAPI_ATTR void VKAPI_CALL hook_DestroyInstance(VkInstance handle,
                                                const VkAllocationCallbacks *allocator);
VKAPI_ATTR void VKAPI_CALL hook_GetPhysicalDeviceExternalFenceProperties(
    VkPhysicalDevice handle, const VkPhysicalDeviceExternalFenceInfo *info,
    VkExternalFenceProperties *properties);
VKAPI_ATTR void VKAPI_CALL hook_GetPhysicalDeviceExternalFencePropertiesKHR(
    VkPhysicalDevice handle, const VkPhysicalDeviceExternalFenceInfo *info,
    VkExternalFenceProperties *properties);
VKAPI_ATTR VkResult VKAPI_CALL hook_CreateDevice(VkPhysicalDevice physical_device,
                                                 const VkDeviceCreateInfo *info,
                                                 const VkAllocationCallbacks *allocator,
                                                 VkDevice *out);
VKAPI_ATTR void VKAPI_CALL hook_DestroyDevice(VkDevice handle,
                                              const VkAllocationCallbacks *allocator);

/* debug.c */
VKAPI_ATTR VkResult VKAPI_CALL hook_CreateDebugUtilsMessengerEXT(
    VkInstance handle, const VkDebugUtilsMessengerCreateInfoEXT *info,
    const VkAllocationCallbacks *allocator, VkDebugUtilsMessengerEXT *out);
VKAPI_ATTR void VKAPI_CALL hook_DestroyDebugUtilsMessengerEXT(
    VkInstance handle, VkDebugUtilsMessengerEXT messenger, const VkAllocationCallbacks *allocator);
VKAPI_ATTR VkResult VKAPI_CALL hook_CreateDebugReportCallbackEXT(
    VkInstance handle, const VkDebugReportCallbackCreateInfoEXT *info,
    const VkAllocationCallbacks *allocator, VkDebugReportCallbackEXT *out);
VKAPI_ATTR void VKAPI_CALL hook_DestroyDebugReportCallbackEXT(
    VkInstance handle, VkDebugReportCallbackEXT callback, const VkAllocationCallbacks *allocator);
VKAPI_ATTR VkResult VKAPI_CALL
hook_SetDebugUtilsObjectNameEXT(VkDevice handle, const VkDebugUtilsObjectNameInfoEXT *info);
VKAPI_ATTR void VKAPI_CALL hook_QueueBeginDebugUtilsLabelEXT(VkQueue handle,
                                                             const VkDebugUtilsLabelEXT *label);
VKAPI_ATTR void VKAPI_CALL hook_QueueInsertDebugUtilsLabelEXT(VkQueue handle,
                                                              const VkDebugUtilsLabelEXT *label);
VKAPI_ATTR void VKAPI_CALL hook_QueueEndDebugUtilsLabelEXT(VkQueue handle);

/* display.c */
VKAPI_ATTR VkResult VKAPI_CALL hook_GetPhysicalDeviceDisplayPropertiesKHR(
    VkPhysicalDevice handle, uint32_t *count, VkDisplayPropertiesKHR *out);
VKAPI_ATTR VkResult VKAPI_CALL hook_GetPhysicalDeviceDisplayProperties2KHR(
    VkPhysicalDevice handle, uint32_t *count, VkDisplayProperties2KHR *out);
VKAPI_ATTR VkResult VKAPI_CALL hook_GetPhysicalDeviceDisplayPlanePropertiesKHR(
    VkPhysicalDevice handle, uint32_t *count, VkDisplayPlanePropertiesKHR *out);
VKAPI_ATTR VkResult VKAPI_CALL hook_GetPhysicalDeviceDisplayPlaneProperties2KHR(
    VkPhysicalDevice handle, uint32_t *count, VkDisplayPlaneProperties2KHR *out);
VKAPI_ATTR VkResult VKAPI_CALL hook_GetDisplayPlaneSupportedDisplaysKHR(VkPhysicalDevice handle,
                                                                        uint32_t plane,
                                                                        uint32_t *count,
                                                                        VkDisplayKHR *out);
VKAPI_ATTR VkResult VKAPI_CALL hook_GetDrmDisplayEXT(VkPhysicalDevice handle, int32_t fd,
                                                     uint32_t connector, VkDisplayKHR *out);
#ifdef _WIN32
VKAPI_ATTR VkResult VKAPI_CALL hook_GetWinrtDisplayNV(VkPhysicalDevice handle, uint32_t id,
                                                      VkDisplayKHR *out);
#else
VKAPI_ATTR VkResult VKAPI_CALL hook_GetRandROutputDisplayEXT(VkPhysicalDevice handle,
                                                             void *connection, unsigned long output,
                                                             VkDisplayKHR *out);
#endif

/* fence.c */
VKAPI_ATTR VkResult VKAPI_CALL hook_CreateFence(VkDevice device, const VkFenceCreateInfo *info,
                                                const VkAllocationCallbacks *allocator,
                                                VkFence *out);
VKAPI_ATTR VkResult VKAPI_CALL hook_RegisterDeviceEventEXT(VkDevice device,
                                                           const VkDeviceEventInfoEXT *info,
                                                           const VkAllocationCallbacks *allocator,
                                                           VkFence *out);
VKAPI_ATTR VkResult VKAPI_CALL hook_RegisterDisplayEventEXT(VkDevice device, VkDisplayKHR display,
                                                            const VkDisplayEventInfoEXT *info,
                                                            const VkAllocationCallbacks *allocator,
                                                            VkFence *out);
VKAPI_ATTR void VKAPI_CALL hook_DestroyFence(VkDevice device, VkFence fence,
                                             const VkAllocationCallbacks *allocator);
VKAPI_ATTR VkResult VKAPI_CALL hook_ResetFences(VkDevice device, uint32_t count,
                                                const VkFence *fences);

/* wait.c */
VKAPI_ATTR VkResult VKAPI_CALL hook_GetEventStatus(VkDevice handle, VkEvent event);
VKAPI_ATTR VkResult VKAPI_CALL hook_GetFenceStatus(VkDevice device, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL hook_WaitForFences(VkDevice device, uint32_t count,
                                                  const VkFence *fences, VkBool32 wait_all,
                                                  uint64_t timeout);

/* queue.c */
VKAPI_ATTR void VKAPI_CALL hook_GetDeviceQueue2(VkDevice handle, const VkDeviceQueueInfo2 *info,
                                                VkQueue *out);
VKAPI_ATTR VkResult VKAPI_CALL hook_QueueSubmit(VkQueue queue, uint32_t count,
                                                const VkSubmitInfo *batches, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL hook_QueueSubmit2(VkQueue queue, uint32_t count,
                                                 const VkSubmitInfo2 *batches, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL hook_QueueSubmit2KHR(VkQueue queue, uint32_t count,
                                                    const VkSubmitInfo2 *batches, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL hook_QueueBindSparse(VkQueue queue, uint32_t count,
                                                    const VkBindSparseInfo *batches, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL hook_QueueWaitIdle(VkQueue queue);
VKAPI_ATTR VkResult VKAPI_CALL hook_DeviceWaitIdle(VkDevice device);

/* swapchain.c */
VKAPI_ATTR VkResult VKAPI_CALL hook_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain,
                                                        uint64_t timeout, VkSemaphore semaphore,
                                                        VkFence fence, uint32_t *image);
VKAPI_ATTR VkResult VKAPI_CALL hook_AcquireNextImage2KHR(VkDevice device,
                                                         const VkAcquireNextImageInfoKHR *info,
                                                         uint32_t *image);
VKAPI_ATTR VkResult VKAPI_CALL hook_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info);
VKAPI_ATTR VkResult VKAPI_CALL hook_WaitForPresentKHR(VkDevice handle, VkSwapchainKHR swapchain,
                                                      uint64_t id, uint64_t timeout);
VKAPI_ATTR VkResult VKAPI_CALL hook_WaitForPresent2KHR(VkDevice handle, VkSwapchainKHR swapchain,
                                                       const VkPresentWait2InfoKHR *info);
VKAPI_ATTR VkResult VKAPI_CALL hook_CreateSwapchainKHR(VkDevice handle,
                                                       const VkSwapchainCreateInfoKHR *info,
                                                       const VkAllocationCallbacks *allocator,
                                                       VkSwapchainKHR *out);
VKAPI_ATTR VkResult VKAPI_CALL
hook_ReleaseSwapchainImagesEXT(VkDevice handle, const VkReleaseSwapchainImagesInfoEXT *info);
VKAPI_ATTR VkResult VKAPI_CALL
hook_ReleaseSwapchainImagesKHR(VkDevice handle, const VkReleaseSwapchainImagesInfoEXT *info);
VKAPI_ATTR void VKAPI_CALL hook_DestroySwapchainKHR(VkDevice handle, VkSwapchainKHR swapchain,
                                                    const VkAllocationCallbacks *allocator);

/* semaphore.c */
VKAPI_ATTR VkResult VKAPI_CALL hook_CreateSemaphore(VkDevice handle,
                                                    const VkSemaphoreCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkSemaphore *out);
VKAPI_ATTR void VKAPI_CALL hook_DestroySemaphore(VkDevice handle, VkSemaphore semaphore,
                                                 const VkAllocationCallbacks *allocator);
VKAPI_ATTR VkResult VKAPI_CALL hook_SignalSemaphore(VkDevice handle,
                                                    const VkSemaphoreSignalInfo *info);
VKAPI_ATTR VkResult VKAPI_CALL hook_SignalSemaphoreKHR(VkDevice handle,
                                                       const VkSemaphoreSignalInfo *info);
VKAPI_ATTR VkResult VKAPI_CALL hook_WaitSemaphores(VkDevice handle, const VkSemaphoreWaitInfo *info,
                                                   uint64_t timeout);
VKAPI_ATTR VkResult VKAPI_CALL hook_WaitSemaphoresKHR(VkDevice handle,
                                                      const VkSemaphoreWaitInfo *info,
                                                      uint64_t timeout);
VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreCounterValue(VkDevice handle, VkSemaphore semaphore,
                                                             uint64_t *value);
VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreCounterValueKHR(VkDevice handle,
                                                                VkSemaphore semaphore,
                                                                uint64_t *value);

/* external.c */
#ifdef _WIN32
VKAPI_ATTR VkResult VKAPI_CALL hook_GetFenceWin32HandleKHR(VkDevice device,
                                                           const VkFenceGetWin32HandleInfoKHR *info,
                                                           HANDLE *out);
VKAPI_ATTR VkResult VKAPI_CALL
hook_ImportFenceWin32HandleKHR(VkDevice device, const VkImportFenceWin32HandleInfoKHR *info);
VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreWin32HandleKHR(
    VkDevice device, const VkSemaphoreGetWin32HandleInfoKHR *info, HANDLE *out);
VKAPI_ATTR VkResult VKAPI_CALL hook_ImportSemaphoreWin32HandleKHR(
    VkDevice device, const VkImportSemaphoreWin32HandleInfoKHR *info);
#else
VKAPI_ATTR VkResult VKAPI_CALL hook_GetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR *info,
                                                  int *out);
VKAPI_ATTR VkResult VKAPI_CALL hook_ImportFenceFdKHR(VkDevice device,
                                                     const VkImportFenceFdInfoKHR *info);
VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreFdKHR(VkDevice device,
                                                      const VkSemaphoreGetFdInfoKHR *info,
                                                      int *out);
VKAPI_ATTR VkResult VKAPI_CALL hook_ImportSemaphoreFdKHR(VkDevice device,
                                                         const VkImportSemaphoreFdInfoKHR *info);
#endif
