/* Acquire and present. */
#include "hooks/hooks.h"
#include "state/transitions.h"
#include "vuids/lifetime.h"
#include "vuids/present.h"

static bool check_acquire_fence(Call *call, VkFence fence)
{
    if (fence && check_fence(call, fence, 0))
        check_ready_to_signal(call);
    return !call->skip;
}

static VkResult record_acquire(const Call *call, VkResult result, VkSemaphore semaphore)
{
    if (call->fence && (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR))
        fence_acquired(call->device, call->fence, call->command, semaphore != VK_NULL_HANDLE);
    return device_note_result(call->device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain,
                                                        uint64_t timeout, VkSemaphore semaphore,
                                                        VkFence fence, uint32_t *image)
{
    Call call;
    if (!check_device(&call, COMMAND_ACQUIRE, device) || !check_acquire_fence(&call, fence))
        return SKIPPED;
    VkResult result = call.device->chain.next.AcquireNextImageKHR(device, swapchain, timeout,
                                                                  semaphore, fence, image);
    return record_acquire(&call, result, semaphore);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_AcquireNextImage2KHR(VkDevice device,
                                                         const VkAcquireNextImageInfoKHR *info,
                                                         uint32_t *image)
{
    Call call;
    if (!check_device(&call, COMMAND_ACQUIRE2, device) ||
        !check_pointer(&call, "VUID-vkAcquireNextImage2KHR-pAcquireInfo-parameter", "pAcquireInfo",
                       info) ||
        !check_acquire_fence(&call, info->fence))
        return SKIPPED;
    VkResult result = call.device->chain.next.AcquireNextImage2KHR(device, info, image);
    return record_acquire(&call, result, info->semaphore);
}

static void record_present(const Call *call, VkResult result, Fence *fence)
{
    if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR) {
        fence_begin_signal(call->device, fence, call->queue, OPERATION_PRESENT, false);
        fence_end_signal(fence, COMMAND_PRESENT, call->queue);
    } else if (result != VK_ERROR_OUT_OF_HOST_MEMORY && result != VK_ERROR_OUT_OF_DEVICE_MEMORY) {
        /* A present that the swapchain rejects, as out of date say, is still queued. */
        fence_became_unknown(call->device, fence);
    }
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info)
{
    Call call;
    if (!check_queue(&call, COMMAND_PRESENT, queue))
        return SKIPPED;
    const PresentFences *fences = check_present(&call, info);
    if (call.skip)
        return SKIPPED;

    if (fences)
        queue_make_observable(call.queue);
    VkResult result = call.device->chain.next.QueuePresentKHR(queue, info);
    for (uint32_t i = 0; fences && i < fences->swapchainCount; i++) {
        Fence *fence = fence_table_find(&call.device->fences, fences->pFences[i]);
        if (fence)
            record_present(&call, result, fence);
    }
    return device_note_result(call.device, result);
}
