#include "progress/semaphore_calls.h"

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
static void consume(BinaryPayloads *binary)
{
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

void semaphore_exported(Device *device, VkSemaphore handle, bool by_copy)
{
    os_mutex_lock(&device->mutex);
    Semaphore *semaphore = semaphore_find(device, handle);
    if (semaphore && by_copy && !semaphore->timeline) {
        BinaryPayloads *binary = &semaphore->binary;
        knowledge_learn(device, &binary->signals[binary->has_temporary], KNOWLEDGE_OUT_OF_SIGHT);
        consume(binary);
    } else if (semaphore) {
        share(device, semaphore);
    }
    os_mutex_unlock(&device->mutex);
}

void semaphore_imported(Device *device, VkSemaphore handle, bool by_copy, bool temporary)
{
    if (!by_copy)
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
        } else {
            free(handle_map_remove(&device->semaphores, old->handle));
        }
        timeline_release(old);
    } else if (semaphore) {
        replace_payload(&semaphore->binary, temporary, !by_copy, &(Proof){0});
    }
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

void semaphores_reached(Device *device, const SemaphoreList *list, Knowledge knowledge)
{
    os_mutex_lock(&device->mutex);
    for (uint32_t i = 0; i < list->count; i++) {
        Timeline *timeline = semaphore_find_timeline(device, semaphore_list_handle(list, i));
        uint64_t value = semaphore_list_value(list, i);
        /* A value that nobody has submitted is not what ended a wait for any. */
        if (!timeline || (knowledge != KNOWLEDGE_SEEN &&
                          timeline_find(timeline, value) == timeline->signals.count))
            continue;
        timeline_learn(device, timeline, value, knowledge);
        if (knowledge == KNOWLEDGE_SEEN && value > timeline->host_waited)
            timeline->host_waited = value;
    }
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
            dependency_add(device, operation, &binary->signals[binary->has_temporary]);
            consume(binary);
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
    os_mutex_lock(&queue->device->mutex);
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
    }
    os_mutex_unlock(&queue->device->mutex);
}
