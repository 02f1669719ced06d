/* A signal operation, in one word so that threads read it whole. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A serial number on a queue, the queue's index, flags, and the kind. */
typedef uint64_t Operation;

typedef enum OperationKind {
    OPERATION_NONE,
    OPERATION_SUBMIT, /* or sparse binding */
    OPERATION_PRESENT,
    /* Its queue and serial are those of the image's last present, which ends before it does. */
    OPERATION_ACQUIRE,
} OperationKind;

/* What the host knows of the end of an operation. */
typedef enum Knowledge {
    KNOWLEDGE_NONE,
    KNOWLEDGE_OUT_OF_SIGHT, /* it may have been told, where the layer cannot look */
    KNOWLEDGE_SEEN,         /* it was told */
} Knowledge;

/* What the end of a wait proves. A zeroed one proves nothing. */
typedef struct Proof {
    Operation operation;
    struct Timeline *timeline; /* if not NULL, the signals that bring it to `value` */
    struct Fence *fence;       /* if not NULL, its acquire with the number `value` */
    uint64_t value;
} Proof;

enum {
    OPERATION_KIND_MASK = 3,
    /* The same call signals a semaphore, a moment before the fence. */
    OPERATION_AFTER_SEMAPHORE = 4,
    /* The call raises the queue's witness, no later than it signals the fence. */
    OPERATION_WITNESSED = 8,
    /* It does so before it signals any semaphore of its last batch, too. */
    OPERATION_WITNESS_LEADS = 16,
    OPERATION_QUEUE_SHIFT = 5,
    OPERATION_SERIAL_SHIFT = 17,
    OPERATION_MAX_QUEUES = 1 << (OPERATION_SERIAL_SHIFT - OPERATION_QUEUE_SHIFT),
};

static inline Operation operation_make(OperationKind kind, uint32_t queue, uint64_t serial)
{
    return serial << OPERATION_SERIAL_SHIFT | queue << OPERATION_QUEUE_SHIFT | (uint32_t)kind;
}

static inline OperationKind operation_kind(Operation operation)
{
    return (OperationKind)(operation & OPERATION_KIND_MASK);
}

static inline uint32_t operation_queue(Operation operation)
{
    return (operation >> OPERATION_QUEUE_SHIFT) & (OPERATION_MAX_QUEUES - 1);
}

static inline uint64_t operation_serial(Operation operation)
{
    return operation >> OPERATION_SERIAL_SHIFT;
}

/* Whether the two are of one kind and one queue, so that their serials can be compared. */
static inline bool operations_share_sequence(Operation first, Operation second)
{
    const Operation kind_and_queue =
        (OPERATION_MAX_QUEUES - 1) << OPERATION_QUEUE_SHIFT | OPERATION_KIND_MASK;
    return ((first ^ second) & kind_and_queue) == 0;
}
