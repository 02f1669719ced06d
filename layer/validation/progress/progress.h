/* Whether a fence's or a semaphore's own work has finished, as far as the application can know.
 *
 * Of unseen work, the driver is asked only whether the device is lost, and with a fence of the
 * layer's own: a Khronos layer below would take a question about the program's for its wait. */
#pragma once

#include "progress/knowledge.h"

typedef enum Progress {
    PROGRESS_FINISHED, /* or it cannot be told */
    PROGRESS_UNSEEN,   /* nothing can have told the host, so the driver was not asked */
    /* The host could have been told out of the layer's sight, but: */
    PROGRESS_RUNNING,   /* the payload is private, and the driver says that it is unsignaled */
    PROGRESS_WITNESSED, /* the payload is shared, or a semaphore's, and the witness is behind */
} Progress;

/* The quick part, which is all that most legal programs need. */
static inline bool progress_was_seen(Device *device, Fence *fence)
{
    Operation operation = LOAD(fence->operation);
    if (operation == OPERATION_NONE || LOAD(fence_active_payload(fence)->signal) == SIGNAL_SEEN)
        return true;
    if (operation_kind(operation) == OPERATION_ACQUIRE)
        return (LOAD(fence->acquire) & KNOWLEDGE_SEEN) != 0;
    return operation_serial(operation) <= LOAD(operation_sequence(device, operation)->seen);
}

/* The rest. Where the program may have seen a semaphore of the fence's own call, the fence gets a
 * moment to follow, with no lock held. One moment serves all fences of a call: `*has_waited` starts
 * as false, and is set when it is spent. There is none while a witness that leads the call's
 * semaphores is behind, which is the usual case on a software driver. */
Progress progress_of(Device *device, Fence *fence, bool *has_waited);

/* The same for work that waits for a semaphore or signals it, of which only the witness can tell.
 */
Progress progress_of_use(Device *device, Operation operation, bool *has_waited);

/* Whether the current payload is certainly signaled. The caller has found its work finished. */
bool progress_is_signaled(Device *device, Fence *fence);

/* Whether the driver's answer on the fence's current payload is `status`. False once the device is
 * lost, when its answers mean nothing. */
bool progress_status_is(Device *device, Fence *fence, VkResult status);
