#include "chain/registry.h"

#include "os/mutex.h"

#include <stdlib.h>

/* The first page whose `slot` holds `key`, or NULL. */
static RegistryPage *page_with(Registry *registry, size_t slot, const void *key)
{
    RegistryPage *page = &registry->first;
    while (page && LOAD(page->slots[slot].key) != key)
        page = LOAD(page->next);
    return page;
}

RegistryPage *registry_reserve(void)
{
    return calloc(1, sizeof(RegistryPage));
}

static RegistryPage *empty_page(Registry *registry, RegistryPage **reserved)
{
    if (registry->spares_used < COUNT_OF(registry->spares))
        return &registry->spares[registry->spares_used++];
    RegistryPage *page = *reserved ? *reserved : registry_reserve();
    *reserved = NULL;
    return page;
}

static RegistryPage *add_page(Registry *registry, RegistryPage **reserved)
{
    RegistryPage *page = empty_page(registry, reserved);
    if (page) {
        STORE(page->next, LOAD(registry->first.next));
        STORE(registry->first.next, page);
    }
    return page;
}

static bool add(Registry *registry, const void *key, void *value, RegistryPage *reserved)
{
    size_t slot = registry_slot(key);
    os_global_lock(OS_LOCK_REGISTRY);
    /* The key is still there if its object went away without being destroyed through us. */
    RegistryPage *page = page_with(registry, slot, key);
    if (!page)
        page = page_with(registry, slot, NULL);
    if (!page)
        page = add_page(registry, &reserved);
    if (page) {
        STORE(page->slots[slot].value, value);
        STORE(page->slots[slot].key, key);
    }
    os_global_unlock(OS_LOCK_REGISTRY);
    free(reserved);
    return page != NULL;
}

bool registry_add(Registry *registry, const void *key, void *value)
{
    return add(registry, key, value, NULL);
}

void registry_add_reserved(Registry *registry, const void *key, void *value, RegistryPage *reserved)
{
    add(registry, key, value, reserved);
}

void registry_remove(Registry *registry, const void *key)
{
    size_t slot = registry_slot(key);
    os_global_lock(OS_LOCK_REGISTRY);
    RegistryPage *page = page_with(registry, slot, key);
    if (page)
        STORE(page->slots[slot].key, NULL);
    os_global_unlock(OS_LOCK_REGISTRY);
}

bool registry_search(Registry *registry, bool (*visit)(void *value, void *context), void *context)
{
    bool found = false;
    os_global_lock(OS_LOCK_REGISTRY);
    for (RegistryPage *page = &registry->first; page && !found; page = LOAD(page->next)) {
        for (size_t i = 0; i < COUNT_OF(page->slots) && !found; i++)
            found = LOAD(page->slots[i].key) && visit(LOAD(page->slots[i].value), context);
    }
    os_global_unlock(OS_LOCK_REGISTRY);
    return found;
}
