/* Waiting for any mix of emulated payloads and the driver's own. */
#include "emulation/hooks.h"
#include "emulation/layer.h"
#include "os/clock.h"

#include <stdlib.h>

/* A thread can sleep on only one payload, so a wait for any of several looks at the others in
 * between, after pauses that double from the first to the last of these. */
enum {
    FIRST_PAUSE_NS = 20 * 1000,
    LAST_PAUSE_NS = 1000 * 1000,
};

/* A wait is for one signal operation, as with a kernel driver: it ends even if a peer resets the
 * payload, or another thread exports it, before the waiter gets to look. */
typedef struct Target {
    Payload *payload;
    Ticket ticket;
} Target;

typedef struct Wait {
    Device *device;
    uint64_t deadline;
    Target *targets;
    uint32_t target_count;
    VkFence *plain; /* the fences whose payloads are the driver's */
    uint32_t plain_count;
} Wait;

static uint64_t time_left(const Wait *wait)
{
    if (wait->deadline == UINT64_MAX)
        return UINT64_MAX;
    uint64_t now = os_nanoseconds();
    return now < wait->deadline ? wait->deadline - now : 0;
}

static uint64_t smaller(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static bool reached(const Target *target, bool suspect_peer)
{
    if (suspect_peer)
        payload_settle_debt(target->payload, target->ticket);
    Ticket newest;
    return payload_read(target->payload, &newest) == CELL_SIGNALED ||
           cell_finished(target->payload->cell, target->ticket);
}

/* With the lock held, which it lets go of for the call. */
static VkResult wait_in_driver(const Wait *wait, VkBool32 all, uint64_t timeout)
{
    Device *device = wait->device;
    emulation_unlock();
    VkResult result = device->chain.next.WaitForFences(device->chain.handle, wait->plain_count,
                                                       wait->plain, all, timeout);
    signals_observed(&device->signals, result);
    emulation_lock();
    return result;
}

static VkResult look(Signals *signals, const Target *targets, uint32_t count, bool suspect_peer)
{
    signals_settle(signals);
    if (signals->lost)
        return VK_ERROR_DEVICE_LOST;
    for (uint32_t i = 0; i < count; i++) {
        if (reached(&targets[i], suspect_peer))
            return VK_SUCCESS;
    }
    return VK_TIMEOUT;
}

/* Waits for one of `targets`, or with `or_plain` for one of the plain fences too. */
static VkResult wait_any(const Wait *wait, const Target *targets, uint32_t count, bool or_plain)
{
    bool several = count > 1 || or_plain;
    uint64_t pause = several ? FIRST_PAUSE_NS : LONGEST_SLEEP_NS;
    for (bool slept = false;; slept = true) {
        uint64_t left = time_left(wait);
        VkResult result = look(&wait->device->signals, targets, count, slept || left == 0);
        if (result == VK_TIMEOUT && or_plain)
            result = wait_in_driver(wait, VK_FALSE, 0);
        if (result != VK_TIMEOUT || left == 0)
            return result;
        payload_sleep(targets->payload, targets->ticket, smaller(pause, left));
        if (several)
            pause = smaller(2 * pause, LAST_PAUSE_NS);
    }
}

static VkResult wait_all(const Wait *wait)
{
    for (uint32_t i = 0; i < wait->target_count; i++) {
        VkResult result = wait_any(wait, &wait->targets[i], 1, false);
        if (result != VK_SUCCESS)
            return result;
    }
    return wait->plain_count ? wait_in_driver(wait, VK_TRUE, time_left(wait)) : VK_SUCCESS;
}

static VkResult run(Wait *wait, uint32_t count, const VkFence *fences, VkBool32 all)
{
    emulation_lock();
    for (uint32_t i = 0; i < count; i++) {
        Payload *payload = fence_payload(&wait->device->fences, fences[i]);
        if (payload) {
            Target *target = &wait->targets[wait->target_count++];
            target->payload = payload_retain(payload);
            cell_read(payload->cell, &target->ticket);
        } else {
            wait->plain[wait->plain_count++] = fences[i];
        }
    }
    VkResult result;
    if (!wait->target_count)
        result = wait_in_driver(wait, all, time_left(wait));
    else if (all)
        result = wait_all(wait);
    else
        result = wait_any(wait, wait->targets, wait->target_count, wait->plain_count > 0);
    for (uint32_t i = 0; i < wait->target_count; i++)
        payload_release(wait->targets[i].payload);
    emulation_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_WaitForFences(VkDevice handle, uint32_t count,
                                                     const VkFence *fences, VkBool32 all,
                                                     uint64_t timeout)
{
    Device *device = device_of(handle);
    if (!count || !device->fences.count)
        return signals_observed(&device->signals, device->chain.next.WaitForFences(
                                                      handle, count, fences, all, timeout));

    uint64_t now = os_nanoseconds();
    Wait wait = {
        .device = device,
        .deadline = now + smaller(timeout, UINT64_MAX - now),
        .targets = calloc(count, sizeof(Target)),
        .plain = calloc(count, sizeof(VkFence)),
    };
    VkResult result =
        wait.targets && wait.plain ? run(&wait, count, fences, all) : VK_ERROR_OUT_OF_HOST_MEMORY;
    free(wait.targets);
    free(wait.plain);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_GetFenceStatus(VkDevice handle, VkFence fence)
{
    Device *device = device_of(handle);
    VkResult result = VK_TIMEOUT;
    emulation_lock();
    Target target = {.payload = fence_payload(&device->fences, fence)};
    if (target.payload) {
        cell_read(target.payload->cell, &target.ticket);
        result = look(&device->signals, &target, 1, true);
    }
    emulation_unlock();
    if (!target.payload)
        return signals_observed(&device->signals, device->chain.next.GetFenceStatus(handle, fence));
    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}
