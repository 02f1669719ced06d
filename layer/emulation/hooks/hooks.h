/* The functions that the layer intercepts, by the file that has them. table.c hands them out. */
#pragma once

#include "chain/vulkan.h"

/* lifetime.c */
VKAPI_ATTR VkResult VKAPI_CALL emulate_CreateInstance(const VkInstanceCreateInfo *info,
                                                      const VkAllocationCallbacks *allocator,
                                                      VkInstance *handle);
VKAPI_ATTR void VKAPI_CALL emulate_DestroyInstance(VkInstance handle,
                                                   const VkAllocationCallbacks *allocator);
VKAPI_ATTR VkResult VKAPI_CALL emulate_CreateDevice(VkPhysicalDevice physical_device,
                                                    const VkDeviceCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkDevice *handle);
VKAPI_ATTR void VKAPI_CALL emulate_DestroyDevice(VkDevice handle,
                                                 const VkAllocationCallbacks *allocator);

/* extensions.c */
VKAPI_ATTR VkResult VKAPI_CALL
emulate_EnumerateDeviceExtensionProperties(VkPhysicalDevice physical_device, const char *layer,
                                           uint32_t *count, VkExtensionProperties *properties);

/* capabilities.c */
VKAPI_ATTR void VKAPI_CALL emulate_GetPhysicalDeviceExternalFenceProperties(
    VkPhysicalDevice physical_device, const VkPhysicalDeviceExternalFenceInfo *info,
    VkExternalFenceProperties *properties);
VKAPI_ATTR void VKAPI_CALL emulate_GetPhysicalDeviceExternalSemaphoreProperties(
    VkPhysicalDevice physical_device, const VkPhysicalDeviceExternalSemaphoreInfo *info,
    VkExternalSemaphoreProperties *properties);
VKAPI_ATTR void VKAPI_CALL emulate_GetPhysicalDeviceExternalSemaphorePropertiesKHR(
    VkPhysicalDevice physical_device, const VkPhysicalDeviceExternalSemaphoreInfo *info,
    VkExternalSemaphoreProperties *properties);
VKAPI_ATTR void VKAPI_CALL emulate_GetPhysicalDeviceProperties2(
    VkPhysicalDevice physical_device, VkPhysicalDeviceProperties2 *properties);
VKAPI_ATTR void VKAPI_CALL emulate_GetPhysicalDeviceProperties2KHR(
    VkPhysicalDevice physical_device, VkPhysicalDeviceProperties2 *properties);

/* fence.c */
VKAPI_ATTR VkResult VKAPI_CALL emulate_CreateFence(VkDevice handle, const VkFenceCreateInfo *info,
                                                   const VkAllocationCallbacks *allocator,
                                                   VkFence *fence);
VKAPI_ATTR void VKAPI_CALL emulate_DestroyFence(VkDevice handle, VkFence fence,
                                                const VkAllocationCallbacks *allocator);
VKAPI_ATTR VkResult VKAPI_CALL emulate_ResetFences(VkDevice handle, uint32_t count,
                                                   const VkFence *fences);

/* semaphore.c */
VKAPI_ATTR VkResult VKAPI_CALL emulate_CreateSemaphore(VkDevice handle,
                                                       const VkSemaphoreCreateInfo *info,
                                                       const VkAllocationCallbacks *allocator,
                                                       VkSemaphore *semaphore);
VKAPI_ATTR void VKAPI_CALL emulate_DestroySemaphore(VkDevice handle, VkSemaphore semaphore,
                                                    const VkAllocationCallbacks *allocator);
VKAPI_ATTR VkResult VKAPI_CALL emulate_SignalSemaphore(VkDevice handle,
                                                       const VkSemaphoreSignalInfo *info);
VKAPI_ATTR VkResult VKAPI_CALL emulate_SignalSemaphoreKHR(VkDevice handle,
                                                          const VkSemaphoreSignalInfo *info);
