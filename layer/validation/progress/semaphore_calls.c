#include "progress/semaphore_calls.h"

#include "progress/holdings.h"
#include "progress/knowledge.h"

#include <stdlib.h>

static void share(Device *device, Semaphore *semaphore)
{
    BinaryPayloads *binary = &semaphore->binary;
    if (semaphore->timeline)
        timeline_share(device, semaphore->timeline);
    /* Both payloads, since Mesa goes back to the permanent one at an export. */
    for (int index = 0; index <= binary->has_temporary; index++) {
        binary->shared[index] = true;
        knowledge_learn(device, &binary->signals[index], KNOWLEDGE_OUT_OF_SIGHT);
    }
}

/* A wait takes the signal, and brings the permanent payload back. */
static void consume(BinaryPayloads *binary, SignalSource taker)
{
    binary->source = (uint8_t)taker;
    binary->signals[binary->has_temporary] = (Proof){0};
    binary->has_temporary = false;
}

static void replace_payload(BinaryPayloads *binary, bool temporary, bool shared,
                            const Proof *signal)
{
    binary->signals[temporary] = *signal;
    binary->shared[temporary] = shared;
    binary->has_temporary = temporary;
}

static void note_identity(Device *device, Semaphore *semaphore, uint64_t identity)
{
    if (!device->launcher.device)
        return;
    if (semaphore->timeline) {
        semaphore->timeline->identity = identity ? identity : semaphore->timeline->identity;
        holdings_add(device, (Holding){.kind = HOLDING_TIMELINE, .timeline = semaphore->timeline});
    } else {
        holdings_add(device, (Holding){.kind = HOLDING_SEMAPHORE,
                                       .is_temporary = semaphore->binary.has_temporary,
                                       .handle = semaphore->entry.handle,
                                       .identity = identity});
    }
}

void semaphore_exported(Device *device, VkSemaphore handle, const SemaphoreHandle *exported)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    if (semaphore && exported->is_sync_fd && !semaphore->timeline) {
        BinaryPayloads *binary = &semaphore->binary;
        const Proof *signal = &binary->signals[binary->has_temporary];
        knowledge_learn(device, signal, KNOWLEDGE_OUT_OF_SIGHT);
        if (exported->identity)
            holdings_add(device, (Holding){.kind = HOLDING_EXPORTED_SYNC_FD,
                                           .identity = exported->identity,
                                           .operation = signal->operation});
        consume(binary, SOURCE_TAKEN_BY_EXPORT);
    } else if (semaphore) {
        share(device, semaphore);
        note_identity(device, semaphore, exported->identity);
    }
    os_mutex_unlock(&device->mutex);
}

void semaphore_imported(Device *device, VkSemaphore handle, const SemaphoreHandle *imported)
{
    if (!imported->is_sync_fd)
        STORE(device->shares_semaphores, true);
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    if (semaphore && semaphore->timeline) {
        /* Earlier waits keep the old payload, and the new one's value is anybody's guess. */
        Timeline *old = semaphore->timeline;
        semaphore->timeline = timeline_create(old->handle, 0);
        if (semaphore->timeline) {
            STORE(semaphore->timeline->name, atomic_exchange(&old->name, NULL));
            share(device, semaphore);
            note_identity(device, semaphore, imported->identity);
        } else {
            free(handle_map_remove(&device->semaphores, old->handle));
        }
        timeline_release(old);
    } else if (semaphore) {
        BinaryPayloads *binary = &semaphore->binary;
        replace_payload(binary, imported->is_temporary, !imported->is_sync_fd, &(Proof){0});
        binary->source = imported->fd == -1 ? SOURCE_WORK : SOURCE_SYNC_FD;
        binary->sync_fd = imported->fd;
        note_identity(device, semaphore, imported->identity);
    }
    os_mutex_unlock(&device->mutex);
}

static void note_failure(Device *device, VkSemaphore handle, SignalSource failure)
{
    Semaphore *semaphore = semaphore_find(device, handle);
    if (semaphore && semaphore->binary.source < SOURCE_SYNC_FD)
        semaphore->binary.source = (uint8_t)failure;
}

void semaphore_not_acquired(Device *device, VkSemaphore handle)
{
    os_mutex_lock(&device->mutex);
    note_failure(device, handle, SOURCE_FAILED_ACQUIRE);
    os_mutex_unlock(&device->mutex);
}

