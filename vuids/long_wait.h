/* Advice on a vkWaitForFences that goes on and on. The hook waits in slices, and comes here between
 * them. Times are in nanoseconds from the start of the call. */
#pragma once

#include "vuids/violation.h"

typedef struct LongWait {
    const Call *call;
    uint32_t count;
    const VkFence *fences;
    bool needs_all;

    uint64_t earlier; /* how long the calls before this one waited in vain */
    bool launcher_notified;
} LongWait;

/* UINT64_MAX if nothing wants to know of long waits. */
uint64_t long_wait_first_slice(const Instance *instance);

/* The first slice has timed out. The members before `earlier` are set. */
void long_wait_begin(LongWait *wait);

/* The wait will go on. Returns when to come here again, or UINT64_MAX. */
uint64_t long_wait_continue(LongWait *wait, uint64_t elapsed);

/* The call is about to return `result`. */
void long_wait_end(LongWait *wait, uint64_t elapsed, VkResult result);

/* A wait has ended on a fence that was waited for in vain before. */
COLD void long_wait_forget(Device *device, Fence *fence);
