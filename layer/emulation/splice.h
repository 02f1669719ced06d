/* Takes a structure out of a pNext chain that belongs to the application. The structures ahead of
 * it are copied, since they may be read-only. Where one of them is of a type whose size the layer
 * does not know, the link is changed in place instead, until splice_undo(). */
#pragma once

#include "chain/vulkan.h"

enum {
    SPLICE_MAX_COPIES = 8,
    SPLICE_MAX_SIZE = 128,
};

typedef struct Splice {
    union {
        VkBaseInStructure base;
        uint64_t words[SPLICE_MAX_SIZE / sizeof(uint64_t)];
    } copies[SPLICE_MAX_COPIES];
    VkBaseInStructure *changed;
    const VkBaseInStructure *removed;
} Splice;

/* Returns the chain without its first structure of `type`, good until splice_undo(). */
const void *splice_out(Splice *splice, const void *chain, VkStructureType type);
void splice_undo(Splice *splice);
