#include "state/fence_table.h"

#include <stdlib.h>

enum {
    FIRST_BUCKET_BITS = 6,
    FENCES_PER_SLAB = 64,
    DESTROYED_KEPT = 32,
};

typedef struct FenceSlab {
    struct FenceSlab *next;
    Fence *fences; /* further on in the same allocation, aligned */
    _Atomic(const void *) *sites;
} FenceSlab;

static size_t bucket_count(const FenceBuckets *buckets)
{
    return (size_t)1 << (64 - buckets->shift);
}

static FenceBuckets *create_buckets(unsigned bits)
{
    FenceBuckets *buckets = calloc(1, sizeof *buckets + (sizeof buckets->heads[0] << bits));
    if (buckets)
        buckets->shift = 64 - bits;
    return buckets;
}

bool fence_table_init(FenceTable *table, bool with_sites)
{
    FenceBuckets *buckets = create_buckets(FIRST_BUCKET_BITS);
    if (!buckets)
        return false;
    STORE(table->buckets, buckets);
    table->with_sites = with_sites;
    os_mutex_init(&table->mutex);
    return true;
}

void fence_table_destroy(FenceTable *table)
{
    for (FenceBuckets *buckets = LOAD(table->buckets), *older; buckets; buckets = older) {
        older = buckets->previous;
        free(buckets);
    }
    for (FenceSlab *slab = table->slabs, *older; slab; slab = older) {
        older = slab->next;
        for (size_t i = 0; i < FENCES_PER_SLAB; i++)
            free(LOAD(slab->fences[i].name));
        free(slab->sites);
        free(slab);
    }
    os_mutex_destroy(&table->mutex);
}

static void link_fence(FenceBuckets *buckets, Fence *fence)
{
    _Atomic(Fence *) *head = fence_bucket(buckets, LOAD(fence->handle));
    STORE(fence->next, LOAD(*head));
    STORE(*head, fence);
}

/* The link that points to `handle`'s record, or the NULL one at the end of its bucket. */
static _Atomic(Fence *) *link_to(FenceTable *table, uint64_t handle)
{
    _Atomic(Fence *) *link = fence_bucket(LOAD(table->buckets), handle);
    for (Fence *fence = LOAD(*link); fence && LOAD(fence->handle) != handle; fence = LOAD(*link))
        link = &fence->next;
    return link;
}

Fence *fence_table_find_locked(FenceTable *table, uint64_t handle)
{
    os_mutex_lock(&table->mutex);
    Fence *fence = LOAD(*link_to(table, handle));
    os_mutex_unlock(&table->mutex);
    return fence;
}

void fence_table_visit(FenceTable *table, void (*visit)(Fence *fence, void *context), void *context)
{
    for (FenceSlab *slab = table->slabs; slab; slab = slab->next) {
        for (size_t i = 0; i < FENCES_PER_SLAB; i++) {
            if (LOAD(slab->fences[i].handle))
                visit(&slab->fences[i], context);
        }
    }
}

static void relink(Fence *fence, void *buckets)
{
    link_fence(buckets, fence);
}

/* Without memory for more buckets, the table only gets slower. */
static COLD void grow(FenceTable *table)
{
    FenceBuckets *old = LOAD(table->buckets);
    FenceBuckets *buckets = create_buckets(64 - old->shift + 1);
    if (!buckets)
        return;
    buckets->previous = old;
    fence_table_visit(table, relink, buckets);
    STORE(table->buckets, buckets);
}

static COLD void add_slab(FenceTable *table)
{
    FenceSlab *slab = calloc(1, sizeof *slab + _Alignof(Fence) + FENCES_PER_SLAB * sizeof(Fence));
    if (!slab)
        return;
    char *start = (char *)(slab + 1);
    slab->fences = (Fence *)(start + _Alignof(Fence) - (uintptr_t)start % _Alignof(Fence));
    if (table->with_sites)
        slab->sites = calloc((size_t)FENCES_PER_SLAB * HISTORY_SIZE, sizeof *slab->sites);
    for (size_t i = 0; slab->sites && i < FENCES_PER_SLAB; i++)
        slab->fences[i].sync.history.sites = slab->sites + i * HISTORY_SIZE;
    slab->next = table->slabs;
    table->slabs = slab;
    table->fresh = FENCES_PER_SLAB;
}

static Fence *take_record(FenceTable *table)
{
    if (table->unused_count > DESTROYED_KEPT) {
        Fence *fence = table->oldest_unused;
        table->oldest_unused = fence->next_unused;
        table->unused_count--;
        return fence;
    }
    if (table->fresh == 0)
        add_slab(table);
    return table->fresh ? &table->slabs->fences[FENCES_PER_SLAB - table->fresh--] : NULL;
}

Fence *fence_table_add(FenceTable *table, VkFence handle)
{
    os_mutex_lock(&table->mutex);
    if (LOAD(table->count) >= bucket_count(LOAD(table->buckets)) / 2)
        grow(table);
    Fence *fence = take_record(table);
    if (fence) {
        STORE(fence->handle, HANDLE_BITS(handle));
        link_fence(LOAD(table->buckets), fence);
        STORE(table->count, LOAD(table->count) + 1);
    }
    os_mutex_unlock(&table->mutex);
    return fence;
}

void fence_table_remove(FenceTable *table, Fence *fence)
{
    os_mutex_lock(&table->mutex);
    uint64_t handle = LOAD(fence->handle);
    _Atomic(Fence *) *link = link_to(table, handle);
    /* Not so if two threads destroy one fence at once. */
    if (LOAD(*link) == fence) {
        STORE(*link, LOAD(fence->next));
        STORE(fence->handle, 0);
        STORE(table->count, LOAD(table->count) - 1);
        fence->destroyed_handle = handle;
        fence->next_unused = NULL;
        if (table->unused_count++ == 0)
            table->oldest_unused = fence;
        else
            table->newest_unused->next_unused = fence;
        table->newest_unused = fence;
    }
    os_mutex_unlock(&table->mutex);
}

Fence *fence_table_find_destroyed(FenceTable *table, VkFence handle)
{
    Fence *found = NULL;
    os_mutex_lock(&table->mutex);
    for (Fence *fence = table->oldest_unused; fence; fence = fence->next_unused) {
        if (fence->destroyed_handle == HANDLE_BITS(handle))
            found = fence;
    }
    os_mutex_unlock(&table->mutex);
    return found;
}

void fence_table_visit_locked(FenceTable *table, void (*visit)(Fence *fence, void *context),
                              void *context)
{
    os_mutex_lock(&table->mutex);
    fence_table_visit(table, visit, context);
    os_mutex_unlock(&table->mutex);
}
