#include "progress/semaphore_batches.h"

#include "progress/holdings.h"
#include "progress/knowledge.h"

/* A queue call, while it is recorded. */
typedef struct QueueCall {
    Queue *queue;
    Command command;
    Operation first;
    Operation operation; /* of the present batch */
    bool uses_external;
} QueueCall;

/* `flags` say how the call uses the semaphore. */
static ALWAYS_INLINE void begin_use(QueueCall *call, Semaphore *semaphore, uint32_t flags)
{
    SyncObject *sync = &semaphore->sync;
    if (semaphore->changed_by != call->first) {
        semaphore->changed_by = call->first;
        semaphore->uses_before = semaphore->uses;
        semaphore->had_temporary = LOAD(sync->has_temporary);
        semaphore->signals_before[0] = LOAD(sync->payloads[0].signal);
        semaphore->signals_before[1] = LOAD(sync->payloads[1].signal);
    }
    call->uses_external |= semaphore->is_external;
    history_add_at(&sync->history,
                   (Event){.command = call->command, .flags = flags, .detail = call->queue->index},
                   call->queue->site_address);
}

/* The signal is not one of this device's work or swapchains. */
static NEVER_INLINE void add_foreign_wait(Device *device, Operation operation, Semaphore *semaphore)
{
    const SignalSource source = LOAD(sync_active_payload(&semaphore->sync)->shared)
                                    ? SOURCE_SHARED
                                    : semaphore->uses.source;
    Dependency *kept =
        source == SOURCE_WORK ? NULL : dependency_keep(device, operation, &(Proof){0});
    if (!kept)
        return;
    kept->source = (uint8_t)source;
    kept->semaphore = semaphore->entry.handle;
    kept->sync_fd = semaphore->uses.sync_fd;
    if (source >= SOURCE_SYNC_FD)
        kept->identity = holdings_identity(device, HOLDING_SEMAPHORE, kept->semaphore,
                                           LOAD(semaphore->sync.has_temporary));
}

static ALWAYS_INLINE void take_signal(Device *device, Operation operation, Semaphore *semaphore,
                                      bool is_temporary)
{
    SemaphoreUses *uses = &semaphore->uses;
    Proof *signal = &uses->signals[is_temporary];
    Dependency *kept = dependency_add(device, operation, signal);
    if (kept)
        kept->semaphore = semaphore->entry.handle;
    else if (!signal->operation && !signal->value)
        add_foreign_wait(device, operation, semaphore);
    *signal = (Proof){0};
    uses->source = SOURCE_TAKEN_BY_WAIT;
    uses->last_signal = OPERATION_NONE;
    STORE(semaphore->sync.payloads[is_temporary].signal, SIGNAL_NONE);
}

static ALWAYS_INLINE void add_waits(QueueCall *call, const SemaphoreList *waits)
{
    Device *device = call->queue->device;
    for (uint32_t i = 0; i < waits->count; i++) {
        Semaphore *semaphore = semaphore_find(device, semaphore_list_handle(waits, i));
        if (!semaphore)
            continue;
        const bool is_temporary = LOAD(semaphore->sync.has_temporary);
        begin_use(call, semaphore, EVENT_WAITS | (is_temporary ? EVENT_DROPPED_TEMPORARY : 0));
        if (semaphore->timeline)
            dependency_add(
                device, call->operation,
                &(Proof){.timeline = semaphore->timeline, .value = semaphore_list_value(waits, i)});
        else
            take_signal(device, call->operation, semaphore, is_temporary);
        semaphore->uses.last_wait = call->operation;
        /* The reference to its Payload stays until the next takes its place, since the call may
         * fail. */
        STORE(semaphore->sync.has_temporary, false);
    }
}

static NEVER_INLINE void lose_sight_of(Device *device, Operation operation)
{
    operation_learn_by_semaphore(device, operation, KNOWLEDGE_OUT_OF_SIGHT);
}

static ALWAYS_INLINE void give_signal(Device *device, Operation operation, Semaphore *semaphore)
{
    const bool is_temporary = LOAD(semaphore->sync.has_temporary);
    HeldPayload *held = &semaphore->sync.payloads[is_temporary];
    semaphore->uses.signals[is_temporary] = (Proof){.operation = operation};
    semaphore->uses.last_wait = OPERATION_NONE;
    STORE(held->signal, SIGNAL_PENDING_OR_DONE);
    if (LOAD(held->shared))
        lose_sight_of(device, operation);
}

