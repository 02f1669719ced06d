/* Copies of the caller's arguments, which last for one call down. The layer never writes into the
 * caller's memory: it may be read-only, or in use by another thread. */
#pragma once

#include "chain/vulkan.h"

#include <stddef.h>

/* Zeroed, it is empty. */
typedef struct Scratch {
    union ScratchBlock *blocks;
    VkResult result; /* not VK_SUCCESS once anything has failed */
} Scratch;

/* Zeroed memory, which starts with a copy of `size` bytes unless `from` is NULL. NULL on failure.
 */
void *scratch_copy(Scratch *scratch, const void *from, size_t size);

/* Makes `*chain` a pNext chain in which `rest` stands in place of the structure `old` and all that
 * follow it. On failure, `*chain` stays as it was. */
void scratch_replace(Scratch *scratch, const void **chain, const void *old, const void *rest);
/* The same, to leave out the first structure of `type`, if there is one. */
void scratch_remove(Scratch *scratch, const void **chain, VkStructureType type);

void scratch_free(Scratch *scratch);
