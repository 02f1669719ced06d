#include "emulation/base/scratch.h"

#include "chain/chain.h"
#include "chain/structures.h"
#include "emulation/base/readable.h"
#include "emulation/base/warning.h"

#include <stdlib.h>
#include <string.h>

/* Several times the largest structure that extends what the layer changes. */
enum {
    UNKNOWN_STRUCTURE_BOUND = 2048
};

typedef union ScratchBlock {
    union ScratchBlock *next;
    uint64_t alignment;
} ScratchBlock;

void *scratch_copy(Scratch *scratch, const void *from, size_t size)
{
    ScratchBlock *block = calloc(1, sizeof *block + size);
    if (!block) {
        scratch->result = VK_ERROR_OUT_OF_HOST_MEMORY;
        return NULL;
    }
    block->next = scratch->blocks;
    scratch->blocks = block;
    return from ? memcpy(block + 1, from, size) : block + 1;
}

/* A structure that is newer than the layer still has to reach the driver. Whatever its size, it is
 * all there in a copy of the readable bytes that start with it. */
static VkBaseInStructure *copy_structure(Scratch *scratch, const VkBaseInStructure *structure)
{
    size_t size = structure_size(structure->sType);
    if (size)
        return scratch_copy(scratch, structure, size);
    VkBaseInStructure *copy = scratch_copy(scratch, NULL, UNKNOWN_STRUCTURE_BOUND);
    if (!copy || copy_readable(copy, structure, UNKNOWN_STRUCTURE_BOUND))
        return copy;
    print_warning(
        NULL,
        "a call fails because its pNext chain has a structure that is newer than this build, and the system does not let the layer copy it. Put that structure last in the chain, or build the layer with newer Vulkan headers.");
    scratch->result = VK_ERROR_OUT_OF_HOST_MEMORY;
    return NULL;
}

void scratch_replace(Scratch *scratch, const void **chain, const void *old, const void *rest)
{
    VkBaseInStructure head = {0};
    VkBaseInStructure *last = &head;
    for (const VkBaseInStructure *next = *chain; next != old; next = next->pNext) {
        VkBaseInStructure *copy = copy_structure(scratch, next);
        if (!copy)
            return;
        last->pNext = copy;
        last = copy;
    }
    last->pNext = rest;
    *chain = head.pNext;
}

void scratch_remove(Scratch *scratch, const void **chain, VkStructureType type)
{
    const VkBaseInStructure *old = chain_find_structure(*chain, type);
    if (old)
        scratch_replace(scratch, chain, old, old->pNext);
}

void scratch_free(Scratch *scratch)
{
    while (scratch->blocks) {
        ScratchBlock *block = scratch->blocks;
        scratch->blocks = block->next;
        free(block);
    }
}
