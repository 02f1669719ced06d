/* Changing a pNext chain that belongs to the caller. Its structures may be read-only, or in use by
 * another thread, so the part that is to change is copied, and the rest is shared. */
#pragma once

#include "chain/vulkan.h"

#include <stddef.h>

/* From the installed vk.xml. 0 for a structure that is newer, or of another platform. */
size_t structure_size(VkStructureType type);

/* The bytes that structures_copy() needs; SIZE_MAX if a structure's size is unknown. */
size_t structures_copy_size(const void *chain, const void *end);

/* Copies the structures from `*chain` up to, but not including, `end`, which is in the chain or
 * NULL. The last copy is followed by `rest`, and `*chain` becomes the new chain. `storage` has
 * structures_copy_size() bytes, aligned for a uint64_t.
 *
 * To leave out a structure, give it as `end` and its pNext as `rest`. To change one, give it as
 * `end` and a changed copy as `rest`. */
void structures_copy(const void **chain, const void *end, const void *rest, void *storage);
