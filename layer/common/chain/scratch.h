/* Copies of the caller's arguments, which last for one call down. A layer never writes into the
 * caller's memory: it may be read-only, or in use by another thread. A Scratch is one thread's. */
#pragma once

#include "chain/vulkan.h"

#include <stddef.h>

/* Zeroed, it is empty. */
typedef struct Scratch {
    /* Optional: the owner's own memory, which is used before the heap. */
    uint64_t *room;
    size_t room_words;
    union ScratchBlock *blocks;
    VkResult result; /* not VK_SUCCESS once anything has failed */
} Scratch;

/* A copy of `size` bytes, or as many zeroes if `from` is NULL. NULL on failure. */
void *scratch_copy(Scratch *scratch, const void *from, uint64_t size);

/* From the installed vk.xml. 0 for a structure that is newer, or of another platform. */
size_t structure_size(VkStructureType type);

/* Copies a structure of unknown size. NULL on failure. */
typedef void *(*CopyUnknown)(Scratch *scratch, const void *structure);

/* Makes `*chain` a pNext chain in which `rest` stands in place of the structure `old` and all that
 * follow it. What comes before `old` is copied. Without `copy_unknown`, a structure of unknown size
 * there is a failure. On failure, `*chain` stays as it was. */
void scratch_replace(Scratch *scratch, const void **chain, const void *old, const void *rest,
                     CopyUnknown copy_unknown);

void scratch_free(Scratch *scratch);
