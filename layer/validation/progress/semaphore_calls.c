#include "progress/semaphore_calls.h"

#include "progress/holdings.h"
#include "progress/knowledge.h"

static void note_identity(Device *device, Semaphore *semaphore, bool is_temporary,
                          uint64_t identity)
{
    Timeline *timeline = semaphore->timeline;
    if (!device->launcher.device)
        return;
    if (timeline) {
        timeline->identity = timeline->identity ? timeline->identity : identity;
        holdings_add(device, (Holding){.kind = HOLDING_TIMELINE, .timeline = timeline});
    } else {
        holdings_add(device, (Holding){.kind = HOLDING_SEMAPHORE,
                                       .is_temporary = is_temporary,
                                       .handle = semaphore->entry.handle,
                                       .identity = identity});
    }
}

void semaphore_named(Device *device, VkSemaphore handle, uint64_t identity)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    if (semaphore)
        note_identity(device, semaphore, false, identity);
    os_mutex_unlock(&device->mutex);
}

/* The pending signal leaves with the sync fd, as a fence's does. */
static void give_signal_away(Device *device, Semaphore *semaphore, bool is_temporary,
                             uint64_t identity)
{
    SemaphoreUses *uses = &semaphore->uses;
    Proof *signal = &uses->signals[is_temporary];
    knowledge_learn(device, signal, KNOWLEDGE_OUT_OF_SIGHT);
    if (identity)
        holdings_add(device, (Holding){.kind = HOLDING_EXPORTED_SYNC_FD,
                                       .identity = identity,
                                       .operation = signal->operation});
    *signal = (Proof){0};
    uses->source = SOURCE_TAKEN_BY_EXPORT;
    uses->last_signal = OPERATION_NONE;
}

void semaphore_exported(Device *device, Semaphore *semaphore, Event export, int64_t value,
                        uint64_t identity)
{
    const bool is_temporary = LOAD(semaphore->sync.has_temporary);
    sync_exported(device, &semaphore->sync, semaphore->entry.handle, export, value);
    os_mutex_lock(&device->mutex);
    if (export.types & TYPES_BY_COPY && !semaphore->timeline) {
        give_signal_away(device, semaphore, is_temporary, identity);
    } else {
        if (semaphore->timeline)
            timeline_share(device, semaphore->timeline);
        for (int index = 0; index <= is_temporary; index++)
            knowledge_learn(device, &semaphore->uses.signals[index], KNOWLEDGE_OUT_OF_SIGHT);
        note_identity(device, semaphore, is_temporary, identity);
    }
    os_mutex_unlock(&device->mutex);
}

/* Earlier waits keep the old payload, and the new one's value is anybody's guess. With no memory
 * for it, the old one stands for both. */
static void replace_timeline(Device *device, Semaphore *semaphore)
{
    Timeline *old = semaphore->timeline;
    Timeline *fresh = timeline_create(old->handle, 0);
    if (fresh) {
        STORE(fresh->name, atomic_exchange(&old->name, NULL));
        semaphore->timeline = fresh;
        timeline_release(old);
    }
    timeline_share(device, semaphore->timeline);
}

static void start_payload(SemaphoreUses *uses, bool is_temporary, const Proof *signal)
{
    uses->signals[is_temporary] = *signal;
    uses->last_wait = uses->last_signal = OPERATION_NONE;
}

void semaphore_imported(Device *device, Semaphore *semaphore, Event import, Source *source,
                        uint64_t identity)
{
    const bool is_temporary = (import.flags & EVENT_TEMPORARY) != 0;
    if (import.types != TYPE_SYNC_FD)
        STORE(device->shares_semaphores, true);
    sync_imported(&semaphore->sync, import, source);
    os_mutex_lock(&device->mutex);
    SemaphoreUses *uses = &semaphore->uses;
    start_payload(uses, is_temporary, &(Proof){0});
    uses->sync_fd = (int32_t)import.detail;
    uses->source = uses->sync_fd == -1 ? SOURCE_WORK : SOURCE_SYNC_FD;
    semaphore->is_external = true;
    if (semaphore->timeline)
        replace_timeline(device, semaphore);
    note_identity(device, semaphore, is_temporary, identity);
    os_mutex_unlock(&device->mutex);
}

void semaphore_acquired(Device *device, VkSemaphore handle, Command command, const Proof *proof)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    const bool is_binary = semaphore && !semaphore->timeline;
    if (is_binary)
        start_payload(&semaphore->uses, true, proof);
    else
        knowledge_learn(device, proof, KNOWLEDGE_OUT_OF_SIGHT);
    os_mutex_unlock(&device->mutex);
    if (is_binary)
        sync_acquired(&semaphore->sync, command);
}

static void note_failure(Semaphore *semaphore, SignalSource failure)
{
    if (semaphore && semaphore->uses.source < SOURCE_SYNC_FD)
        semaphore->uses.source = (uint8_t)failure;
}

void semaphore_not_acquired(Device *device, VkSemaphore handle, Command command, VkResult result)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    note_failure(semaphore, SOURCE_FAILED_ACQUIRE);
    os_mutex_unlock(&device->mutex);
    if (semaphore)
        history_add_failure(&semaphore->sync.history, command, result);
}

SemaphoreUses semaphore_uses(Device *device, const Semaphore *semaphore)
{
    os_mutex_lock(&device->mutex);
    const SemaphoreUses uses = semaphore->uses;
    os_mutex_unlock(&device->mutex);
    return uses;
}

