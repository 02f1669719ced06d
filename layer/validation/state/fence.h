/* What the layer knows of one fence.
 *
 * There is no lock. Vulkan lets threads wait on, poll and export a fence while another submits it,
 * so each field is atomic, and a race can only make the layer more lenient. */
#pragma once

#include "origin/handle_type.h"
#include "origin/payload.h"
#include "state/debug_name.h"
#include "state/history.h"

/* What this fence handle's own calls say. If the payload is shared, it may be out of date. */
typedef enum Signal {
    SIGNAL_NONE,  /* unsignaled, with no signal pending */
    SIGNAL_GIVEN, /* signaled, or about to be */
    SIGNAL_SEEN,  /* the application has seen it signaled */
    SIGNAL_UNKNOWN,
} Signal;

/* How a payload reached a fence: one of these, or the handle type that it was imported as. */
enum {
    ROUTE_CREATED = 0,
    ROUTE_ACQUIRED = 0x80,
};

/* A fence's hold on a payload. */
typedef struct Slot {
    _Atomic(Payload *) payload;
    _Atomic uint8_t export_types; /* those it was created with; all of them if unknown */
    _Atomic uint8_t route;
    _Atomic uint8_t signal;
    _Atomic bool shared; /* by reference: others can signal and reset it unseen */
} Slot;

/* The signal operation that this fence handle was last given, in one word so that threads read it
 * whole: a queue's serial number, the queue's index, the kind, and whether it is racy. */
typedef uint64_t Operation;

typedef enum OperationKind {
    OPERATION_NONE,
    OPERATION_SUBMIT, /* or sparse binding */
    OPERATION_PRESENT,
    OPERATION_ACQUIRE,
} OperationKind;

enum {
    OPERATION_KIND_MASK = 3,
    /* The same call signals a semaphore that the host may see, a moment before the fence. */
    OPERATION_RACY = 4,
    OPERATION_MAX_QUEUES = 1 << 13,
};

static inline Operation operation_make(OperationKind kind, bool racy, uint32_t queue,
                                       uint64_t serial)
{
    return serial << 16 | queue << 3 | (racy ? OPERATION_RACY : 0) | (uint32_t)kind;
}

static inline OperationKind operation_kind(Operation operation)
{
    return (OperationKind)(operation & OPERATION_KIND_MASK);
}

static inline uint32_t operation_queue(Operation operation)
{
    return (operation >> 3) & (OPERATION_MAX_QUEUES - 1);
}

static inline uint64_t operation_serial(Operation operation)
{
    return operation >> 16;
}

/* Three cache lines. The first is read when other fences are looked up, and seldom written. */
typedef struct Fence {
    _Alignas(64) _Atomic uint64_t handle; /* 0 once destroyed */
    _Atomic(struct Fence *) next;         /* in the table's bucket */
    struct Fence *next_unused;
    uint64_t destroyed_handle;
    DebugName name;
    bool has_allocator;
    _Atomic bool exported_nt_handle;

    _Alignas(64) _Atomic Operation operation;
    _Atomic bool has_temporary;
    Slot slots[2]; /* permanent, temporary */
    History history;
} Fence;

static inline Slot *fence_slot(Fence *fence)
{
    return &fence->slots[LOAD(fence->has_temporary)];
}
