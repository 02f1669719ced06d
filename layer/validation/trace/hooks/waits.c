/* The traced hooks through which the host learns that work has finished. */
#include "progress/knowledge.h"
#include "trace/hooks/hooks.h"

/* A call that cannot block is shown only when it has returned, since it may join a run of polls. */
static TracedCall begin_wait(const JsonText *name, VkDevice device, uint32_t count,
                             const VkFence *fences, uint64_t timeout)
{
    TracedCall call = traced_begin(timeout ? name : NULL, device_from(device), count, fences);
    trace_unlock();
    return call;
}

/* The checks follow semaphores only when a fence looks unseen, but the trace shows all that a call
 * has proved. This comes before the trace's lock, as the device's mutex must. */
static void follow_semaphores(const TracedCall *call, VkResult result)
{
    if (call->device && result_is_success(result))
        knowledge_lock_and_update(call->device);
}

/* `all_signaled`: whether success tells of each of the call's fences. */
static VkResult end_wait(TracedCall *call, const JsonText *name, uint64_t timeout, VkResult result,
                         bool all_signaled)
{
    follow_semaphores(call, result);
    const TracePoint now = trace_lock();
    if (timeout == 0 && (result == VK_NOT_READY || result == VK_TIMEOUT)) {
        traced_show_poll(call, name, now);
        trace_unlock();
        return result;
    }
    if (timeout == 0)
        traced_show(call, name);
    trace_call_end(&call->trace, now.time, result);
    if (result_is_success(result)) {
        for (uint32_t i = 0; all_signaled && i < call->fence_count; i++)
            traced_fence_waited(traced_fence(call->device, call->fences[i]), &call->trace);
        const TracePoint latest = traced_device_catch_up(call->device, now);
        if (call->fence_count == 0)
            trace_arrow_to_call(latest, &call->trace, JSON_TEXT("signal"));
    }
    trace_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL traced_GetFenceStatus(VkDevice device, VkFence fence)
{
    TRACED_NAME(GetFenceStatus);
    TracedCall call = begin_wait(&call_name, device, 1, &fence, 0);
    return end_wait(&call, &call_name, 0, hook_GetFenceStatus(device, fence), true);
}

VKAPI_ATTR VkResult VKAPI_CALL traced_WaitForFences(VkDevice device, uint32_t count,
                                                    const VkFence *fences, VkBool32 wait_all,
                                                    uint64_t timeout)
{
    TRACED_NAME(WaitForFences);
    TracedCall call = begin_wait(&call_name, device, count, fences, timeout);
    VkResult result = hook_WaitForFences(device, count, fences, wait_all, timeout);
    return end_wait(&call, &call_name, timeout, result, wait_all || count == 1);
}

static VkResult end_idle(TracedCall *call, VkResult result, Queue *queues, uint32_t count)
{
    follow_semaphores(call, result);
    const TracePoint now = traced_end(call, result);
    for (uint32_t i = 0; result == VK_SUCCESS && i < count; i++)
        trace_arrow_to_call(traced_queue_idle(&queues[i], now), &call->trace, JSON_TEXT("signal"));
    traced_device_catch_up(call->device, now);
    trace_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL traced_QueueWaitIdle(VkQueue handle)
{
    TRACED_NAME(QueueWaitIdle);
    Queue *queue = queue_from(handle);
    TracedCall call = traced_begin(&call_name, queue ? queue->device : NULL, 0, NULL);
    trace_unlock();
    return end_idle(&call, hook_QueueWaitIdle(handle), queue, queue ? 1 : 0);
}

VKAPI_ATTR VkResult VKAPI_CALL traced_DeviceWaitIdle(VkDevice handle)
{
    TRACED_NAME(DeviceWaitIdle);
    Device *device = device_from(handle);
    TracedCall call = traced_begin(&call_name, device, 0, NULL);
    trace_unlock();
    return end_idle(&call, hook_DeviceWaitIdle(handle), device ? device->queues : NULL,
                    device ? device->queue_count : 0);
}

VKAPI_ATTR VkResult VKAPI_CALL traced_WaitSemaphores(VkDevice device,
                                                     const VkSemaphoreWaitInfo *info,
                                                     uint64_t timeout)
{
    TRACED_NAME(WaitSemaphores);
    TracedCall call = begin_wait(&call_name, device, 0, NULL, timeout);
    return end_wait(&call, &call_name, timeout, hook_WaitSemaphores(device, info, timeout), false);
}

VKAPI_ATTR VkResult VKAPI_CALL traced_WaitSemaphoresKHR(VkDevice device,
                                                        const VkSemaphoreWaitInfo *info,
                                                        uint64_t timeout)
{
    TRACED_NAME(WaitSemaphoresKHR);
    TracedCall call = begin_wait(&call_name, device, 0, NULL, timeout);
    return end_wait(&call, &call_name, timeout, hook_WaitSemaphoresKHR(device, info, timeout),
                    false);
}

VKAPI_ATTR VkResult VKAPI_CALL traced_WaitForPresentKHR(VkDevice device, VkSwapchainKHR swapchain,
                                                        uint64_t id, uint64_t timeout)
{
    TRACED_NAME(WaitForPresentKHR);
    TracedCall call = begin_wait(&call_name, device, 0, NULL, timeout);
    VkResult result = hook_WaitForPresentKHR(device, swapchain, id, timeout);
    return end_wait(&call, &call_name, timeout, result, false);
}

VKAPI_ATTR VkResult VKAPI_CALL traced_WaitForPresent2KHR(VkDevice device, VkSwapchainKHR swapchain,
                                                         const VkPresentWait2InfoKHR *info)
{
    TRACED_NAME(WaitForPresent2KHR);
    const uint64_t timeout = info ? info->timeout : 0;
    TracedCall call = begin_wait(&call_name, device, 0, NULL, timeout);
    VkResult result = hook_WaitForPresent2KHR(device, swapchain, info);
    return end_wait(&call, &call_name, timeout, result, false);
}

/* Programs read counters all the time, so a read is shown only if it told of a fence's work. */
static VkResult end_counter_read(TracedCall *call, const JsonText *name, VkResult result)
{
    follow_semaphores(call, result);
    const TracePoint now = trace_lock();
    const TracePoint latest = traced_device_catch_up(call->device, now);
    if (latest.time) {
        traced_show(call, name);
        trace_call_end(&call->trace, now.time, result);
        trace_arrow_to_call(latest, &call->trace, JSON_TEXT("signal"));
    }
    trace_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL traced_GetSemaphoreCounterValue(VkDevice device,
                                                               VkSemaphore semaphore,
                                                               uint64_t *value)
{
    TRACED_NAME(GetSemaphoreCounterValue);
    TracedCall call = begin_wait(&call_name, device, 0, NULL, 0);
    return end_counter_read(&call, &call_name,
                            hook_GetSemaphoreCounterValue(device, semaphore, value));
}

VKAPI_ATTR VkResult VKAPI_CALL traced_GetSemaphoreCounterValueKHR(VkDevice device,
                                                                  VkSemaphore semaphore,
                                                                  uint64_t *value)
{
    TRACED_NAME(GetSemaphoreCounterValueKHR);
    TracedCall call = begin_wait(&call_name, device, 0, NULL, 0);
    return end_counter_read(&call, &call_name,
                            hook_GetSemaphoreCounterValueKHR(device, semaphore, value));
}
