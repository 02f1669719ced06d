/* Acquire, present, and the waits for a present. */
#include "progress/swapchain.h"
#include "chain/results.h"
#include "hooks/blocking.h"
#include "hooks/hooks.h"
#include "hooks/skip.h"
#include "progress/graph.h"
#include "progress/semaphore_calls.h"
#include "state/transitions.h"
#include "vuids/acquire.h"
#include "vuids/present.h"
#include "vuids/threads.h"
#include "vuids/wait_cause.h"

static uint32_t event_count(const Fence *fence)
{
    return fence ? LOAD(fence->sync.history.count) : 0;
}

/* An acquire that is under way. */
typedef struct Acquire {
    VkSwapchainKHR swapchain;
    VkSemaphore semaphore;
    uint32_t events_before; /* of its fence */
    LauncherMark mark;
} Acquire;

static COLD LauncherMark show_acquire(const Call *call, VkSwapchainKHR swapchain)
{
    const Subject subject = {.swapchain = swapchain};
    ReportObject object;
    const Call about = subject_call(call, &subject, &object);
    const Operation present = swapchain_image_use(call->device, swapchain).oldest_present;
    return blocking_enter(&about, present ? graph_await_work(present)
                                          : (Awaited){.source = SOURCE_UNKNOWN});
}

/* An acquire is not sliced: drivers differ on what one returns when a finite timeout runs out. */
static Acquire begin_acquire(const Call *call, VkSwapchainKHR swapchain, uint64_t timeout,
                             VkSemaphore semaphore)
{
    check_acquire_can_end(call, swapchain, timeout);
    const Acquire acquire = {
        swapchain, semaphore, event_count(call->fence),
        call->device->launcher.tables && timeout ? show_acquire(call, swapchain) : NULL};
    fence_enter(call, call->fence, 0, fence_caller(call->command));
    return acquire;
}

