/* How far a queue has got, as far as the application can know. Its fence signal operations are
 * numbered from 1 in the order of submission. Thread-safe, given that Vulkan lets only one thread
 * at a time submit to a queue. */
#pragma once

#include "state/debug_name.h"
#include "state/witness.h"

typedef struct Queue {
    struct Device *device;
    _Atomic(VkQueue) handle; /* set on first use */
    uint32_t index;          /* among the device's queues */
    DebugName name;
    DebugLabels labels;
    char apart[64]; /* What follows is written on each submit; the above is read by any thread. */

    _Atomic uint64_t submitted;
    _Atomic uint64_t seen;       /* the application has seen this operation complete */
    _Atomic uint64_t observable; /* it may have seen this one complete, unknown to the layer */
    _Atomic uint64_t idle;       /* the last one before a wait for idle */
    WitnessPool witnesses;
    char apart_from_next[64];
} Queue;

static inline void queue_raise(_Atomic uint64_t *mark, uint64_t serial)
{
    uint64_t old = LOAD(*mark);
    while (old < serial && !atomic_compare_exchange_weak(mark, &old, serial))
        continue;
}

static inline uint64_t queue_next_serial(Queue *queue)
{
    uint64_t serial = LOAD(queue->submitted) + 1;
    STORE(queue->submitted, serial);
    return serial;
}

/* For the submitting thread: the application will be able to tell when all work so far is done. */
static inline void queue_make_observable(Queue *queue)
{
    STORE(queue->observable, LOAD(queue->submitted));
}

static inline void queue_note_idle(Queue *queue)
{
    uint64_t serial = LOAD(queue->submitted);
    queue_raise(&queue->seen, serial);
    queue_raise(&queue->idle, serial);
}
