#include "emulation/signals/wait.h"

#include "os/clock.h"
#include "os/process.h"

/* A thread can sleep on only one payload, so a wait for any of several looks at the others in
 * between, after pauses that double from the first to the last of these. */
enum {
    FIRST_PAUSE_NS = 20 * 1000,
    LAST_PAUSE_NS = 1000 * 1000,
};

Wait wait_begin(Device *device, uint64_t timeout)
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

VkResult wait_poll(Signals *signals, const SignalPoint *points, uint32_t count, bool suspect_peer)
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
        VkResult result = wait_poll(&wait->device->signals, points, count, slept || left == 0);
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

VkResult wait_run(const Wait *wait, VkBool32 all)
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
    Wait wait = wait_begin(device, timeout);
    wait.points = &point;
    wait.point_count = 1;
    return wait_run(&wait, VK_TRUE);
}
