#include "chain/scratch.h"

#include <stdlib.h>
#include <string.h>

typedef union ScratchBlock {
    union ScratchBlock *next;
    uint64_t alignment;
} ScratchBlock;

static void *reserve(Scratch *scratch, uint64_t size)
{
    const uint64_t words = size / sizeof *scratch->room + 1;
    if (words <= scratch->room_words) {
        scratch->room_words -= (size_t)words;
        return &scratch->room[scratch->room_words];
    }
    ScratchBlock *block = size < SIZE_MAX / 2 ? calloc(1, sizeof *block + (size_t)size) : NULL;
    if (!block)
        return NULL;
    block->next = scratch->blocks;
    scratch->blocks = block;
    return block + 1;
}

void *scratch_copy(Scratch *scratch, const void *from, uint64_t size)
{
    void *copy = reserve(scratch, size);
    if (copy)
        return from ? memcpy(copy, from, (size_t)size) : memset(copy, 0, (size_t)size);
    scratch->result = VK_ERROR_OUT_OF_HOST_MEMORY;
    return NULL;
}

void scratch_replace(Scratch *scratch, const void **chain, const void *old, const void *rest,
                     CopyUnknown copy_unknown)
{
    VkBaseInStructure head = {0};
    VkBaseInStructure *last = &head;
    for (const VkBaseInStructure *next = *chain; next != old; next = next->pNext) {
        const size_t size = structure_size(next->sType);
        VkBaseInStructure *copy = NULL;
        if (size > 0)
            copy = scratch_copy(scratch, next, size);
        else if (copy_unknown)
            copy = copy_unknown(scratch, next);
        if (!copy) {
            scratch->result = VK_ERROR_OUT_OF_HOST_MEMORY;
            return;
        }
        last->pNext = copy;
        last = copy;
    }
    last->pNext = rest;
    *chain = head.pNext;
}

void scratch_free(Scratch *scratch)
{
    while (scratch->blocks) {
        ScratchBlock *block = scratch->blocks;
        scratch->blocks = block->next;
        free(block);
    }
}