static ALWAYS_INLINE void add_signals(QueueCall *call, const SemaphoreList *signals)
{
    Device *device = call->queue->device;
    for (uint32_t i = 0; i < signals->count; i++) {
        Semaphore *semaphore = semaphore_find(device, semaphore_list_handle(signals, i));
        if (!semaphore) {
            lose_sight_of(device, call->operation);
            continue;
        }
        begin_use(call, semaphore, EVENT_SIGNALS);
        if (semaphore->timeline)
            knowledge_add_signal(device, semaphore->timeline, semaphore_list_value(signals, i),
                                 call->operation);
        else
            give_signal(device, call->operation, semaphore);
        semaphore->uses.last_signal = call->operation;
    }
}

void semaphores_wait(Queue *queue, Operation present, const SemaphoreList *waits)
{
    add_waits(&(QueueCall){queue, COMMAND_PRESENT, present, present, false}, waits);
}

Operation semaphores_submit(Queue *queue, Command command, uint32_t count, const void *batches,
                            bool *uses_external)
{
    dependencies_lock(queue);
    const Operation first = queue_next_submit(queue);
    QueueCall call = {queue, command, first, first, false};
    for (uint32_t i = 0; i < count; i++) {
        const Batch batch = batch_at(command, batches, i);
        if (i > 0 && !batch_is_empty(batch))
            call.operation = queue_next_submit(queue);
        add_waits(&call, &batch.waits);
        add_signals(&call, &batch.signals);
    }
    os_mutex_unlock(&queue->device->mutex);
    *uses_external = call.uses_external;
    return call.operation;
}

static void forget_use(Operation *use, Operation call)
{
    if (operations_share_sequence(*use, call) && *use >= call)
        *use = OPERATION_NONE;
}

/* Another queue may have used a timeline since, so there may be no going back. */
static void undo_timeline(Device *device, Semaphore *semaphore, Operation call)
{
    timeline_undo_signals(device, semaphore->timeline, call);
    forget_use(&semaphore->uses.last_wait, call);
    forget_use(&semaphore->uses.last_signal, call);
    forget_use(&semaphore->uses_before.last_wait, call);
    forget_use(&semaphore->uses_before.last_signal, call);
}

void semaphores_undo(Queue *queue, Operation call, Event failure, const SemaphoreList *list)
{
    for (uint32_t i = 0; i < list->count; i++) {
        Semaphore *semaphore = semaphore_find(queue->device, semaphore_list_handle(list, i));
        if (semaphore && semaphore->timeline)
            undo_timeline(queue->device, semaphore, call);
        if (!semaphore || semaphore->changed_by != call)
            continue;
        SyncObject *sync = &semaphore->sync;
        semaphore->changed_by = OPERATION_NONE;
        semaphore->uses = semaphore->uses_before;
        STORE(sync->has_temporary, semaphore->had_temporary);
        STORE(sync->payloads[0].signal, semaphore->signals_before[0]);
        STORE(sync->payloads[1].signal, semaphore->signals_before[1]);
        history_add_at(&sync->history, failure, queue->site_address);
    }
}

void semaphores_undo_submit(Queue *queue, uint64_t serial, Event failure, uint32_t count,
                            const void *batches)
{
    const Operation call = operation_make(OPERATION_SUBMIT, queue->index, serial + 1);
    os_mutex_lock(&queue->device->mutex);
    dependencies_undo(&queue->submits, serial);
    for (uint32_t i = 0; i < count; i++) {
        const Batch batch = batch_at(failure.command, batches, i);
        semaphores_undo(queue, call, failure, &batch.waits);
        semaphores_undo(queue, call, failure, &batch.signals);
        for (uint32_t j = 0; j < batch.signals.count; j++)
            semaphore_note_failure(
                semaphore_find(queue->device, semaphore_list_handle(&batch.signals, j)),
                SOURCE_FAILED_SUBMIT);
    }
    os_mutex_unlock(&queue->device->mutex);
}