VKAPI_ATTR VkResult VKAPI_CALL emulate_GetSemaphoreCounterValue(VkDevice handle,
                                                                VkSemaphore semaphore,
                                                                uint64_t *value);
VKAPI_ATTR VkResult VKAPI_CALL emulate_GetSemaphoreCounterValueKHR(VkDevice handle,
                                                                   VkSemaphore semaphore,
                                                                   uint64_t *value);

/* queue.c */
VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueSubmit(VkQueue queue, uint32_t count,
                                                   const VkSubmitInfo *batches, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueBindSparse(VkQueue queue, uint32_t count,
                                                       const VkBindSparseInfo *batches,
                                                       VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueSubmit2(VkQueue queue, uint32_t count,
                                                    const VkSubmitInfo2 *batches, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueSubmit2KHR(VkQueue queue, uint32_t count,
                                                       const VkSubmitInfo2 *batches, VkFence fence);

/* swapchain.c */
VKAPI_ATTR VkResult VKAPI_CALL emulate_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info);
VKAPI_ATTR VkResult VKAPI_CALL emulate_AcquireNextImageKHR(VkDevice handle,
                                                           VkSwapchainKHR swapchain,
                                                           uint64_t timeout, VkSemaphore semaphore,
                                                           VkFence fence, uint32_t *index);
VKAPI_ATTR VkResult VKAPI_CALL emulate_AcquireNextImage2KHR(VkDevice handle,
                                                            const VkAcquireNextImageInfoKHR *info,
                                                            uint32_t *index);

/* wait.c */
VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitForFences(VkDevice handle, uint32_t count,
                                                     const VkFence *fences, VkBool32 all,
                                                     uint64_t timeout);
VKAPI_ATTR VkResult VKAPI_CALL emulate_GetFenceStatus(VkDevice handle, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitSemaphores(VkDevice handle,
                                                      const VkSemaphoreWaitInfo *info,
                                                      uint64_t timeout);
VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitSemaphoresKHR(VkDevice handle,
                                                         const VkSemaphoreWaitInfo *info,
                                                         uint64_t timeout);
VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueWaitIdle(VkQueue queue);
VKAPI_ATTR VkResult VKAPI_CALL emulate_DeviceWaitIdle(VkDevice handle);

/* external_win32.c or external_posix.c */
#ifdef _WIN32
VKAPI_ATTR VkResult VKAPI_CALL emulate_GetFenceWin32HandleKHR(
    VkDevice handle, const VkFenceGetWin32HandleInfoKHR *info, HANDLE *exported);
VKAPI_ATTR VkResult VKAPI_CALL
emulate_ImportFenceWin32HandleKHR(VkDevice handle, const VkImportFenceWin32HandleInfoKHR *info);
VKAPI_ATTR VkResult VKAPI_CALL emulate_GetSemaphoreWin32HandleKHR(
    VkDevice handle, const VkSemaphoreGetWin32HandleInfoKHR *info, HANDLE *exported);
VKAPI_ATTR VkResult VKAPI_CALL emulate_ImportSemaphoreWin32HandleKHR(
    VkDevice handle, const VkImportSemaphoreWin32HandleInfoKHR *info);
#else
VKAPI_ATTR VkResult VKAPI_CALL emulate_GetFenceFdKHR(VkDevice handle,
                                                     const VkFenceGetFdInfoKHR *info, int *fd);
VKAPI_ATTR VkResult VKAPI_CALL emulate_ImportFenceFdKHR(VkDevice handle,
                                                        const VkImportFenceFdInfoKHR *info);
VKAPI_ATTR VkResult VKAPI_CALL emulate_GetSemaphoreFdKHR(VkDevice handle,
                                                         const VkSemaphoreGetFdInfoKHR *info,
                                                         int *fd);
VKAPI_ATTR VkResult VKAPI_CALL emulate_ImportSemaphoreFdKHR(VkDevice handle,
                                                            const VkImportSemaphoreFdInfoKHR *info);
#endif