void semaphore_acquired(Device *device, VkSemaphore handle, const Proof *proof)
{
    Semaphore *semaphore = semaphore_find(device, handle);
    if (semaphore && !semaphore->timeline)
        replace_payload(&semaphore->binary, true, false, proof);
    else
        knowledge_learn(device, proof, KNOWLEDGE_OUT_OF_SIGHT);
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

/* `call` is the first operation of the queue call. */
static ALWAYS_INLINE BinaryPayloads *begin_change(Semaphore *semaphore, Operation call)
{
    if (semaphore->changed_by != call) {
        semaphore->changed_by = call;
        semaphore->before = semaphore->binary;
    }
    return &semaphore->binary;
}

/* The signal is not one of this device's work or swapchains. */
static NEVER_INLINE void add_foreign_wait(Device *device, Operation operation,
                                          const Semaphore *semaphore)
{
    const BinaryPayloads *binary = &semaphore->binary;
    const SignalSource source =
        binary->shared[binary->has_temporary] ? SOURCE_SHARED : binary->source;
    Dependency *kept =
        source == SOURCE_WORK ? NULL : dependency_keep(device, operation, &(Proof){0});
    if (!kept)
        return;
    kept->source = (uint8_t)source;
    kept->semaphore = semaphore->entry.handle;
    kept->sync_fd = binary->sync_fd;
    if (source >= SOURCE_SYNC_FD)
        kept->identity =
            holdings_identity(device, HOLDING_SEMAPHORE, kept->semaphore, binary->has_temporary);
}

static ALWAYS_INLINE void add_waits(Device *device, Operation call, Operation operation,
                                    const SemaphoreList *waits)
{
    for (uint32_t i = 0; i < waits->count; i++) {
        Semaphore *semaphore = semaphore_find(device, semaphore_list_handle(waits, i));
        if (semaphore && semaphore->timeline) {
            dependency_add(
                device, operation,
                &(Proof){.timeline = semaphore->timeline, .value = semaphore_list_value(waits, i)});
        } else if (semaphore) {
            BinaryPayloads *binary = begin_change(semaphore, call);
            const Proof *signal = &binary->signals[binary->has_temporary];
            Dependency *kept = dependency_add(device, operation, signal);
            if (kept)
                kept->semaphore = semaphore->entry.handle;
            else if (!signal->operation && !signal->value)
                add_foreign_wait(device, operation, semaphore);
            consume(binary, SOURCE_TAKEN_BY_WAIT);
        }
    }
}

static NEVER_INLINE void lose_sight_of(Device *device, Operation operation)
{
    operation_learn_by_semaphore(device, operation, KNOWLEDGE_OUT_OF_SIGHT);
}

static ALWAYS_INLINE void add_signals(Device *device, Operation call, Operation operation,
                                      const SemaphoreList *signals)
{
    for (uint32_t i = 0; i < signals->count; i++) {
        Semaphore *semaphore = semaphore_find(device, semaphore_list_handle(signals, i));
        if (semaphore && semaphore->timeline) {
            knowledge_add_signal(device, semaphore->timeline, semaphore_list_value(signals, i),
                                 operation);
            continue;
        }
        BinaryPayloads *binary = semaphore ? begin_change(semaphore, call) : NULL;
        if (binary)
            binary->signals[binary->has_temporary] = (Proof){.operation = operation};
        if (!binary || binary->shared[binary->has_temporary])
            lose_sight_of(device, operation);
    }
}

void semaphores_wait(Device *device, Operation present, const SemaphoreList *waits)
{
    add_waits(device, present, present, waits);
}

static ALWAYS_INLINE Operation add_batches(Queue *queue, Command command, uint32_t count,
                                           const void *batches)
{
    Device *device = queue->device;
    const Operation call = queue_next_submit(queue);
    Operation operation = call;
    for (uint32_t i = 0; i < count; i++) {
        const Batch batch = batch_at(command, batches, i);
        if (i > 0 && !batch_is_empty(batch))
            operation = queue_next_submit(queue);
        add_waits(device, call, operation, &batch.waits);
        add_signals(device, call, operation, &batch.signals);
    }
    return operation;
}

static NEVER_INLINE Operation add_any_batches(Queue *queue, Command command, uint32_t count,
                                              const void *batches)
{
    return add_batches(queue, command, count, batches);
}

Operation semaphores_submit(Queue *queue, Command command, uint32_t count, const void *batches)
{
    dependencies_lock(queue);
    /* The commonest kind gets code of its own. */
    Operation operation = command == COMMAND_SUBMIT && count == 1
                              ? add_batches(queue, COMMAND_SUBMIT, 1, batches)
                              : add_any_batches(queue, command, count, batches);
    os_mutex_unlock(&queue->device->mutex);
    return operation;
}

void semaphores_undo(Device *device, Operation call, const SemaphoreList *list)
{
    for (uint32_t i = 0; i < list->count; i++) {
        Semaphore *semaphore = semaphore_find(device, semaphore_list_handle(list, i));
        if (semaphore && semaphore->timeline)
            timeline_undo_signals(device, semaphore->timeline, call);
        else if (semaphore && semaphore->changed_by == call)
            semaphore->binary = semaphore->before;
    }
}

void semaphores_undo_submit(Queue *queue, uint64_t serial, Command command, uint32_t count,
                            const void *batches)
{
    const Operation call = operation_make(OPERATION_SUBMIT, queue->index, serial + 1);
    os_mutex_lock(&queue->device->mutex);
    dependencies_undo(&queue->submits, serial);
    for (uint32_t i = 0; i < count; i++) {
        const Batch batch = batch_at(command, batches, i);
        semaphores_undo(queue->device, call, &batch.waits);
        semaphores_undo(queue->device, call, &batch.signals);
        for (uint32_t j = 0; j < batch.signals.count; j++)
            note_failure(queue->device, semaphore_list_handle(&batch.signals, j),
                         SOURCE_FAILED_SUBMIT);
    }
    os_mutex_unlock(&queue->device->mutex);
}
