/* Waiting for fences, and polling fences and events. */
#include "hooks/hooks.h"
#include "hooks/skip.h"
#include "hooks/usual.h"
#include "os/clock.h"
#include "state/transitions.h"
#include "vuids/lifetime.h"
#include "vuids/long_wait.h"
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
        if (LOAD(call.fence->waits.nanoseconds))
            long_wait_forget(call.device, call.fence);
    }
    return device_note_result(call.device, result);
}

/* The first `elapsed` nanoseconds of the wait have timed out. Each further slice is cut by the
 * clock, so that the time spent on advice counts towards `timeout`. */
static COLD VkResult wait_on(const Call *call, uint32_t count, const VkFence *fences,
                             VkBool32 wait_all, uint64_t timeout, uint64_t elapsed)
{
    const ChainDevice *chain = &call->device->chain;
    const uint64_t start = elapsed < timeout ? os_nanoseconds() - elapsed : 0;
    LongWait wait = {
        .call = call, .count = count, .fences = fences, .needs_all = wait_all != VK_FALSE};
    long_wait_begin(&wait);
    VkResult result = VK_TIMEOUT;
    while (result == VK_TIMEOUT && elapsed < timeout) {
        elapsed = smaller(long_wait_continue(&wait, elapsed), timeout);
        const uint64_t spent = elapsed == UINT64_MAX ? 0 : os_nanoseconds() - start;
        result = chain->next.WaitForFences(chain->handle, count, fences, wait_all,
                                           spent < elapsed ? elapsed - spent : 0);
    }
    long_wait_end(&wait, elapsed, result);
    return result;
}

static ALWAYS_INLINE void record_wait(Device *device, Fence *fence, bool is_signaled)
{
    if (is_signaled)
        fence_seen_signaled(device, fence, COMMAND_WAIT);
    else
        fence_learn(device, fence, KNOWLEDGE_OUT_OF_SIGHT);
    if (LOAD(fence->waits.nanoseconds))
        long_wait_forget(device, fence);
}

static inline uint64_t first_slice(const Device *device, uint64_t timeout)
{
    return smaller(timeout, device->first_wait_slice);
}

static NEVER_INLINE VkResult check_and_wait(VkDevice device, uint32_t count, const VkFence *fences,
                                            VkBool32 wait_all, uint64_t timeout)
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
    const uint64_t slice = first_slice(call.device, timeout);
    VkResult result = call.device->chain.next.WaitForFences(device, count, fences, wait_all, slice);
    if (result == VK_TIMEOUT && timeout > 0)
        result = wait_on(&call, count, fences, wait_all, timeout, slice);
    for (uint32_t i = 0; i < count; i++) {
        Fence *fence = array_fence(&call, fences, i);
        fence_leave(fence, caller);
        if (fence && result == VK_SUCCESS)
            record_wait(call.device, fence, wait_all || count == 1);
    }
    return device_note_result(call.device, result);
}

/* The first slice of a wait for one fence has ended in `result`, which is not VK_SUCCESS. */
static NEVER_INLINE VkResult finish_wait(Device *device, Fence *fence, VkFence handle,
                                         uint64_t timeout, VkResult result)
{
    const Call call = {.command = COMMAND_WAIT, .device = device, .handle = handle, .fence = fence};
    if (result == VK_TIMEOUT && timeout > 0)
        result = wait_on(&call, 1, &handle, VK_TRUE, timeout, first_slice(device, timeout));
    fence_leave(fence, fence_caller(COMMAND_WAIT));
    if (result == VK_SUCCESS)
        record_wait(device, fence, true);
    return device_note_result(device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_WaitForFences(VkDevice handle, uint32_t count,
                                                  const VkFence *fences, VkBool32 wait_all,
                                                  uint64_t timeout)
{
    Device *device = device_from(handle);
    Fence *fence = usual_fence(device, count, fences);
    if (UNLIKELY(!fence))
        return check_and_wait(handle, count, fences, wait_all, timeout);

    const uint64_t caller = fence_caller(COMMAND_WAIT);
    fence_enter_alone(fence, caller);
    VkResult result = device->chain.next.WaitForFences(device->chain.handle, 1, fences, wait_all,
                                                       first_slice(device, timeout));
    if (UNLIKELY(result != VK_SUCCESS))
        return finish_wait(device, fence, fences[0], timeout, result);
    fence_leave(fence, caller);
    record_wait(device, fence, true);
    return VK_SUCCESS;
}
