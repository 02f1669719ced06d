/* Waiting on the host for any mix of emulated payloads and the driver's own. */
#include "emulation/wait.h"

#include "emulation/hooks.h"
#include "emulation/scratch.h"
#include "os/clock.h"
#include "os/process.h"

/* A thread can sleep on only one payload, so a wait for any of several looks at the others in
 * between, after pauses that double from the first to the last of these. */
enum {
    FIRST_PAUSE_NS = 20 * 1000,
    LAST_PAUSE_NS = 1000 * 1000,
};

typedef struct Wait {
    Device *device;
    uint64_t deadline;
    /* A wait is for one signal operation, as with a kernel driver: it ends even if a peer resets
     * the payload, or another thread exports it, before the waiter gets to look. */
    SignalPoint *points;
    uint32_t point_count;
    /* What has the driver's payloads: fences, or else semaphores with their values. */
    uint32_t plain_count;
    VkFence *fences;
    VkSemaphore *semaphores;
    uint64_t *values;
    PFN_vkWaitSemaphores wait_semaphores;
} Wait;

static Wait begin_wait(Device *device, uint64_t timeout)
{
    uint64_t now = os_nanoseconds();
    return (Wait){.device = device, .deadline = now + smaller(timeout, UINT64_MAX - now)};
}

static uint64_t time_left(const Wait *wait)
{
    if (wait->deadline == UINT64_MAX)
        return UINT64_MAX;
    uint64_t now = os_nanoseconds();
    return now < wait->deadline ? wait->deadline - now : 0;
}

static bool reached(SignalPoint point, bool suspect_peer)
{
    if (suspect_peer)
        payload_finish_abandoned(point);
    Serial newest;
    return payload_finished(point) ||
           (point.payload->kind != KIND_TIMELINE_SEMAPHORE &&
            state_read(point.payload->state, &newest) == PAYLOAD_SIGNALED);
}

static VkResult call_driver(const Wait *wait, VkBool32 all, uint64_t timeout)
{
    const ChainDevice *device = &wait->device->chain;
    if (!wait->wait_semaphores)
        return device->next.WaitForFences(device->handle, wait->plain_count, wait->fences, all,
                                          timeout);
    VkSemaphoreWaitInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                .flags = all ? 0 : VK_SEMAPHORE_WAIT_ANY_BIT,
                                .semaphoreCount = wait->plain_count,
                                .pSemaphores = wait->semaphores,
                                .pValues = wait->values};
    return wait->wait_semaphores(device->handle, &info, timeout);
}

/* Blocks in the driver only when no queue needs this thread to end its wait. */
static VkResult poll_or_block(const Wait *wait, VkBool32 all, uint64_t timeout)
{
    while (signals_poll_during_exit(&wait->device->signals)) {
        VkResult result = call_driver(wait, all, 0);
        if (result != VK_TIMEOUT || timeout == 0)
            return result;
        os_sleep_millisecond();
        timeout = time_left(wait);
    }
    return call_driver(wait, all, timeout);
}

/* With the lock held, which it lets go of for the call. */
static VkResult wait_in_driver(const Wait *wait, VkBool32 all, uint64_t timeout)
{
    Signals *signals = &wait->device->signals;
    emulation_unlock();
    VkResult result = poll_or_block(wait, all, timeout);
    bool knows_which = wait->fences && (all || wait->plain_count == 1);
    signals_observed_fences(signals, knows_which ? wait->plain_count : 0, wait->fences, result);
    emulation_lock();
    return result;
}

static VkResult poll_points(Signals *signals, const SignalPoint *points, uint32_t count,
                            bool suspect_peer)
{
    signals_settle(signals);
    if (signals->lost)
        return VK_ERROR_DEVICE_LOST;
    for (uint32_t i = 0; i < count; i++) {
        if (reached(points[i], suspect_peer))
            return VK_SUCCESS;
    }
    return VK_TIMEOUT;
}

/* Waits for one of `points`, or with `or_plain` for one of the driver's payloads too. */
static VkResult wait_any(const Wait *wait, const SignalPoint *points, uint32_t count, bool or_plain)
{
    bool several = count > 1 || or_plain;
    uint64_t pause = several ? FIRST_PAUSE_NS : LONGEST_SLEEP_NS;
    for (bool slept = false;; slept = true) {
        uint64_t left = time_left(wait);
        VkResult result = poll_points(&wait->device->signals, points, count, slept || left == 0);
        if (result == VK_TIMEOUT && or_plain)
            result = wait_in_driver(wait, VK_FALSE, 0);
        if (result != VK_TIMEOUT || left == 0)
            return result;
        payload_sleep(points[0], smaller(pause, left));
        if (several)
            pause = smaller(2 * pause, LAST_PAUSE_NS);
    }
}

static VkResult wait_all(const Wait *wait)
{
    for (uint32_t i = 0; i < wait->point_count; i++) {
        VkResult result = wait_any(wait, &wait->points[i], 1, false);
        if (result != VK_SUCCESS)
            return result;
    }
    return wait->plain_count ? wait_in_driver(wait, VK_TRUE, time_left(wait)) : VK_SUCCESS;
}

