/* A first-in, first-out array that grows up to a limit. A zeroed Ring is empty. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Ring {
    char *items;
    uint32_t first, count;
    uint32_t capacity; /* 0 or a power of two */
} Ring;

enum {
    RING_MAX_CAPACITY = 16384
};

/* `index` counts from the oldest item. */
static inline void *ring_at(const Ring *ring, uint32_t index, size_t item_size)
{
    return ring->items + ((ring->first + index) & (ring->capacity - 1)) * item_size;
}

static inline bool ring_is_full(const Ring *ring)
{
    return ring->count == ring->capacity;
}

/* Whether it would soon be full again. */
static inline bool ring_is_crowded(const Ring *ring)
{
    return ring->count >= ring->capacity / 2;
}

static inline void ring_drop_oldest(Ring *ring)
{
    ring->first++;
    ring->count--;
}

/* Doubles the capacity, unless that is at the limit or memory is short. */
void ring_grow(Ring *ring, size_t item_size);
void ring_free(Ring *ring);
