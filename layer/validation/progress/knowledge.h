/* What the host knows to be done. It is told of a fence, a timeline value or a present, and work
 * that is done proves the signals that it waited for, on any queue.
 *
 * Work is out of sight if its fence or semaphore is shared, was exported as a sync fd, or was part
 * of a wait for any, and so is earlier work on its queue and the work that it waited for. All work
 * of an internally synchronized queue is too. See also knowledge_event_was_read().
 *
 * Calls only note the dependencies. knowledge_update() follows them, each once, when a fence looks
 * unseen or the notes have filled their ring. What does not fit in memory goes out of sight.
 *
 * The caller holds the device's mutex, except where it says otherwise. */
#pragma once

#include "state/timeline.h"

/* The operation `serial` does not end before what `proof` stands for. */
typedef struct Dependency {
    uint64_t serial;
    Proof proof;

    /* Only for the graph of a hang. With a SignalSource other than work or a timeline, the proof is
     * empty. */
    uint64_t semaphore; /* its handle, or 0 */
    uint64_t identity;  /* of a payload from elsewhere, or 0 */
    char *note;         /* the queue's labels at the time and the call's site, in words; or NULL */
    int32_t sync_fd;
    uint8_t source;
} Dependency;

void knowledge_learn(Device *device, const Proof *proof, Knowledge knowledge);

/* Follows every dependency of what is seen or out of sight. */
void knowledge_update(Device *device);

/* The same, taking the mutex itself. */
void knowledge_lock_and_update(Device *device);

/* What is known of `operation`. Only an acquire's needs its `fence`. Takes the mutex itself. */
Knowledge knowledge_of(Device *device, Fence *fence, Operation operation);

/* After knowledge_of() has found it out of sight: whether the host's route may be a semaphore of
 * the same call, and so a moment ahead of the fence. Every other route follows the fence. Needs no
 * lock. It may be so where:
 *
 * - the semaphore is itself out of sight, or such work on another queue has waited for it;
 * - nothing else orders the queue's calls: it is internally synchronized, or this call or a later
 *   one is a sparse binding with semaphores;
 * - on a GPU, the program has polled an event since the queue's next call. */
bool knowledge_may_be_ahead(Device *device, Fence *fence, Operation operation);

/* A command may have set or reset that event, and the layer does not know which batch has the
 * command. So the host may know that any submitted wait is over, though not that any work is done
 * which nothing waited for. Needs no lock. */
void knowledge_event_was_read(Device *device);

/* Private to knowledge_add_signal(). */
void knowledge_make_room(Device *device, Timeline *timeline);

/* timeline_add_signal() and timeline_set(), after following what they could make the layer forget.
 */
static inline void knowledge_add_signal(Device *device, Timeline *timeline, uint64_t value,
                                        Operation operation)
{
    if (UNLIKELY(ring_is_full(&timeline->signals)))
        knowledge_make_room(device, timeline);
    timeline_add_signal(device, timeline, value, operation);
}
void knowledge_set_timeline(Device *device, Timeline *timeline, uint64_t value);

static inline Dependency *dependency_at(const Sequence *sequence, uint32_t index)
{
    return ring_at(&sequence->dependencies, index, sizeof(Dependency));
}

/* Private to dependencies_lock(). */
COLD void dependencies_find_site(Queue *queue);

/* Takes the device's mutex for a queue call. Finding its site takes the dynamic linker's lock,
 * under which a library's constructor may call Vulkan, and so must come first. */
static inline void dependencies_lock(Queue *queue)
{
    if (UNLIKELY(device_instance(queue->device)->settings->backtraces))
        dependencies_find_site(queue);
    os_mutex_lock(&queue->device->mutex);
}

/* As dependency_add(), whatever the proof is worth. */
Dependency *dependency_keep(Device *device, Operation waiter, const Proof *proof);

/* Most waits are for an acquire whose image is long done with, or for the queue's own work. */
static inline bool proof_may_be_news(Device *device, Operation waiter, const Proof *proof)
{
    if (proof->timeline || proof->fence)
        return true;
    return proof->operation && !operations_share_sequence(proof->operation, waiter) &&
           operation_serial(proof->operation) >
               LOAD(operation_sequence(device, proof->operation)->seen);
}

/* `waiter` is the newest operation of its sequence. Returns the record, if one is kept, for the
 * caller to name its semaphore. */
static inline Dependency *dependency_add(Device *device, Operation waiter, const Proof *proof)
{
    if (proof_may_be_news(device, waiter, proof))
        return dependency_keep(device, waiter, proof);
    if (operations_share_sequence(proof->operation, waiter))
        sequence_note_self_wait(operation_sequence(device, waiter),
                                operation_serial(proof->operation));
    return NULL;
}

/* Takes back the dependencies of the operations after `serial`. */
void dependencies_undo(Sequence *sequence, uint64_t serial);
void dependencies_free(Sequence *sequence);
