/* What the layer knows of one semaphore. Records are reused but not freed until the device is, so a
 * Semaphore pointer is safe to read through whatever other threads do. Thread-safe, except where it
 * says. */
#pragma once

#include "state/timeline.h"

/* What queue calls have done with a semaphore. */
typedef struct SemaphoreUses {
    /* The latest of each that its present payloads are tied to. A binary one has only the later. */
    Operation last_wait, last_signal;

    /* Only for a binary one. */
    Proof signals[2]; /* what a wait would prove: permanent, temporary */
    uint8_t source;   /* a SignalSource: why the active payload has no signal of this device's */
    int32_t sync_fd;
} SemaphoreUses;

typedef struct Semaphore {
    HandleEntry entry;
    SyncObject sync;
    DebugName name;

    /* The rest is guarded by the device's mutex. */
    Timeline *timeline; /* NULL for a binary one. It has a name too, which outlasts this record. */
    SemaphoreUses uses;
    bool is_external; /* it can be exported by reference, or has been imported into */
    struct Semaphore *next_unused;

    /* The last queue call that used it, and what to go back to if that fails. */
    Operation changed_by;
    SemaphoreUses uses_before;
    bool had_temporary;
    uint8_t signals_before[2];
} Semaphore;

/* For these two, the caller holds the device's mutex. NULL if there is no such record. */
static ALWAYS_INLINE Semaphore *semaphore_find(const Device *device, VkSemaphore handle)
{
    return handle_map_find(&device->semaphores, HANDLE_BITS(handle));
}

static inline Timeline *semaphore_find_timeline(const Device *device, VkSemaphore handle)
{
    const Semaphore *semaphore = semaphore_find(device, handle);
    return semaphore ? semaphore->timeline : NULL;
}

/* These take the mutex themselves. */
Semaphore *semaphore_lock_and_find(Device *device, VkSemaphore handle);
/* The record that `handle` had when it was last destroyed, if that has not been reused. */
Semaphore *semaphore_find_destroyed(Device *device, VkSemaphore handle);

/* `value` is a timeline's first. */
void semaphore_created(Device *device, VkSemaphore handle, const Creation *creation,
                       uint64_t value);
/* Before the driver's destroy, after which it may hand the same handle to another thread. */
void semaphore_destroyed(Device *device, VkSemaphore handle);
void semaphore_set_name(Device *device, VkSemaphore handle, const char *name);
/* For the end of the device. */
void semaphores_free(Device *device);

/* The call that was to signal it has failed, which is now why it has no signal, if it has none.
 * `semaphore` may be NULL. The caller holds the device's mutex. */
static inline void semaphore_note_failure(Semaphore *semaphore, SignalSource failure)
{
    if (semaphore && semaphore->uses.source < SOURCE_SYNC_FD)
        semaphore->uses.source = (uint8_t)failure;
}
