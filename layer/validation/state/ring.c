#include "state/ring.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 16
};

void ring_grow(Ring *ring, size_t item_size)
{
    uint32_t capacity = ring->capacity ? 2 * ring->capacity : FIRST_CAPACITY;
    char *items = capacity <= RING_MAX_CAPACITY ? malloc(capacity * item_size) : NULL;
    if (!items)
        return;
    for (uint32_t i = 0; i < ring->count; i++)
        memcpy(items + i * item_size, ring_at(ring, i, item_size), item_size);
    free(ring->items);
    *ring = (Ring){.items = items, .count = ring->count, .capacity = capacity};
}

void ring_free(Ring *ring)
{
    free(ring->items);
}