void semaphore_begin_host_signal(Device *device, VkSemaphore handle, uint64_t value)
{
    os_mutex_lock(&device->mutex);
    Timeline *timeline = semaphore_find_timeline(device, handle);
    if (timeline)
        timeline->host_signaling = value;
    os_mutex_unlock(&device->mutex);
}

void semaphore_end_host_signal(Device *device, VkSemaphore handle, uint64_t value, bool succeeded)
{
    os_mutex_lock(&device->mutex);
    Timeline *timeline = semaphore_find_timeline(device, handle);
    if (timeline && succeeded) {
        knowledge_set_timeline(device, timeline, value);
        timeline->host_signaled = value;
    }
    if (timeline && timeline->host_signaling == value)
        timeline->host_signaling = 0;
    os_mutex_unlock(&device->mutex);
}

/* Returns what semaphores_reached() does. */
static bool reach(Device *device, Timeline *timeline, uint64_t value, Knowledge knowledge)
{
    const bool is_over = LOAD(timeline->waits.reported) & REPORTED_TO_LAUNCHER &&
                         value >= LOAD(timeline->vainly_awaited);
    if (UNLIKELY(is_over))
        STORE(timeline->waits.reported, 0);
    /* A value that nobody has submitted is not what ended a wait for any. */
    if (knowledge != KNOWLEDGE_SEEN && timeline_find(timeline, value) == timeline->signals.count)
        return is_over;
    timeline_learn(device, timeline, value, knowledge);
    if (knowledge == KNOWLEDGE_SEEN && value > timeline->host_waited)
        timeline->host_waited = value;
    return is_over;
}

bool semaphores_reached(Device *device, const SemaphoreList *list, Knowledge knowledge)
{
    bool is_over = false;
    os_mutex_lock(&device->mutex);
    for (uint32_t i = 0; i < list->count; i++) {
        Timeline *timeline = semaphore_find_timeline(device, semaphore_list_handle(list, i));
        if (timeline)
            is_over |= reach(device, timeline, semaphore_list_value(list, i), knowledge);
    }
    os_mutex_unlock(&device->mutex);
    return is_over;
}

/* With no signal pending, a program that goes on submitting is only asking what it may free. */
static uint64_t polled_value(const Device *device, Timeline *timeline, uint64_t value)
{
    if (timeline->signals.count > 0)
        return timeline_signal_at(timeline, 0)->value;
    uint64_t submits = 0;
    for (uint32_t i = 0; i < device->queue_count; i++)
        submits += LOAD(device->queues[i].submits.submitted);
    const bool is_idle = submits == timeline->submits_at_poll;
    timeline->submits_at_poll = submits;
    if (!is_idle && LOAD(timeline->waits.polls))
        vain_waits_restart(&timeline->waits);
    return is_idle ? value + 1 : 0;
}

uint64_t semaphore_was_read(Device *device, VkSemaphore handle, uint64_t value, bool *is_over)
{
    os_mutex_lock(&device->mutex);
    Timeline *timeline = semaphore_find_timeline(device, handle);
    *is_over = timeline && reach(device, timeline, value, KNOWLEDGE_SEEN);
    const uint64_t next = timeline ? polled_value(device, timeline, value) : 0;
    const bool is_due = next && vain_waits_count_poll(&timeline->waits, next);
    os_mutex_unlock(&device->mutex);
    return is_due ? next : 0;
}

Timeline *semaphore_hold_timeline(Device *device, VkSemaphore handle)
{
    os_mutex_lock(&device->mutex);
    Timeline *timeline = semaphore_find_timeline(device, handle);
    if (timeline)
        timeline->references++;
    os_mutex_unlock(&device->mutex);
    return timeline;
}

void semaphore_release_timeline(Device *device, Timeline *timeline)
{
    os_mutex_lock(&device->mutex);
    timeline_release(timeline);
    os_mutex_unlock(&device->mutex);
}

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

static ALWAYS_INLINE Operation add_batches(Queue *queue, Command command, uint32_t count,
                                           const void *batches, bool *uses_external)
{
    const Operation first = queue_next_submit(queue);
    QueueCall call = {queue, command, first, first, false};
    for (uint32_t i = 0; i < count; i++) {
        const Batch batch = batch_at(command, batches, i);
        if (i > 0 && !batch_is_empty(batch))
            call.operation = queue_next_submit(queue);
        add_waits(&call, &batch.waits);
        add_signals(&call, &batch.signals);
    }
    *uses_external = call.uses_external;
    return call.operation;
}

static NEVER_INLINE Operation add_any_batches(Queue *queue, Command command, uint32_t count,
                                              const void *batches, bool *uses_external)
{
    return add_batches(queue, command, count, batches, uses_external);
}

Operation semaphores_submit(Queue *queue, Command command, uint32_t count, const void *batches,
                            bool *uses_external)
{
    dependencies_lock(queue);
    /* The commonest kind gets code of its own. */
    Operation operation = command == COMMAND_SUBMIT && count == 1
                              ? add_batches(queue, COMMAND_SUBMIT, 1, batches, uses_external)
                              : add_any_batches(queue, command, count, batches, uses_external);
    os_mutex_unlock(&queue->device->mutex);
    return operation;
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
            note_failure(semaphore_find(queue->device, semaphore_list_handle(&batch.signals, j)),
                         SOURCE_FAILED_SUBMIT);
    }
    os_mutex_unlock(&queue->device->mutex);
}