static VkResult run(const Wait *wait, VkBool32 all)
{
    if (!wait->point_count)
        return wait_in_driver(wait, all, time_left(wait));
    for (uint32_t i = 0; i < wait->point_count; i++)
        payload_retain(wait->points[i].payload);
    VkResult result = all ? wait_all(wait)
                          : wait_any(wait, wait->points, wait->point_count, wait->plain_count > 0);
    for (uint32_t i = 0; i < wait->point_count; i++)
        payload_release(wait->points[i].payload);
    return result;
}

VkResult wait_for_signal(Device *device, SignalPoint point, uint64_t timeout)
{
    Wait wait = begin_wait(device, timeout);
    wait.points = &point;
    wait.point_count = 1;
    return run(&wait, VK_TRUE);
}

static SignalPoint awaited_point(Payload *payload)
{
    Serial serial;
    state_read(payload->state, &serial);
    return (SignalPoint){payload, serial};
}

static void add_fence(Wait *wait, VkFence fence)
{
    Payload *payload = fence_payload(wait->device, fence);
    if (payload)
        wait->points[wait->point_count++] = awaited_point(payload);
    else
        wait->fences[wait->plain_count++] = fence;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitForFences(VkDevice handle, uint32_t count,
                                                     const VkFence *fences, VkBool32 all,
                                                     uint64_t timeout)
{
    Device *device = device_of(handle);
    if (!count || (!device->fences.count && !signals_poll_during_exit(&device->signals))) {
        VkResult result = device->chain.next.WaitForFences(handle, count, fences, all, timeout);
        return signals_observed_fences(&device->signals, all || count == 1 ? count : 0, fences,
                                       result);
    }
    Scratch scratch = {0};
    Wait wait = begin_wait(device, timeout);
    wait.points = scratch_copy(&scratch, NULL, count * sizeof(SignalPoint));
    wait.fences = scratch_copy(&scratch, NULL, count * sizeof(VkFence));
    VkResult result = scratch.result;
    if (result == VK_SUCCESS) {
        emulation_lock();
        for (uint32_t i = 0; i < count; i++)
            add_fence(&wait, fences[i]);
        result = run(&wait, all);
        emulation_unlock();
    }
    scratch_free(&scratch);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_GetFenceStatus(VkDevice handle, VkFence fence)
{
    Device *device = device_of(handle);
    VkResult result = VK_TIMEOUT;
    signals_poll_during_exit(&device->signals);
    emulation_lock();
    Payload *payload = fence_payload(device, fence);
    if (payload) {
        SignalPoint point = awaited_point(payload);
        result = poll_points(&device->signals, &point, 1, true);
    }
    emulation_unlock();
    if (!payload)
        return signals_observed_fences(&device->signals, 1, &fence,
                                       device->chain.next.GetFenceStatus(handle, fence));
    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

static void add_semaphore(Wait *wait, VkSemaphore semaphore, uint64_t value)
{
    Payload *payload = timeline_payload(wait->device, semaphore);
    if (payload) {
        wait->points[wait->point_count++] = (SignalPoint){payload, value};
    } else {
        wait->semaphores[wait->plain_count] = semaphore;
        wait->values[wait->plain_count++] = value;
    }
}

static VkResult wait_for_semaphores(Device *device, PFN_vkWaitSemaphores next,
                                    const VkSemaphoreWaitInfo *info, uint64_t timeout)
{
    uint32_t count = info->semaphoreCount;
    if (!count || !device->semaphores.count)
        return signals_observed(&device->signals, next(device->chain.handle, info, timeout));
    Scratch scratch = {0};
    Wait wait = begin_wait(device, timeout);
    wait.wait_semaphores = next;
    wait.points = scratch_copy(&scratch, NULL, count * sizeof(SignalPoint));
    wait.semaphores = scratch_copy(&scratch, NULL, count * sizeof(VkSemaphore));
    wait.values = scratch_copy(&scratch, NULL, count * sizeof(uint64_t));
    VkResult result = scratch.result;
    if (result == VK_SUCCESS) {
        emulation_lock();
        for (uint32_t i = 0; i < count; i++)
            add_semaphore(&wait, info->pSemaphores[i], info->pValues[i]);
        result = run(&wait, !(info->flags & VK_SEMAPHORE_WAIT_ANY_BIT));
        emulation_unlock();
    }
    scratch_free(&scratch);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitSemaphores(VkDevice handle,
                                                      const VkSemaphoreWaitInfo *info,
                                                      uint64_t timeout)
{
    Device *device = device_of(handle);
    return wait_for_semaphores(device, device->chain.next.WaitSemaphores, info, timeout);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitSemaphoresKHR(VkDevice handle,
                                                         const VkSemaphoreWaitInfo *info,
                                                         uint64_t timeout)
{
    Device *device = device_of(handle);
    return wait_for_semaphores(device, device->chain.next.WaitSemaphoresKHR, info, timeout);
}

/* A wait for idle has no timeout to poll with, and may depend on the waits of any queue. */
static void end_queue_waits_during_exit(Signals *signals)
{
    while (signals_poll_during_exit(signals))
        os_sleep_millisecond();
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueWaitIdle(VkQueue queue)
{
    Device *device = device_of_queue(queue);
    end_queue_waits_during_exit(&device->signals);
    return signals_observed(&device->signals, device->chain.next.QueueWaitIdle(queue));
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_DeviceWaitIdle(VkDevice handle)
{
    Device *device = device_of(handle);
    end_queue_waits_during_exit(&device->signals);
    return signals_observed(&device->signals, device->chain.next.DeviceWaitIdle(handle));
}