static VkResult record_acquire(const Call *call, const Acquire *acquire, VkResult result,
                               const uint32_t *image)
{
    blocking_leave(acquire->mark);
    VkSwapchainKHR swapchain = acquire->swapchain;
    VkSemaphore semaphore = acquire->semaphore;
    const bool acquired = result_is_success(result) && image;
    if (acquired && event_count(call->fence) != acquire->events_before)
        acquire_was_overtaken(call->device, call->command, swapchain, *image, semaphore,
                              call->fence);
    else if (acquired)
        image_acquired(call->device, call->command, swapchain, *image, semaphore, call->fence);
    else if (call->fence)
        history_add_failure(&call->fence->sync.history, call->command, result);
    if (!acquired && semaphore)
        semaphore_not_acquired(call->device, semaphore, call->command, result);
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
    const Acquire acquire = begin_acquire(&call, swapchain, timeout, semaphore);
    VkResult result = call.device->chain.next.AcquireNextImageKHR(device, swapchain, timeout,
                                                                  semaphore, fence, image);
    return record_acquire(&call, &acquire, result, image);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_AcquireNextImage2KHR(VkDevice device,
                                                         const VkAcquireNextImageInfoKHR *info,
                                                         uint32_t *image)
{
    Call call;
    if (!check_device(&call, COMMAND_ACQUIRE2, device) || !check_acquire2(&call, info))
        return SKIP(&call, AcquireNextImage2KHR, device, info, image);
    const Acquire acquire = begin_acquire(&call, info->swapchain, info->timeout, info->semaphore);
    VkResult result = call.device->chain.next.AcquireNextImage2KHR(device, info, image);
    return record_acquire(&call, &acquire, result, image);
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

static COLD void present_failed(const Call *call, VkResult result, const VkPresentInfoKHR *info,
                                const PresentFences *fences, Operation present,
                                const SignalUndo *undo)
{
    const bool queued = present_may_be_queued(result);
    if (!queued)
        swapchains_undo_present(call->queue, present, info, result);
    for (uint32_t i = present_fence_count(info, fences); i-- > 0;) {
        Fence *fence = fence_table_find(&call->device->fences, fences->pFences[i]);
        if (fence && !queued && i < MAX_UNDONE_FENCES)
            fence_undo_signal(fence, undo[i], COMMAND_PRESENT, result);
        else if (fence && present_was_rejected(result))
            fence_present_was_rejected(call->device, fence, result);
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
    graph_publish(call.device);
    LauncherMark mark = blocking_enter(&call, awaited_lane(call.queue, true));
    VkResult result = call.device->chain.next.QueuePresentKHR(queue, info);
    blocking_leave(mark);
    if (!result_is_success(result))
        present_failed(&call, result, info, fences, present, undo);
    return device_note_result(call.device, result);
}

static VkResult wait_for_present(const Wait *wait, const void *info, uint64_t timeout)
{
    const Device *device = wait->call->device;
    VkDevice handle = device->chain.handle;
    if (!info)
        return device->chain.next.WaitForPresentKHR(handle, wait->swapchain, wait->present_id,
                                                    timeout);
    VkPresentWait2InfoKHR slice = *(const VkPresentWait2InfoKHR *)info;
    slice.timeout = timeout;
    return device->next_wait_for_present2(handle, wait->swapchain, &slice);
}

/* `info` is NULL for the older command. */
static VkResult await_present(Device *device, VkSwapchainKHR swapchain, uint64_t id,
                              uint64_t timeout, const VkPresentWait2InfoKHR *info)
{
    const Call call = {.command = info ? COMMAND_WAIT_PRESENT2 : COMMAND_WAIT_PRESENT,
                       .device = device};
    const Wait wait = {.call = &call, .swapchain = swapchain, .present_id = id};
    const VkResult result = wait_in_slices(&wait, wait_for_present, info, timeout);
    if (result_is_success(result))
        swapchain_present_id_reached(device, swapchain, id);
    return device_note_result(device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_WaitForPresentKHR(VkDevice handle, VkSwapchainKHR swapchain,
                                                      uint64_t id, uint64_t timeout)
{
    Device *device = device_from(handle);
    return device ? await_present(device, swapchain, id, timeout, NULL) : SKIPPED;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_WaitForPresent2KHR(VkDevice handle, VkSwapchainKHR swapchain,
                                                       const VkPresentWait2InfoKHR *info)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    return info ? await_present(device, swapchain, info->presentId, info->timeout, info)
                : device->next_wait_for_present2(handle, swapchain, info);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_CreateSwapchainKHR(VkDevice handle,
                                                       const VkSwapchainCreateInfoKHR *info,
                                                       const VkAllocationCallbacks *allocator,
                                                       VkSwapchainKHR *out)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    const VkResult result = device->chain.next.CreateSwapchainKHR(handle, info, allocator, out);
    if (result == VK_SUCCESS && info && out)
        swapchain_created(device, *out, info);
    return device_note_result(device, result);
}

static VkResult release_images(Device *device, PFN_vkReleaseSwapchainImagesEXT next,
                               const VkReleaseSwapchainImagesInfoEXT *info)
{
    if (info)
        images_released(device, info);
    return next(device->chain.handle, info);
}

VKAPI_ATTR VkResult VKAPI_CALL
hook_ReleaseSwapchainImagesEXT(VkDevice handle, const VkReleaseSwapchainImagesInfoEXT *info)
{
    Device *device = device_from(handle);
    return device ? release_images(device, device->chain.next.ReleaseSwapchainImagesEXT, info)
                  : SKIPPED;
}

VKAPI_ATTR VkResult VKAPI_CALL
hook_ReleaseSwapchainImagesKHR(VkDevice handle, const VkReleaseSwapchainImagesInfoEXT *info)
{
    Device *device = device_from(handle);
    return device ? release_images(device, device->next_release_images, info) : SKIPPED;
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
