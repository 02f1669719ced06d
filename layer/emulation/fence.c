#include "emulation/fence.h"

#include <stdlib.h>

enum {
    FIRST_BUCKET_COUNT = 16
};

/* Where the table points to the fence, or would. There must be buckets. */
static Fence **link_to(const FenceTable *table, VkFence handle)
{
    size_t hash = (size_t)(HANDLE_BITS(handle) * 0x9e3779b97f4a7c15U >> 32);
    Fence **link = &table->buckets[hash % table->bucket_count];
    while (*link && (*link)->handle != handle)
        link = &(*link)->next;
    return link;
}

static bool grow(FenceTable *table)
{
    size_t count = table->bucket_count ? 2 * table->bucket_count : FIRST_BUCKET_COUNT;
    FenceTable grown = {.buckets = calloc(count, sizeof(Fence *)), .bucket_count = count};
    if (!grown.buckets)
        return false;
    for (size_t i = 0; i < table->bucket_count; i++) {
        while (table->buckets[i]) {
            Fence *fence = table->buckets[i];
            table->buckets[i] = fence->next;
            fence->next = NULL;
            *link_to(&grown, fence->handle) = fence;
        }
    }
    free(table->buckets);
    table->buckets = grown.buckets;
    table->bucket_count = count;
    return true;
}

static Fence *add(FenceTable *table, VkFence handle)
{
    if (table->count == table->bucket_count && !grow(table))
        return NULL;
    Fence *fence = calloc(1, sizeof *fence);
    if (!fence)
        return NULL;
    fence->handle = handle;
    *link_to(table, handle) = fence;
    table->count++;
    return fence;
}

Fence *fence_find(const FenceTable *table, VkFence handle)
{
    return table->buckets ? *link_to(table, handle) : NULL;
}

Payload *fence_payload(const FenceTable *table, VkFence handle)
{
    Fence *fence = fence_find(table, handle);
    if (!fence || fence->acquired)
        return NULL;
    return fence->temporary ? fence->temporary : fence->permanent;
}

bool fence_attach(FenceTable *table, VkFence handle, Payload *payload, bool temporary)
{
    Fence *fence = fence_find(table, handle);
    if (!fence)
        fence = add(table, handle);
    if (!fence)
        return false;
    fence_drop_temporary(fence);
    Payload **slot = temporary ? &fence->temporary : &fence->permanent;
    payload_release(*slot);
    *slot = payload_retain(payload);
    return true;
}

void fence_drop_temporary(Fence *fence)
{
    payload_release(fence->temporary);
    fence->temporary = NULL;
    fence->acquired = false;
}

void fence_reset(FenceTable *table, VkFence handle)
{
    Fence *fence = fence_find(table, handle);
    if (!fence)
        return;
    fence_drop_temporary(fence);
    if (fence->permanent)
        cell_reset(fence->permanent->cell);
}

static void remove_at(FenceTable *table, Fence **link)
{
    Fence *fence = *link;
    *link = fence->next;
    table->count--;
    payload_release(fence->temporary);
    payload_release(fence->permanent);
    free(fence);
}

void fence_forget(FenceTable *table, VkFence handle)
{
    Fence **link = table->buckets ? link_to(table, handle) : NULL;
    if (link && *link)
        remove_at(table, link);
}

void fence_forget_all(FenceTable *table)
{
    for (size_t i = 0; i < table->bucket_count; i++) {
        while (table->buckets[i])
            remove_at(table, &table->buckets[i]);
    }
    free(table->buckets);
}
