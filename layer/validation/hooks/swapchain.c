/* Acquire, present, and the waits for a present. */
#include "progress/swapchain.h"
#include "hooks/hooks.h"
#include "hooks/skip.h"
#include "state/transitions.h"
#include "vuids/acquire.h"
#include "vuids/present.h"
#include "vuids/threads.h"

static uint32_t event_count(const Fence *fence)
{
    return fence ? LOAD(fence->history.count) : 0;
}

/* Returns the `events_before` of record_acquire(). */
static uint32_t begin_acquire(const Call *call)
{
    const uint32_t events = event_count(call->fence);
    fence_enter(call, call->fence, 0, fence_caller(call->command));
    return events;
}

static VkResult record_acquire(const Call *call, uint32_t events_before, VkResult result,
                               VkSwapchainKHR swapchain, VkSemaphore semaphore,
                               const uint32_t *image)
{
    const bool acquired = result_is_success(result) && image;
    if (acquired && event_count(call->fence) != events_before)
        acquire_was_overtaken(call->device, swapchain, *image, semaphore, call->fence);
    else if (acquired)
        image_acquired(call->device, call->command, swapchain, *image, semaphore, call->fence);
    else if (call->fence)
        fence_not_acquired(call->fence, call->command, result);
    fence_leave(call->fence, fence_caller(call->command));
    return device_note_result(call->device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain,
                                                        uint64_t timeout, VkSemaphore semaphore,
                                                        VkFence fence, uint32_t *image)
{
    Call call;
    if (!check_device(&call, COMMAND_ACQUIRE, device) || !check_acquire(&call, semaphore, fence))
        return SKIP(&call, AcquireNextImageKHR, device, swapchain, timeout, semaphore, fence,
                    image);
    const uint32_t events = begin_acquire(&call);
    VkResult result = call.device->chain.next.AcquireNextImageKHR(device, swapchain, timeout,
                                                                  semaphore, fence, image);
    return record_acquire(&call, events, result, swapchain, semaphore, image);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_AcquireNextImage2KHR(VkDevice device,
                                                         const VkAcquireNextImageInfoKHR *info,
                                                         uint32_t *image)
{
    Call call;
    if (!check_device(&call, COMMAND_ACQUIRE2, device) || !check_acquire2(&call, info))
        return SKIP(&call, AcquireNextImage2KHR, device, info, image);
    const uint32_t events = begin_acquire(&call);
    VkResult result = call.device->chain.next.AcquireNextImage2KHR(device, info, image);
    return record_acquire(&call, events, result, info->swapchain, info->semaphore, image);
}

/* The fences of further swapchains become unknown if their present fails. */
enum {
    MAX_UNDONE_FENCES = 16
};

static void begin_present_fences(Device *device, const VkPresentInfoKHR *info,
                                 const PresentFences *fences, Operation present,
                                 SignalUndo undo[MAX_UNDONE_FENCES])
{
    for (uint32_t i = 0; i < present_fence_count(info, fences); i++) {
        Fence *fence = fence_table_find(&device->fences, fences->pFences[i]);
        SignalUndo before = {0};
        if (fence)
            before = fence_begin_signal(device, fence, COMMAND_PRESENT, present);
        else if (fences->pFences[i])
            operation_learn(device, present, KNOWLEDGE_OUT_OF_SIGHT);
        if (i < MAX_UNDONE_FENCES)
            undo[i] = before;
    }
}

/* Drivers differ on whether the fence of a present that is queued but rejected signals. */
static COLD void present_failed(const Call *call, VkResult result, const VkPresentInfoKHR *info,
                                const PresentFences *fences, Operation present,
                                const SignalUndo *undo)
{
    const bool queued = present_was_queued(result);
    if (!queued)
        swapchains_undo_present(call->queue, present, info);
    for (uint32_t i = present_fence_count(info, fences); i-- > 0;) {
        Fence *fence = fence_table_find(&call->device->fences, fences->pFences[i]);
        if (fence && !queued && i < MAX_UNDONE_FENCES)
            fence_undo_signal(fence, undo[i], COMMAND_PRESENT, result);
        else if (fence)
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
        return SKIP(&call, QueuePresentKHR, queue, info);

    SignalUndo undo[MAX_UNDONE_FENCES] = {{0}};
    Operation present = swapchains_present(call.queue, info);
    if (fences)
        begin_present_fences(call.device, info, fences, present, undo);
    VkResult result = call.device->chain.next.QueuePresentKHR(queue, info);
    if (!result_is_success(result))
        present_failed(&call, result, info, fences, present, undo);
    return device_note_result(call.device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_WaitForPresentKHR(VkDevice handle, VkSwapchainKHR swapchain,
                                                      uint64_t id, uint64_t timeout)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    VkResult result = device->chain.next.WaitForPresentKHR(handle, swapchain, id, timeout);
    if (result_is_success(result))
        swapchain_present_id_reached(device, swapchain, id);
    return device_note_result(device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_WaitForPresent2KHR(VkDevice handle, VkSwapchainKHR swapchain,
                                                       const VkPresentWait2InfoKHR *info)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    VkResult result = device->next_wait_for_present2(handle, swapchain, info);
    if (result_is_success(result) && info)
        swapchain_present_id_reached(device, swapchain, info->presentId);
    return device_note_result(device, result);
}

VKAPI_ATTR void VKAPI_CALL hook_DestroySwapchainKHR(VkDevice handle, VkSwapchainKHR swapchain,
                                                    const VkAllocationCallbacks *allocator)
{
    Device *device = device_from(handle);
    if (!device)
        return;
    swapchain_destroyed(device, swapchain);
    device->chain.next.DestroySwapchainKHR(handle, swapchain, allocator);
}
