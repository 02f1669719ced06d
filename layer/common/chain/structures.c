#include "chain/structures.h"

#include "chain/chain.h"

#include <string.h>

static size_t aligned(size_t size)
{
    return (size + sizeof(uint64_t) - 1) / sizeof(uint64_t) * sizeof(uint64_t);
}

size_t structures_copy_size(const void *chain, const void *end)
{
    size_t total = 0;
    int count = 0;
    for (const VkBaseInStructure *next = chain; next != end; next = next->pNext) {
        size_t size = structure_size(next->sType);
        if (size == 0 || ++count > CHAIN_MAX_STRUCTURES)
            return SIZE_MAX;
        total += aligned(size);
    }
    return total;
}

void structures_copy(const void **chain, const void *end, const void *rest, void *storage)
{
    VkBaseInStructure head = {0};
    VkBaseInStructure *last = &head;
    char *unused = storage;
    for (const VkBaseInStructure *next = *chain; next != end; next = next->pNext) {
        size_t size = structure_size(next->sType);
        last->pNext = (const VkBaseInStructure *)unused;
        last = memcpy(unused, next, size);
        unused += aligned(size);
    }
    last->pNext = rest;
    *chain = head.pNext;
}
