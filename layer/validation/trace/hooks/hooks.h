/* The hooks that an instance gets while it is traced. Each one calls the plain hook, and draws what
 * that did, so an instance that is not traced pays nothing. */
#pragma once

#include "hooks/hooks.h"
#include "trace/records/objects.h"

/* Every instance is created through this, which starts its trace if its settings ask for one. */
VKAPI_ATTR VkResult VKAPI_CALL traced_CreateInstance(const VkInstanceCreateInfo *info,
                                                     const VkAllocationCallbacks *allocator,
                                                     VkInstance *out);

/* What the traced hooks share. */

typedef struct TracedCall {
    TraceCall trace;
    Device *device; /* NULL if the handle was bad */
    uint32_t fence_count;
    const VkFence *fences;
} TracedCall;

/* These two take the trace's lock, and leave it to the caller to unlock. The first shows the call
 * as begun; with a NULL `name`, the caller may show it later. The second returns the moment. */
TracedCall traced_begin(const JsonText *name, Device *device, uint32_t count,
                        const VkFence *fences);
TracePoint traced_end(TracedCall *call, VkResult result);

void traced_show(TracedCall *call, const JsonText *name);
void traced_show_poll(TracedCall *call, const JsonText *name, TracePoint now);

/* Declares `call_name`. */
#define TRACED_NAME(name) static const JsonText call_name = JSON_TEXT_INIT("vk" #name)

/* waits.c */
VKAPI_ATTR VkResult VKAPI_CALL traced_GetFenceStatus(VkDevice device, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL traced_WaitForFences(VkDevice device, uint32_t count,
                                                    const VkFence *fences, VkBool32 wait_all,
                                                    uint64_t timeout);
VKAPI_ATTR VkResult VKAPI_CALL traced_QueueWaitIdle(VkQueue handle);
VKAPI_ATTR VkResult VKAPI_CALL traced_DeviceWaitIdle(VkDevice handle);
VKAPI_ATTR VkResult VKAPI_CALL traced_WaitSemaphores(VkDevice device,
                                                     const VkSemaphoreWaitInfo *info,
                                                     uint64_t timeout);
VKAPI_ATTR VkResult VKAPI_CALL traced_WaitSemaphoresKHR(VkDevice device,
                                                        const VkSemaphoreWaitInfo *info,
                                                        uint64_t timeout);
VKAPI_ATTR VkResult VKAPI_CALL traced_WaitForPresentKHR(VkDevice device, VkSwapchainKHR swapchain,
                                                        uint64_t id, uint64_t timeout);
VKAPI_ATTR VkResult VKAPI_CALL traced_WaitForPresent2KHR(VkDevice device, VkSwapchainKHR swapchain,
                                                         const VkPresentWait2InfoKHR *info);
VKAPI_ATTR VkResult VKAPI_CALL traced_GetSemaphoreCounterValue(VkDevice device,
                                                               VkSemaphore semaphore,
                                                               uint64_t *value);
VKAPI_ATTR VkResult VKAPI_CALL traced_GetSemaphoreCounterValueKHR(VkDevice device,
                                                                  VkSemaphore semaphore,
                                                                  uint64_t *value);

/* signals.c */
VKAPI_ATTR VkResult VKAPI_CALL traced_QueueSubmit(VkQueue queue, uint32_t count,
                                                  const VkSubmitInfo *batches, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL traced_QueueSubmit2(VkQueue queue, uint32_t count,
                                                   const VkSubmitInfo2 *batches, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL traced_QueueSubmit2KHR(VkQueue queue, uint32_t count,
                                                      const VkSubmitInfo2 *batches, VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL traced_QueueBindSparse(VkQueue queue, uint32_t count,
                                                      const VkBindSparseInfo *batches,
                                                      VkFence fence);
VKAPI_ATTR VkResult VKAPI_CALL traced_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info);
VKAPI_ATTR VkResult VKAPI_CALL traced_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain,
                                                          uint64_t timeout, VkSemaphore semaphore,
                                                          VkFence fence, uint32_t *image);
VKAPI_ATTR VkResult VKAPI_CALL traced_AcquireNextImage2KHR(VkDevice device,
                                                           const VkAcquireNextImageInfoKHR *info,
                                                           uint32_t *image);

/* external.c */
#ifdef _WIN32
VKAPI_ATTR VkResult VKAPI_CALL traced_GetFenceWin32HandleKHR(
    VkDevice device, const VkFenceGetWin32HandleInfoKHR *info, HANDLE *out);
VKAPI_ATTR VkResult VKAPI_CALL
traced_ImportFenceWin32HandleKHR(VkDevice device, const VkImportFenceWin32HandleInfoKHR *info);
VKAPI_ATTR VkResult VKAPI_CALL traced_GetSemaphoreWin32HandleKHR(
    VkDevice device, const VkSemaphoreGetWin32HandleInfoKHR *info, HANDLE *out);
VKAPI_ATTR VkResult VKAPI_CALL traced_ImportSemaphoreWin32HandleKHR(
    VkDevice device, const VkImportSemaphoreWin32HandleInfoKHR *info);
#else
VKAPI_ATTR VkResult VKAPI_CALL traced_GetFenceFdKHR(VkDevice device,
                                                    const VkFenceGetFdInfoKHR *info, int *out);
VKAPI_ATTR VkResult VKAPI_CALL traced_ImportFenceFdKHR(VkDevice device,
                                                       const VkImportFenceFdInfoKHR *info);
VKAPI_ATTR VkResult VKAPI_CALL traced_GetSemaphoreFdKHR(VkDevice device,
                                                        const VkSemaphoreGetFdInfoKHR *info,
                                                        int *out);
VKAPI_ATTR VkResult VKAPI_CALL traced_ImportSemaphoreFdKHR(VkDevice device,
                                                           const VkImportSemaphoreFdInfoKHR *info);
#endif
