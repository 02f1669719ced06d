/* The traced hooks that give a fence a signal operation: submit, present and acquire. */
#include "progress/swapchain.h"
#include "trace/hooks/hooks.h"
#include "vuids/present.h"

typedef struct TracedSubmission {
    TracedCall call;
    Queue *queue;
    bool is_present;
} TracedSubmission;

static TracedSubmission begin_submission(const JsonText *name, VkQueue handle, uint32_t count,
                                         const VkFence *fences)
{
    Queue *queue = queue_from(handle);
    const TracedCall call = traced_begin(name, queue ? queue->device : NULL, count, fences);
    for (uint32_t i = 0; i < call.fence_count; i++)
        traced_fence_begin_signal(traced_fence(call.device, call.fences[i]), call.trace.start);
    trace_unlock();
    return (TracedSubmission){.call = call, .queue = queue};
}

static VkResult end_submission(TracedSubmission *submission, VkResult result)
{
    TracedCall *call = &submission->call;
    const bool queued =
        submission->is_present ? present_may_be_queued(result) : result == VK_SUCCESS;
    traced_end(call, result);
    for (uint32_t i = 0; i < call->fence_count; i++)
        traced_fence_end_signal(traced_fence(call->device, call->fences[i]), submission->queue,
                                call->trace.start, queued);
    trace_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL traced_QueueSubmit(VkQueue queue, uint32_t count,
                                                  const VkSubmitInfo *batches, VkFence fence)
{
    TRACED_NAME(QueueSubmit);
    TracedSubmission submission = begin_submission(&call_name, queue, fence ? 1 : 0, &fence);
    return end_submission(&submission, hook_QueueSubmit(queue, count, batches, fence));
}

VKAPI_ATTR VkResult VKAPI_CALL traced_QueueSubmit2(VkQueue queue, uint32_t count,
                                                   const VkSubmitInfo2 *batches, VkFence fence)
{
    TRACED_NAME(QueueSubmit2);
    TracedSubmission submission = begin_submission(&call_name, queue, fence ? 1 : 0, &fence);
    return end_submission(&submission, hook_QueueSubmit2(queue, count, batches, fence));
}

VKAPI_ATTR VkResult VKAPI_CALL traced_QueueSubmit2KHR(VkQueue queue, uint32_t count,
                                                      const VkSubmitInfo2 *batches, VkFence fence)
{
    TRACED_NAME(QueueSubmit2KHR);
    TracedSubmission submission = begin_submission(&call_name, queue, fence ? 1 : 0, &fence);
    return end_submission(&submission, hook_QueueSubmit2KHR(queue, count, batches, fence));
}

VKAPI_ATTR VkResult VKAPI_CALL traced_QueueBindSparse(VkQueue queue, uint32_t count,
                                                      const VkBindSparseInfo *batches,
                                                      VkFence fence)
{
    TRACED_NAME(QueueBindSparse);
    TracedSubmission submission = begin_submission(&call_name, queue, fence ? 1 : 0, &fence);
    return end_submission(&submission, hook_QueueBindSparse(queue, count, batches, fence));
}

VKAPI_ATTR VkResult VKAPI_CALL traced_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info)
{
    TRACED_NAME(QueuePresentKHR);
    const PresentFences *fences =
        info ? chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT)
             : NULL;
    /* A count that differs is a mistake that the plain hook reports, and cannot be trusted. */
    const bool readable = fences && fences->swapchainCount == info->swapchainCount;
    TracedSubmission submission = begin_submission(
        &call_name, queue, readable ? info->swapchainCount : 0, readable ? fences->pFences : NULL);
    submission.is_present = true;
    return end_submission(&submission, hook_QueuePresentKHR(queue, info));
}

static TracedCall begin_acquire(const JsonText *name, VkDevice device, const VkFence *fence)
{
    TracedCall call = traced_begin(name, device_from(device), fence && *fence ? 1 : 0, fence);
    trace_unlock();
    return call;
}

static VkResult end_acquire(TracedCall *call, VkResult result)
{
    const TracePoint now = traced_end(call, result);
    if (call->fence_count > 0 && result_is_success(result)) {
        TracedFence *fence = traced_fence(call->device, call->fences[0]);
        traced_fence_replace_payload(fence, (TracedPayload){.key = 0}, now);
        traced_fence_begin_signal(fence, call->trace.start);
    }
    trace_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL traced_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain,
                                                          uint64_t timeout, VkSemaphore semaphore,
                                                          VkFence fence, uint32_t *image)
{
    TRACED_NAME(AcquireNextImageKHR);
    TracedCall call = begin_acquire(&call_name, device, &fence);
    return end_acquire(
        &call, hook_AcquireNextImageKHR(device, swapchain, timeout, semaphore, fence, image));
}

VKAPI_ATTR VkResult VKAPI_CALL traced_AcquireNextImage2KHR(VkDevice device,
                                                           const VkAcquireNextImageInfoKHR *info,
                                                           uint32_t *image)
{
    TRACED_NAME(AcquireNextImage2KHR);
    TracedCall call = begin_acquire(&call_name, device, info ? &info->fence : NULL);
    return end_acquire(&call, hook_AcquireNextImage2KHR(device, info, image));
}
