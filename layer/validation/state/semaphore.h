/* What the layer knows of one semaphore. It checks none of their rules. Thread-safe, except where
 * it says. */
#pragma once

#include "state/timeline.h"

/* A binary semaphore has a permanent and perhaps a temporary payload, as a fence does. */
typedef struct BinaryPayloads {
    Proof signals[2]; /* what a wait would prove: permanent, temporary */
    bool shared[2];
    bool has_temporary;
    uint8_t source; /* a SignalSource: why the active payload has no signal of this device's */
    int32_t sync_fd;
} BinaryPayloads;

typedef struct Semaphore {
    HandleEntry entry;
    Timeline *timeline; /* NULL for a binary one */
    BinaryPayloads binary;
    DebugName name; /* a timeline has its own, which outlasts this record */

    /* The last queue call that changed `binary`, and what to go back to if it fails. */
    Operation changed_by;
    BinaryPayloads before;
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

static inline DebugName *semaphore_own_name(Semaphore *semaphore)
{
    return semaphore->timeline ? &semaphore->timeline->name : &semaphore->name;
}

void semaphore_created(Device *device, VkSemaphore handle, const VkSemaphoreCreateInfo *info);
/* Before the driver's destroy, after which it may hand the same handle to another thread. */
void semaphore_destroyed(Device *device, VkSemaphore handle);
/* For the end of the device. */
void semaphores_free(Device *device);

/* NULL if there is no such record. */
DebugName *semaphore_name(Device *device, VkSemaphore handle);
