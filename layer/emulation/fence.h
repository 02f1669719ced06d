/* Every VkFence is the driver's own. One that is exportable, or was imported into, also has a Fence
 * record, and while that holds a payload the driver's fence lies idle. Call everything with the
 * layer's lock held. */
#pragma once

#include "emulation/payload.h"

typedef struct Fence {
    struct Fence *next; /* in its bucket */
    VkFence handle;
    Payload *permanent; /* NULL: the driver's */
    Payload *temporary;
    bool acquired; /* the temporary payload is from an acquire, and in the driver's fence */
} Fence;

/* Zeroed, it is empty. */
typedef struct FenceTable {
    Fence **buckets;
    size_t bucket_count;
    _Atomic(size_t) count; /* may be read without the lock */
} FenceTable;

Fence *fence_find(const FenceTable *table, VkFence handle);
/* The fence's current payload, or NULL if that is the driver's. */
Payload *fence_payload(const FenceTable *table, VkFence handle);

/* Gives the fence a reference to `payload`, as an import does. False when out of memory. */
bool fence_attach(FenceTable *table, VkFence handle, Payload *payload, bool temporary);
void fence_drop_temporary(Fence *fence);
/* The layer's half of a reset: the caller resets the driver's fence. */
void fence_reset(FenceTable *table, VkFence handle);

void fence_forget(FenceTable *table, VkFence handle);
void fence_forget_all(FenceTable *table);
