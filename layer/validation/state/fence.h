/* What the layer knows of one fence.
 *
 * There is no lock. Waits, status queries and exports may overlap, and programs do race them with
 * submits, so each field is atomic, and a race can only make the layer more lenient. */
#pragma once

#include "origin/handle_type.h"
#include "origin/payload.h"
#include "state/debug_name.h"
#include "state/history.h"
#include "state/operation.h"
#include "state/vain_waits.h"

/* What this fence handle's own calls say. If the payload is shared, it may be out of date. */
typedef enum Signal {
    SIGNAL_NONE,            /* unsignaled, with no signal pending */
    SIGNAL_PENDING_OR_DONE, /* signaled, or about to be */
    SIGNAL_SEEN,            /* the application has seen it signaled */
    SIGNAL_UNKNOWN,
} Signal;

/* How a payload reached a fence: one of these, or the handle type that it was imported as. */
enum {
    NOT_IMPORTED = 0,
    IMPORTED_BY_ACQUIRE = 0x80,
};

/* A fence's hold on a payload. */
typedef struct HeldPayload {
    _Atomic(Payload *) payload;
    _Atomic uint8_t export_types; /* those it was created with; all of them if unknown */
    _Atomic uint8_t imported_as;
    _Atomic uint8_t signal;
    _Atomic bool shared; /* by reference: others can signal and reset it unseen */
} HeldPayload;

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
    _Atomic bool exported_nt_handle;
    _Atomic bool reported_race;

    _Alignas(64) _Atomic Operation operation; /* the last that this handle was given */
    _Atomic bool has_temporary;
    /* The temporary payload's record stands for either payload, since the driver may have dropped
     * its own. */
    _Atomic bool may_have_dropped_temporary;
    /* A thread that is in a driver call on the fence, as its id and the command, or 0. Of several
     * that may overlap, only one is kept. */
    _Atomic uint64_t exclusive_caller, concurrent_caller;
    VainWaits waits;
    HeldPayload payloads[2]; /* permanent, temporary */
    History history;
    /* Acquires end in any order, so the fence keeps the number of its last, shifted, and below it
     * the bits of each Knowledge that the host has had of it, and
     * ACQUIRE_SEMAPHORE_OUT_OF_SIGHT. */
    _Atomic uint64_t acquire;
} Fence;

static inline HeldPayload *fence_active_payload(Fence *fence)
{
    return &fence->payloads[LOAD(fence->has_temporary)];
}

/* It is private and unsignaled, and has no signal pending. */
static inline bool fence_cannot_signal(Fence *fence)
{
    const HeldPayload *held = fence_active_payload(fence);
    return LOAD(held->signal) == SIGNAL_NONE && !LOAD(held->shared);
}

static inline void fence_learn_of_acquire(Fence *fence, Knowledge knowledge)
{
    atomic_fetch_or(&fence->acquire, (uint64_t)knowledge);
}
