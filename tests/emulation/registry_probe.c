#include "registry_probe.h"

#include "chain/registry.h"

static Registry registry;

bool probe_add(const void *key, void *value)
{
    return registry_add(&registry, key, value);
}

void probe_remove(const void *key)
{
    registry_remove(&registry, key);
}

void *probe_find(const void *key)
{
    return registry_find(&registry, key);
}

void *probe_page_after(void *page)
{
    return page ? LOAD(((RegistryPage *)page)->next) : &registry.first;
}
