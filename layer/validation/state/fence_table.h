/* A device's fences, by handle. Thread-safe; finding a live fence takes no lock.
 *
 * Records are reused but not freed until the table is, so a Fence pointer is safe to read through
 * whatever other threads do. The latest destroyed records are left alone for a while, so that a
 * report on a dead handle can still show its history. */
#pragma once

#include "os/mutex.h"
#include "state/fence.h"

typedef struct FenceBuckets {
    struct FenceBuckets *previous; /* outgrown, but a reader may still be in it */
    unsigned shift;
    _Atomic(Fence *) heads[];
} FenceBuckets;

typedef struct FenceTable {
    _Atomic(FenceBuckets *) buckets;
    bool with_sites;
    char apart[64]; /* What follows is written on each create and destroy. */

    OsMutex mutex;
    _Atomic size_t count; /* may be read without the mutex */
    struct FenceSlab *slabs;
    size_t fresh; /* records never used, at the end of the newest slab */
    Fence *oldest_unused, *newest_unused;
    size_t unused_count;
} FenceTable;

/* `table` is zeroed. `with_sites` makes histories keep call sites. False when out of memory. */
bool fence_table_init(FenceTable *table, bool with_sites);
/* The table is empty. */
void fence_table_destroy(FenceTable *table);

static inline _Atomic(Fence *) *fence_bucket(FenceBuckets *buckets, uint64_t handle)
{
    return &buckets->heads[(handle * 0x9e3779b97f4a7c15U) >> buckets->shift];
}

/* May miss a live fence while another thread changes the table. `handle` is not 0. */
static inline Fence *fence_table_peek(FenceTable *table, uint64_t handle)
{
    Fence *fence = LOAD(*fence_bucket(LOAD(table->buckets), handle));
    for (int steps = 0; fence && steps < 16; steps++, fence = LOAD(fence->next)) {
        if (LIKELY(LOAD(fence->handle) == handle))
            return fence;
    }
    return NULL;
}

COLD Fence *fence_table_find_locked(FenceTable *table, uint64_t handle);

/* NULL if `handle` is no live fence of this table. */
static inline Fence *fence_table_find(FenceTable *table, VkFence handle)
{
    Fence *fence = handle ? fence_table_peek(table, HANDLE_BITS(handle)) : NULL;
    return fence ? fence : fence_table_find_locked(table, HANDLE_BITS(handle));
}

/* Returns a record for the caller to fill in, or NULL when out of memory. It has no payloads
 * and no operation. */
Fence *fence_table_add(FenceTable *table, VkFence handle);
void fence_table_remove(FenceTable *table, Fence *fence);

/* The record that `handle` had when it was last destroyed, if that has not been reused. */
Fence *fence_table_find_destroyed(FenceTable *table, VkFence handle);

/* Calls `visit` on each live fence, which it may remove. No other thread is using the table,
 * or the caller holds its mutex and removes none. */
void fence_table_visit(FenceTable *table, void (*visit)(Fence *fence, void *context),
                       void *context);
/* The same while other threads may create and destroy fences. */
void fence_table_visit_locked(FenceTable *table, void (*visit)(Fence *fence, void *context),
                              void *context);
