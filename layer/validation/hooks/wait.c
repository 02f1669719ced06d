/* Waiting for fences, and polling fences and events. */
#include "hooks/blocking.h"
#include "hooks/hooks.h"
#include "hooks/skip.h"
#include "state/transitions.h"
#include "vuids/lifetime.h"
#include "vuids/threads.h"

VKAPI_ATTR VkResult VKAPI_CALL hook_GetEventStatus(VkDevice handle, VkEvent event)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    VkResult result = device->chain.next.GetEventStatus(handle, event);
    if (result == VK_EVENT_SET || result == VK_EVENT_RESET)
        knowledge_event_was_read(device);
    return device_note_result(device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetFenceStatus(VkDevice device, VkFence fence)
{
    Call call;
    if (!check_device(&call, COMMAND_GET_STATUS, device))
        return SKIPPED;
    check_fence(&call, fence, 0);
    if (call.skip)
        return SKIP(&call, GetFenceStatus, device, fence);
    const uint64_t caller = fence_caller(COMMAND_GET_STATUS);
    fence_enter(&call, call.fence, 0, caller);
    VkResult result = call.device->chain.next.GetFenceStatus(device, fence);
    fence_leave(call.fence, caller);
    if (result == VK_SUCCESS && call.fence) {
        fence_seen_signaled(call.device, call.fence, COMMAND_GET_STATUS);
        long_wait_forget(call.device, call.fence);
    } else if (result == VK_NOT_READY && call.fence &&
               vain_waits_count_poll(&call.fence->waits, LOAD(call.fence->sync.history.count))) {
        long_wait_polled(&(Wait){.call = &call, .fence_count = 1, .fences = &fence});
    }
    return device_note_result(call.device, result);
}

static VkResult wait_for_fences(const Wait *wait, const void *wait_all, uint64_t timeout)
{
    const ChainDevice *chain = &wait->call->device->chain;
    return chain->next.WaitForFences(chain->handle, wait->fence_count, wait->fences,
                                     *(const VkBool32 *)wait_all, timeout);
}

static ALWAYS_INLINE void record_wait(Device *device, Fence *fence, bool is_signaled)
{
    if (is_signaled) {
        fence_seen_signaled(device, fence, COMMAND_WAIT);
    } else {
        fence_learn(device, fence, KNOWLEDGE_OUT_OF_SIGHT);
        fence_wait_proved_nothing(fence, EVENT_FOR_ANY);
    }
    long_wait_forget(device, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_WaitForFences(VkDevice device, uint32_t count,
                                                  const VkFence *fences, VkBool32 wait_all,
                                                  uint64_t timeout)
{
    Call call;
    if (!check_device(&call, COMMAND_WAIT, device) || !check_fence_array(&call, count, fences))
        return SKIP(&call, WaitForFences, device, count, fences, wait_all, timeout);
    for (uint32_t i = 0; i < count; i++)
        check_fence(&call, fences[i], i);
    if (call.skip)
        return SKIP(&call, WaitForFences, device, count, fences, wait_all, timeout);

    const uint64_t caller = fence_caller(COMMAND_WAIT);
    for (uint32_t i = 0; i < count; i++)
        fence_enter(&call, array_fence(&call, fences, i), i, caller);
    const Wait wait = {
        .call = &call, .needs_all = wait_all != VK_FALSE, .fence_count = count, .fences = fences};
    const VkResult result = wait_in_slices(&wait, wait_for_fences, &wait_all, timeout);
    for (uint32_t i = 0; i < count; i++) {
        Fence *fence = array_fence(&call, fences, i);
        fence_leave(fence, caller);
        if (fence && result == VK_SUCCESS)
            record_wait(call.device, fence, wait_all || count == 1);
        else if (fence && result == VK_TIMEOUT)
            fence_wait_proved_nothing(fence, EVENT_TIMED_OUT);
    }
    return device_note_result(call.device, result);
}
