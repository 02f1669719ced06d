/* Whether a fence's own signal operation has finished, and what proves that it has not. */
#pragma once

#include "state/device.h"

typedef enum Progress {
    PROGRESS_FINISHED,  /* or it cannot be told */
    PROGRESS_RUNNING,   /* the payload is private, and the driver says that it is unsignaled */
    PROGRESS_WITNESSED, /* the payload is shared, and its witness is unsignaled */
    PROGRESS_LUCKY,     /* it has finished, but the application had no way to know */
} Progress;

/* The queue that `operation` is on, or NULL. */
static inline Queue *operation_on_queue(Device *device, Operation operation)
{
    OperationKind kind = operation_kind(operation);
    return kind == OPERATION_SUBMIT || kind == OPERATION_PRESENT
               ? &device->queues[operation_queue(operation)]
               : NULL;
}

/* The quick part, which is all that most legal programs need. */
static inline bool progress_was_seen(Device *device, Fence *fence)
{
    Operation operation = LOAD(fence->operation);
    if (operation == OPERATION_NONE || LOAD(fence_slot(fence)->signal) == SIGNAL_SEEN)
        return true;
    Queue *queue = operation_on_queue(device, operation);
    if (!queue)
        return false;
    /* Later fences do not wait for a present; waiting for idle does. */
    uint64_t seen =
        operation_kind(operation) == OPERATION_SUBMIT ? LOAD(queue->seen) : LOAD(queue->idle);
    return operation_serial(operation) <= seen;
}

/* Asks the driver about an operation that was not seen to finish. If it `may_wait`, a racy one
 * gets a short time to finish, with no lock held. */
Progress progress_ask_driver(Device *device, Fence *fence, bool may_wait);

/* Whether the driver's answer on the fence's current payload is `status`. False once the device is
 * lost, when its answers mean nothing. */
bool progress_status_is(Device *device, Fence *fence, VkResult status);
