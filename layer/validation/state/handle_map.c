#include "state/handle_map.h"

#include <stdlib.h>

enum {
    FIRST_BITS = 4
};

static size_t bucket_count(const HandleMap *map)
{
    return map->buckets ? (size_t)1 << map->bits : 0;
}

static void link_entry(void *record, void *context)
{
    HandleEntry *entry = record;
    HandleMap *map = context;
    HandleEntry **bucket = handle_map_bucket(map, entry->handle);
    entry->next = *bucket;
    *bucket = entry;
    map->count++;
}

/* Without memory for more buckets, the map only gets slower. */
static void grow(HandleMap *map)
{
    HandleMap larger = {.bits = map->buckets ? map->bits + 1 : FIRST_BITS};
    larger.buckets = calloc((size_t)1 << larger.bits, sizeof(HandleEntry *));
    if (!larger.buckets)
        return;
    handle_map_visit(map, link_entry, &larger);
    handle_map_free(map);
    *map = larger;
}

bool handle_map_add(HandleMap *map, HandleEntry *entry)
{
    if (map->count >= bucket_count(map) / 2)
        grow(map);
    if (map->buckets)
        link_entry(entry, map);
    return map->buckets != NULL;
}

void *handle_map_remove(HandleMap *map, uint64_t handle)
{
    HandleEntry *entry = handle_map_find(map, handle);
    if (!entry)
        return NULL;
    HandleEntry **link = handle_map_bucket(map, handle);
    while (*link != entry)
        link = &(*link)->next;
    *link = entry->next;
    map->count--;
    return entry;
}

void handle_map_visit(const HandleMap *map, void (*visit)(void *record, void *context),
                      void *context)
{
    for (size_t i = 0; i < bucket_count(map); i++) {
        for (HandleEntry *entry = map->buckets[i], *next; entry; entry = next) {
            next = entry->next;
            visit(entry, context);
        }
    }
}

void handle_map_free(HandleMap *map)
{
    free(map->buckets);
}
