#include "progress/knowledge.h"

#include "os/call_site.h"

#include <stdlib.h>
#include <string.h>

void knowledge_learn(Device *device, const Proof *proof, Knowledge knowledge)
{
    if (proof->timeline)
        timeline_learn(device, proof->timeline, proof->value, knowledge);
    if (proof->operation)
        operation_learn_by_semaphore(device, proof->operation, knowledge);
    if (!proof->fence || LOAD(proof->fence->acquire) >> ACQUIRE_NUMBER_SHIFT != proof->value)
        return;
    if (knowledge == KNOWLEDGE_OUT_OF_SIGHT)
        atomic_fetch_or(&proof->fence->acquire, ACQUIRE_SEMAPHORE_OUT_OF_SIGHT);
    fence_learn_of_acquire(proof->fence, knowledge);
}

static void release(const Dependency *dependency)
{
    timeline_release(dependency->proof.timeline);
    free(dependency->note);
}

static void retire_oldest(Device *device, Sequence *sequence, Knowledge knowledge)
{
    const Dependency *oldest = dependency_at(sequence, 0);
    knowledge_learn(device, &oldest->proof, knowledge);
    release(oldest);
    ring_drop_oldest(&sequence->dependencies);
    sequence->dependencies_out_of_sight -= sequence->dependencies_out_of_sight > 0;
    for (size_t i = 0; i < COUNT_OF(sequence->dependencies_met); i++)
        sequence->dependencies_met[i] -= sequence->dependencies_met[i] > 0;
}

/* Returns whether there was anything to follow. */
static bool follow(Device *device, Sequence *sequence)
{
    const Ring *ring = &sequence->dependencies;
    bool followed = false;
    while (ring->count > 0 && dependency_at(sequence, 0)->serial <= LOAD(sequence->seen)) {
        retire_oldest(device, sequence, KNOWLEDGE_SEEN);
        followed = true;
    }
    while (sequence->dependencies_out_of_sight < ring->count) {
        const Dependency *next = dependency_at(sequence, sequence->dependencies_out_of_sight);
        if (next->serial > larger(LOAD(sequence->out_of_sight), LOAD(sequence->may_have_begun)))
            break;
        if (next->proof.timeline)
            timeline_lose_sight(device, next->proof.timeline, next->proof.value, sequence);
        else
            knowledge_learn(device, &next->proof, KNOWLEDGE_OUT_OF_SIGHT);
        sequence->dependencies_out_of_sight++;
        followed = true;
    }
    return followed;
}

void knowledge_update(Device *device)
{
    for (bool again = true; again;) {
        again = false;
        for (uint32_t i = 0; i < device->queue_count; i++) {
            again |= follow(device, &device->queues[i].submits);
            again |= follow(device, &device->queues[i].presents);
        }
    }
}

void knowledge_lock_and_update(Device *device)
{
    os_mutex_lock(&device->mutex);
    knowledge_update(device);
    os_mutex_unlock(&device->mutex);
}

static bool is_unordered(Device *device, Operation operation)
{
    return LOAD(device->queues[operation_queue(operation)].unordered);
}

Knowledge knowledge_of(Device *device, Fence *fence, Operation operation)
{
    knowledge_lock_and_update(device);
    const Sequence *sequence = operation_sequence(device, operation);
    const uint64_t serial = operation_serial(operation);
    const bool is_acquire = operation_kind(operation) == OPERATION_ACQUIRE;
    const uint64_t acquire = is_acquire ? LOAD(fence->acquire) : 0;
    if (is_acquire ? acquire & KNOWLEDGE_SEEN : serial <= LOAD(sequence->seen))
        return KNOWLEDGE_SEEN;
    if (is_acquire ? acquire & KNOWLEDGE_OUT_OF_SIGHT
                   : serial <= LOAD(sequence->out_of_sight) || is_unordered(device, operation))
        return KNOWLEDGE_OUT_OF_SIGHT;
    return KNOWLEDGE_NONE;
}

bool knowledge_may_be_ahead(Device *device, Fence *fence, Operation operation)
{
    if (!(operation & OPERATION_AFTER_SEMAPHORE))
        return false;
    if (operation_kind(operation) == OPERATION_ACQUIRE)
        return (LOAD(fence->acquire) & ACQUIRE_SEMAPHORE_OUT_OF_SIGHT) != 0;
    Queue *queue = operation_on_queue(device, operation);
    const uint64_t serial = operation_serial(operation);
    /* An event of the queue's next call can precede this fence, unless one thread runs both. */
    const bool by_event =
        serial < LOAD(queue->submits.may_have_begun) && !device->capabilities.is_software;
    /* Only semaphores order a sparse binding with the other calls of its queue. */
    const bool by_sparse = serial <= LOAD(queue->last_sparse);
    return by_event || by_sparse || LOAD(queue->unordered) ||
           queue_semaphores_are_out_of_sight(queue, serial);
}

