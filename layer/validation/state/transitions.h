/* What each successful call does to a fence. Those on the submit, wait, reset path are inline. */
#pragma once

#include "state/progress.h"

typedef struct FenceCreation {
    Command command;
    Signal signal;
    uint32_t export_types;
    const uint16_t *name; /* of its NT handles, or NULL */
    bool name_was_taken;  /* before the driver made this fence, so by another */
    bool has_allocator;
} FenceCreation;

void fence_created(Device *device, VkFence handle, const FenceCreation *creation);

/* Before the driver's destroy, after which it may hand the same handle to another thread. */
void fence_destroyed(Device *device, Fence *fence);

/* The application may learn that the fence's work is done in a way that the layer does not see, and
 * with it all earlier work on that queue. */
static inline void fence_made_observable(Device *device, Operation operation)
{
    Queue *queue = operation_on_queue(device, operation);
    if (queue && operation_serial(operation) > LOAD(queue->seen))
        queue_raise(&queue->observable, operation_serial(operation));
}

/* The fence handle is no longer tied to its signal operation. */
static inline void fence_drop_operation(Device *device, Fence *fence)
{
    fence_made_observable(device, LOAD(fence->operation));
    STORE(fence->operation, OPERATION_NONE);
}

typedef struct SignalUndo {
    Operation operation;
    uint8_t signal;
} SignalUndo;

/* A submit is recorded before the driver has it, because another thread's wait can return before
 * the submit does.  */
static inline SignalUndo fence_begin_signal(Device *device, Fence *fence, Queue *queue,
                                            OperationKind kind, bool racy)
{
    Slot *slot = fence_slot(fence);
    SignalUndo undo = {LOAD(fence->operation), LOAD(slot->signal)};
    fence_made_observable(device, undo.operation);
    STORE(slot->signal, SIGNAL_GIVEN);
    STORE(fence->operation, operation_make(kind, racy, queue->index, queue_next_serial(queue)));
    if (LOAD(slot->shared))
        queue_make_observable(queue);
    return undo;
}

static inline void fence_end_signal(Fence *fence, Command command, const Queue *queue)
{
    history_add(&fence->history, (Event){.command = command, .detail = queue->index});
}

COLD void fence_undo_signal(Fence *fence, SignalUndo undo);

/* A call failed in a way that may or may not have queued a signal. */
void fence_became_unknown(Device *device, Fence *fence);

static inline void fence_seen_signaled(Device *device, Fence *fence, Command command)
{
    Operation operation = LOAD(fence->operation);
    if (operation_kind(operation) == OPERATION_SUBMIT)
        queue_raise(&operation_on_queue(device, operation)->seen, operation_serial(operation));
    Slot *slot = fence_slot(fence);
    if (LOAD(slot->signal) != SIGNAL_SEEN) {
        STORE(slot->signal, SIGNAL_SEEN);
        history_add(&fence->history, (Event){.command = command});
    }
}

/* Returns EVENT_DROPPED_TEMPORARY. */
uint32_t fence_drop_temporary(Fence *fence);

/* After a `misused` reset, the old signal may still arrive. */
static inline void fence_was_reset(Device *device, Fence *fence, bool misused)
{
    fence_drop_operation(device, fence);
    uint32_t flags = LOAD(fence->has_temporary) ? fence_drop_temporary(fence) : 0;
    STORE(fence->slots[0].signal, misused ? SIGNAL_UNKNOWN : SIGNAL_NONE);
    history_add(&fence->history, (Event){.command = COMMAND_RESET, .flags = flags});
}

void fence_acquired(Device *device, Fence *fence, Command command, bool with_semaphore);

/* `type` is one handle type. */
void fence_exported(Device *device, Fence *fence, Command command, uint32_t type, int64_t value);

/* `import` says how. Takes over the reference in `source`. */
void fence_imported(Device *device, Fence *fence, Event import, Source *source);
