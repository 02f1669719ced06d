/* What each successful call does to a fence. Those on the submit, wait, reset path are inline.
 *
 *   submit, bind sparse, present  A signal operation is pending.
 *   acquire                       The fence takes a temporary payload that cannot be exported.
 *   wait, status                  The operation is seen.
 *   reset                         The temporary payload goes, and the permanent one is unsignaled.
 *   export by reference           The payload is shared from now on. Mesa also drops a temporary
 *                                 payload here, so only what is true of both is kept until the next
 *                                 reset or import.
 *   export of a sync fd           The fence is reset, and its pending signal leaves with the fd.
 *   temporary import              The temporary payload is replaced.
 *   permanent import              The fence is like a new one with that payload. */
#pragma once

#include "state/device.h"

void fence_created(Device *device, VkFence handle, const Creation *creation);

/* Before the driver's destroy, after which it may hand the same handle to another thread. */
void fence_destroyed(Device *device, Fence *fence);

/* The host knows this of the fence's own work, and so of all that came before it. */
static inline void fence_learn(Device *device, Fence *fence, Knowledge knowledge)
{
    Operation operation = LOAD(fence->operation);
    if (operation == OPERATION_NONE)
        return;
    operation_learn(device, operation, knowledge);
    if (operation_kind(operation) == OPERATION_ACQUIRE)
        fence_learn_of_acquire(fence, knowledge);
}

/* The fence handle is no longer tied to its signal operation. If that was not seen, it has left in
 * a sync fd, or the mistake has been reported and earlier fences must not be blamed for it too. */
static inline void fence_drop_operation(Device *device, Fence *fence)
{
    fence_learn(device, fence, KNOWLEDGE_OUT_OF_SIGHT);
    STORE(fence->operation, OPERATION_NONE);
}

typedef struct SignalUndo {
    Operation operation;
    uint8_t signal;
} SignalUndo;

/* A submit or present is recorded before the driver has it, because another thread's wait can
 * return before the call does. */
static ALWAYS_INLINE SignalUndo fence_begin_signal(Device *device, Fence *fence, Command command,
                                                   Operation operation)
{
    HeldPayload *held = fence_active_payload(fence);
    SignalUndo undo = {LOAD(fence->operation), LOAD(held->signal)};
    if (UNLIKELY(undo.operation))
        operation_learn(device, undo.operation, KNOWLEDGE_OUT_OF_SIGHT);
    STORE(held->signal, SIGNAL_PENDING_OR_DONE);
    STORE(fence->operation, operation);
    if (LOAD(held->shared))
        STORE(operation_sequence(device, operation)->out_of_sight, operation_serial(operation));
    history_add(&fence->sync.history,
                (Event){.command = command, .detail = operation_queue(operation)});
    return undo;
}

/* The call failed with `result`, and queued nothing. */
COLD void fence_undo_signal(Fence *fence, SignalUndo undo, Command command, VkResult result);

/* Such a present is still queued, but drivers differ on whether its fence signals. */
COLD void fence_present_was_rejected(Device *device, Fence *fence, VkResult result);
/* `why` is EVENT_TIMED_OUT or EVENT_FOR_ANY. */
COLD void fence_wait_proved_nothing(Fence *fence, uint32_t why);

/* A call failed in a way that may or may not have queued a signal. */
void fence_became_unknown(Device *device, Fence *fence);

static ALWAYS_INLINE void fence_seen_signaled(Device *device, Fence *fence, Command command)
{
    fence_learn(device, fence, KNOWLEDGE_SEEN);
    HeldPayload *held = fence_active_payload(fence);
    if (LIKELY(LOAD(held->signal) != SIGNAL_SEEN) ||
        history_last(&fence->sync.history).flags & EVENT_TIMED_OUT) {
        STORE(held->signal, SIGNAL_SEEN);
        history_add(&fence->sync.history, (Event){.command = command});
    }
}

/* After a `misused` reset, the old signal may still arrive. */
static inline void fence_was_reset(Device *device, Fence *fence, bool misused)
{
    fence_learn(device, fence, KNOWLEDGE_OUT_OF_SIGHT);
    STORE(fence->operation, OPERATION_NONE);
    const uint32_t flags = LOAD(fence->sync.has_temporary) ? EVENT_DROPPED_TEMPORARY : 0;
    if (UNLIKELY(flags))
        sync_drop_temporary(&fence->sync);
    STORE(fence->sync.payloads[0].signal, misused ? SIGNAL_UNKNOWN : SIGNAL_NONE);
    history_add(&fence->sync.history, (Event){.command = COMMAND_RESET, .flags = flags});
}

void fence_acquired(Fence *fence, Command command, Operation operation);

/* As sync_exported() and sync_imported(). */
void fence_exported(Device *device, Fence *fence, Event export, int64_t value);
void fence_imported(Device *device, Fence *fence, Event import, Source *source);
