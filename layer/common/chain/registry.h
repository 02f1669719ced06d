/* A process-wide map from an address to a layer's record. Thread-safe; look-ups take no lock.
 * A zeroed Registry is empty.
 *
 * A look-up may be on any page at any time, even in an empty registry or during exit(), so no page
 * is ever freed. The registry has its pages within itself, and they go when the library is
 * unloaded. Only what outgrows them, which takes about a thousand keys at once, stays on the heap.
 */
#pragma once

#include "os/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    REGISTRY_BITS = 6,
    REGISTRY_SPARE_PAGES = 31,
};

/* A key has one possible slot in each page; keys that collide go to further pages. */
typedef struct RegistryPage {
    struct {
        _Atomic(const void *) key;
        _Atomic(void *) value;
    } slots[1 << REGISTRY_BITS];
    _Atomic(struct RegistryPage *) next;
} RegistryPage;

typedef struct Registry {
    RegistryPage first;
    size_t spares_used;
    RegistryPage spares[REGISTRY_SPARE_PAGES];
} Registry;

static inline size_t registry_slot(const void *key)
{
    return (size_t)(((uint64_t)(uintptr_t)key * 0x9e3779b97f4a7c15U) >> (64 - REGISTRY_BITS));
}

/* Returns NULL for a key that is not there. Never reads through `key`. */
static inline void *registry_find(Registry *registry, const void *key)
{
    size_t slot = registry_slot(key);
    RegistryPage *page = &registry->first;
    do {
        if (LIKELY(LOAD(page->slots[slot].key) == key))
            return LIKELY(key) ? LOAD(page->slots[slot].value) : NULL;
        page = LOAD(page->next);
    } while (page);
    return NULL;
}

/* Returns false when out of memory. */
bool registry_add(Registry *registry, const void *key, void *value);

/* For an entry whose making cannot be undone: room is reserved first, so that adding cannot fail.
 * A reservation is NULL when out of memory, and is either added with or given to free(). */
RegistryPage *registry_reserve(void);
void registry_add_reserved(Registry *registry, const void *key, void *value,
                           RegistryPage *reserved);

void registry_remove(Registry *registry, const void *key);

/* Calls `visit` on each value until it returns true, and returns whether it did. No value is
 * removed meanwhile: OS_LOCK_REGISTRY is held. */
bool registry_search(Registry *registry, bool (*visit)(void *value, void *context), void *context);
