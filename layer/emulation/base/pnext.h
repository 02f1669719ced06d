/* Changing a pNext chain that may have structures newer than the layer. The emulation cannot do
 * without the change, and those structures still have to reach the driver. */
#pragma once

#include "chain/scratch.h"

/* As scratch_replace(). */
void pnext_replace(Scratch *scratch, const void **chain, const void *old, const void *rest);
/* The same, to leave out the first structure of `type`, if there is one. */
void pnext_remove(Scratch *scratch, const void **chain, VkStructureType type);
