/* Records by their Vulkan handles. Each record starts with a HandleEntry, and belongs to whoever
 * added it. A zeroed HandleMap is empty. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct HandleEntry {
    uint64_t handle;
    struct HandleEntry *next;
} HandleEntry;

typedef struct HandleMap {
    HandleEntry **buckets;
    unsigned bits;
    size_t count;
} HandleMap;

static inline HandleEntry **handle_map_bucket(const HandleMap *map, uint64_t handle)
{
    return &map->buckets[(handle * 0x9e3779b97f4a7c15U) >> (64 - map->bits)];
}

/* NULL if there is no such record. */
static inline void *handle_map_find(const HandleMap *map, uint64_t handle)
{
    HandleEntry *entry = map->buckets ? *handle_map_bucket(map, handle) : NULL;
    while (entry && entry->handle != handle)
        entry = entry->next;
    return entry;
}

/* False when out of memory. */
bool handle_map_add(HandleMap *map, HandleEntry *entry);

/* Returns the record, or NULL. */
void *handle_map_remove(HandleMap *map, uint64_t handle);

/* Calls `visit` on each record, which it may free if handle_map_free() comes next. */
void handle_map_visit(const HandleMap *map, void (*visit)(void *record, void *context),
                      void *context);
void handle_map_free(HandleMap *map);
