/* What the layer knows of one fence. As with its SyncObject, there is no lock. */
#pragma once

#include "state/debug_name.h"
#include "state/operation.h"
#include "state/sync_object.h"
#include "state/vain_waits.h"

enum {
    ACQUIRE_SEMAPHORE_OUT_OF_SIGHT = 4,
    ACQUIRE_NUMBER_SHIFT = 3,
};

/* The first cache line is read when other fences are looked up, and seldom written. */
typedef struct Fence {
    _Alignas(64) _Atomic uint64_t handle; /* 0 once destroyed */
    _Atomic(struct Fence *) next;         /* in the table's bucket */
    struct Fence *next_unused;
    uint64_t destroyed_handle;
    DebugName name;
    struct TracedFence *traced; /* NULL in a new record; guarded by OS_LOCK_TRACE */
    bool has_allocator;
    _Atomic bool reported_race;

    _Alignas(64) _Atomic Operation operation; /* the last that this handle was given */
    /* A thread that is in a driver call on the fence, as its id and the command, or 0. Of several
     * that may overlap, only one is kept. */
    _Atomic uint64_t exclusive_caller, concurrent_caller;
    VainWaits waits;
    SyncObject sync;
    /* Acquires end in any order, so the fence keeps the number of its last, shifted, and below it
     * the bits of each Knowledge that the host has had of it, and
     * ACQUIRE_SEMAPHORE_OUT_OF_SIGHT. */
    _Atomic uint64_t acquire;
} Fence;

static inline HeldPayload *fence_active_payload(Fence *fence)
{
    return sync_active_payload(&fence->sync);
}

static inline void fence_learn_of_acquire(Fence *fence, Knowledge knowledge)
{
    atomic_fetch_or(&fence->acquire, (uint64_t)knowledge);
}
