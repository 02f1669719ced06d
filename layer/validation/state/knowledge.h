/* What the host knows to be done. It is told of a fence, a timeline value or a present, and work
 * that is done proves the signals that it waited for, on any queue.
 *
 * Calls only note the dependencies. knowledge_update() follows them, each once, when a fence looks
 * unseen or the notes have filled their ring. What does not fit in memory goes out of sight.
 *
 * The caller holds the device's mutex, except where it says otherwise. */
#pragma once

#include "state/device.h"

/* What the end of a wait proves. A zeroed one proves nothing. */
typedef struct Proof {
    Operation operation;
    struct Timeline *timeline; /* if not NULL, the signals that bring it to `value` */
    Fence *fence;              /* if not NULL, its acquire with the number `value` */
    uint64_t value;
} Proof;

/* The operation `serial` does not end before what `proof` stands for. */
typedef struct Dependency {
    uint64_t serial;
    Proof proof;
} Dependency;

/* These two need no lock. `operation` is not OPERATION_NONE. */
static inline Sequence *operation_sequence(Device *device, Operation operation)
{
    Queue *queue = &device->queues[operation_queue(operation)];
    return operation_kind(operation) == OPERATION_SUBMIT ? &queue->submits : &queue->presents;
}

static inline void operation_learn(Device *device, Operation operation, Knowledge knowledge)
{
    sequence_learn(operation_sequence(device, operation), operation_serial(operation), knowledge);
}

void knowledge_learn(Device *device, const Proof *proof, Knowledge knowledge);

/* Follows every dependency of what is seen or out of sight. */
void knowledge_update(Device *device);

/* The same, taking the mutex itself. */
void knowledge_lock_and_update(Device *device);

/* What is known of the fence's own operation, which is `operation`. Takes the mutex itself. */
Knowledge knowledge_of(Device *device, Fence *fence, Operation operation);

static inline Dependency *dependency_at(const Sequence *sequence, uint32_t index)
{
    return ring_at(&sequence->dependencies, index, sizeof(Dependency));
}

/* Private to dependency_add(). */
void dependency_keep(Device *device, Operation waiter, const Proof *proof);

/* Most waits are for an acquire whose image is long done with, or for the queue's own work. */
static inline bool proof_may_be_news(Device *device, Operation waiter, const Proof *proof)
{
    if (proof->timeline || proof->fence)
        return true;
    return proof->operation && !operations_share_sequence(proof->operation, waiter) &&
           operation_serial(proof->operation) >
               LOAD(operation_sequence(device, proof->operation)->seen);
}

/* `waiter` is the newest operation of its sequence. */
static inline void dependency_add(Device *device, Operation waiter, const Proof *proof)
{
    if (proof_may_be_news(device, waiter, proof))
        dependency_keep(device, waiter, proof);
}

/* Takes back the dependencies of the operations after `serial`. */
void dependencies_undo(Sequence *sequence, uint64_t serial);
void dependencies_free(Sequence *sequence);
