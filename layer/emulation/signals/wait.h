/* Waiting on the host for any mix of emulated payloads and the driver's own. But for wait_begin(),
 * call everything with the layer's lock held, which a wait lets go of while it sleeps. The results
 * are VK_SUCCESS, VK_TIMEOUT or the driver's error. */
#pragma once

#include "emulation/signals/device.h"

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

/* The caller adds what is to be waited for. */
Wait wait_begin(Device *device, uint64_t timeout);
VkResult wait_run(const Wait *wait, VkBool32 all);

VkResult wait_for_signal(Device *device, SignalPoint point, uint64_t timeout);

/* Whether any of `points` has been reached. With `suspect_peer`, those of a dead peer count. */
VkResult wait_poll(Signals *signals, const SignalPoint *points, uint32_t count, bool suspect_peer);
