/* The rules on when a fence may be used, reset and destroyed, and a semaphore imported into. They
 * apply to the call's object, of which the layer has a record. */
#pragma once

#include "progress/progress.h"
#include "vuids/parameters.h"

NEVER_INLINE bool report_if_unfinished(Call *call);
COLD void report_if_signaled(Call *call);

/* "Must not be associated with any queue command that has not yet completed execution." Returns
 * false if it reported. */
static inline bool check_finished(Call *call)
{
    return progress_was_seen(call->device, call->fence) || !report_if_unfinished(call);
}

void check_semaphore_unused(Call *call);

/* The fence is about to be given a signal operation. */
static inline void check_ready_to_signal(Call *call)
{
    if (check_finished(call) && LOAD(fence_active_payload(call->fence)->signal) != SIGNAL_NONE)
        report_if_signaled(call);
}

void check_destroy(Call *call, const VkAllocationCallbacks *allocator);

/* The fence is still alive at vkDestroyDevice. */
void report_undestroyed_fence(Call *call);

/* After an array's checks the call still holds its last fence, which is often its only one. */
static inline Fence *array_fence(const Call *call, const VkFence *fences, uint32_t index)
{
    return index == call->index ? call->fence
                                : fence_table_find(&call->device->fences, fences[index]);
}

COLD bool report_bad_array(Call *call, uint32_t count);

/* The array of vkResetFences or vkWaitForFences. */
static inline bool check_fence_array(Call *call, uint32_t count, const VkFence *fences)
{
    return (count > 0 && fences) || report_bad_array(call, count);
}