void knowledge_event_was_read(Device *device)
{
    for (uint32_t i = 0; i < device->queue_count; i++) {
        Sequence *submits = &device->queues[i].submits;
        raise_to(&submits->may_have_begun, LOAD(submits->submitted));
        sequence_learn(submits, LOAD(submits->self_awaited), KNOWLEDGE_OUT_OF_SIGHT);
    }
}

void knowledge_make_room(Device *device, Timeline *timeline)
{
    timeline_drop_seen(device, timeline);
    if (ring_is_crowded(&timeline->signals)) {
        knowledge_update(device);
        timeline_make_room(device, timeline);
    }
}

void knowledge_set_timeline(Device *device, Timeline *timeline, uint64_t value)
{
    /* Waits that are over were ended by the signals that are about to be dropped. */
    if (timeline->signals.count > 0 && timeline_signal_at(timeline, 0)->value <= value)
        knowledge_update(device);
    timeline_set(timeline, value);
}

static COLD bool make_room(Device *device, Sequence *sequence)
{
    Ring *ring = &sequence->dependencies;
    knowledge_update(device);
    if (ring_is_crowded(ring))
        ring_grow(ring, sizeof(Dependency));
    if (ring->count > 0 && ring_is_full(ring))
        retire_oldest(device, sequence, KNOWLEDGE_OUT_OF_SIGHT);
    return !ring_is_full(ring);
}

void dependencies_find_site(Queue *queue)
{
    const void *site = os_call_site();
    char text[sizeof queue->site] = "";
    if (site)
        os_describe_site(site, text, sizeof text);
    os_mutex_lock(&queue->device->mutex);
    memcpy(queue->site, text, sizeof text);
    queue->site_address = site;
    os_mutex_unlock(&queue->device->mutex);
}

static COLD char *make_note(const Queue *queue)
{
    Text text;
    text_init(&text);
    if (queue->labels.count > 0) {
        text_add(&text, "labels ");
        debug_labels_describe(&queue->labels, &text);
    }
    if (queue->site[0])
        text_add(&text, "%sat %s", text.length > 0 ? "; " : "", printable(queue->site).text);
    char *copy = malloc(text.length + 1);
    if (copy)
        memcpy(copy, text.data, text.length + 1);
    text_free(&text);
    return copy;
}

Dependency *dependency_keep(Device *device, Operation waiter, const Proof *proof)
{
    Sequence *sequence = operation_sequence(device, waiter);
    if (proof->timeline && proof->value <= proof->timeline->reached)
        return NULL;
    if (is_unordered(device, waiter) ||
        (ring_is_full(&sequence->dependencies) && !make_room(device, sequence))) {
        knowledge_learn(device, proof, KNOWLEDGE_OUT_OF_SIGHT);
        return NULL;
    }
    const Queue *queue = operation_on_queue(device, waiter);
    Dependency *kept = dependency_at(sequence, sequence->dependencies.count++);
    *kept = (Dependency){
        .serial = operation_serial(waiter),
        .proof = *proof,
        .note = UNLIKELY(queue->labels.count > 0 || queue->site[0]) ? make_note(queue) : NULL,
        .source = proof->timeline ? SOURCE_TIMELINE : SOURCE_WORK,
    };
    if (proof->timeline)
        proof->timeline->references++;
    return kept;
}

void dependencies_undo(Sequence *sequence, uint64_t serial)
{
    Ring *ring = &sequence->dependencies;
    while (ring->count > 0 && dependency_at(sequence, ring->count - 1)->serial > serial)
        release(dependency_at(sequence, --ring->count));
    if (sequence->dependencies_out_of_sight > ring->count)
        sequence->dependencies_out_of_sight = ring->count;
    for (size_t i = 0; i < COUNT_OF(sequence->dependencies_met); i++)
        sequence->dependencies_met[i] =
            (uint32_t)smaller(sequence->dependencies_met[i], ring->count);
}

void dependencies_free(Sequence *sequence)
{
    dependencies_undo(sequence, 0);
    ring_free(&sequence->dependencies);
}
