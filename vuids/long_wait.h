/* Advice on a wait that goes on and on. A hook that can wait in slices comes here between them, and
 * one that cannot comes before it waits. Times are in nanoseconds from the start of the call. */
#pragma once

#include "state/batch.h"
#include "state/timeline.h"
#include "vuids/violation.h"

/* What a call waits for: one of the three kinds. */
typedef struct Wait {
    const Call *call;
    bool needs_all;
    uint32_t fence_count;
    const VkFence *fences;
    const SemaphoreList *semaphores;
    VkSwapchainKHR swapchain;
    uint64_t present_id;
} Wait;

enum {
    MOST_WATCHED_TIMELINES = 32
};

/* Private to long_wait.c. */
typedef struct LongWait {
    const Wait *wait;
    uint32_t count;
    Timeline *timelines[MOST_WATCHED_TIMELINES]; /* references or NULL; also of present ids */
    uint64_t earlier; /* how long the calls before this one waited in vain */
    uint8_t told;     /* REPORTED_...: a wait for another value restarts a timeline's record */
    bool launcher_notified;
} LongWait;

/* UINT64_MAX if nothing wants to know of long waits. */
uint64_t long_wait_first_slice(const Instance *instance);

/* The first slice has timed out. It holds timelines until long_wait_end(). */
void long_wait_begin(LongWait *watched, const Wait *wait);

/* The wait will go on. Returns when to come here again, or UINT64_MAX. */
uint64_t long_wait_continue(LongWait *watched, uint64_t elapsed);

/* The call is about to return `result`. With a timeout of 0, this counts a poll. */
void long_wait_end(LongWait *watched, uint64_t elapsed, VkResult result);

/* In place of all three, after a query that vain_waits_count_poll() has picked. */
COLD void long_wait_polled(const Wait *wait);

/* Private to long_wait_forget(). */
COLD void long_wait_forget_noted(Device *device, Fence *fence);

/* Nobody is waiting in vain for the fence any more: it has signaled, or was reset or destroyed. */
static ALWAYS_INLINE void long_wait_forget(Device *device, Fence *fence)
{
    if (UNLIKELY(vain_waits_are_noted(&fence->waits)))
        long_wait_forget_noted(device, fence);
}

/* The same for a timeline of which the launcher was told. */
COLD void long_wait_withdraw(const Device *device, uint64_t handle);

/* Before a call that has no timeout and cannot be sliced: warns if `what` can never come. */
void check_endless_call(const Call *call, Awaited what);
