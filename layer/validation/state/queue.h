/* How far a queue has got, as far as the host can know. Thread-safe, given that Vulkan lets only
 * one thread at a time submit to a queue. */
#pragma once

#include "state/debug_name.h"
#include "state/operation.h"
#include "state/ring.h"

/* Operations that end in the order of their serial numbers, which start at 1. So what is known of
 * one holds for all before it. */
typedef struct Sequence {
    _Atomic uint64_t submitted;
    _Atomic uint64_t seen;
    _Atomic uint64_t out_of_sight;
    _Atomic uint64_t may_have_begun; /* the host may know that the waits up to here are over */
    _Atomic uint64_t
        self_awaited; /* the latest that later work here waits for, by a binary semaphore */

    /* For progress/knowledge.c, under the device's mutex. */
    Ring dependencies;
    uint32_t dependencies_out_of_sight; /* how many of the oldest have been followed as that */
    uint32_t dependencies_met[2];       /* and how many are met, by each Certainty */
} Sequence;

enum {
    SEMAPHORE_MARKS = 64
};

/* For progress/witness.c. */
typedef struct Witness {
    PFN_vkWaitSemaphores wait;                /* by the name that the device has enabled */
    _Atomic uint64_t semaphore;               /* made when first needed */
    _Atomic uint64_t submitted;               /* the serial of the last call that had it */
    _Atomic Operation calls[SEMAPHORE_MARKS]; /* the latest that had it, by serial modulo that */
} Witness;

typedef struct Queue {
    struct Device *device;
    _Atomic(VkQueue) handle; /* set on first use */
    uint32_t index;          /* among the device's queues */
    /* Threads may submit to it at once, so its serials say little, and all its work is out of
     * sight. */
    _Atomic bool unordered;
    _Atomic bool is_shown; /* in a graph */
    DebugName name;
    DebugLabels labels;
    struct TracedQueue *traced; /* guarded by OS_LOCK_TRACE */
    /* A cache line: what follows is written on each submit, and the above is read by any thread. */
    char padding_before[64];

    Sequence submits;  /* batches and fences, of sparse bindings too */
    Sequence presents; /* a later submit does not wait for these */
    Witness witness;
    _Atomic uint64_t last_sparse; /* the serial of the last sparse binding that had semaphores */
    /* By a submit's serial modulo their number: the latest whose own semaphores are out of sight.
     */
    _Atomic uint64_t semaphore_marks[SEMAPHORE_MARKS];
    /* Of its latest call with semaphores, or "" and NULL; under the device's mutex. */
    char site[256];
    const void *site_address;
    char padding_after[64];
} Queue;

static inline void raise_to(_Atomic uint64_t *mark, uint64_t serial)
{
    uint64_t old = LOAD(*mark);
    while (old < serial && !atomic_compare_exchange_weak(mark, &old, serial))
        continue;
}

/* For the submitting thread. */
static inline uint64_t sequence_next_serial(Sequence *sequence)
{
    uint64_t serial = LOAD(sequence->submitted) + 1;
    STORE(sequence->submitted, serial);
    return serial;
}

/* Under the device's mutex. */
static inline void sequence_note_self_wait(Sequence *sequence, uint64_t serial)
{
    STORE(sequence->self_awaited, larger(LOAD(sequence->self_awaited), serial));
}

static inline Operation queue_next_submit(Queue *queue)
{
    return operation_make(OPERATION_SUBMIT, queue->index, sequence_next_serial(&queue->submits));
}

/* `knowledge` is not KNOWLEDGE_NONE. */
static inline void sequence_learn(Sequence *sequence, uint64_t serial, Knowledge knowledge)
{
    if (knowledge == KNOWLEDGE_SEEN)
        raise_to(&sequence->seen, serial);
    else if (serial > LOAD(sequence->seen))
        raise_to(&sequence->out_of_sight, serial);
}

/* May be true of an old submit for the sake of a later one. */
static inline bool queue_semaphores_are_out_of_sight(Queue *queue, uint64_t serial)
{
    return serial <= LOAD(queue->semaphore_marks[serial % SEMAPHORE_MARKS]);
}

static inline void queue_note_idle(Queue *queue)
{
    raise_to(&queue->submits.seen, LOAD(queue->submits.submitted));
    raise_to(&queue->presents.seen, LOAD(queue->presents.submitted));
}
