#include "emulation/base/pnext.h"

#include "chain/chain.h"
#include "emulation/base/readable.h"
#include "emulation/base/warning.h"

/* Several times the largest structure that extends what the layer changes. */
enum {
    UNKNOWN_STRUCTURE_BOUND = 2048
};

/* Whatever its size, it is all there in a copy of the readable bytes that start with it. */
static void *copy_unknown(Scratch *scratch, const void *structure)
{
    void *copy = scratch_copy(scratch, NULL, UNKNOWN_STRUCTURE_BOUND);
    if (!copy || copy_readable(copy, structure, UNKNOWN_STRUCTURE_BOUND))
        return copy;
    print_warning(
        NULL,
        "a call fails because its pNext chain has a structure that is newer than this build, and the system does not let the layer copy it. Put that structure last in the chain, or build the layer with newer Vulkan headers.");
    return NULL;
}

void pnext_replace(Scratch *scratch, const void **chain, const void *old, const void *rest)
{
    scratch_replace(scratch, chain, old, rest, copy_unknown);
}

void pnext_remove(Scratch *scratch, const void **chain, VkStructureType type)
{
    const VkBaseInStructure *old = chain_find_structure(*chain, type);
    if (old)
        pnext_replace(scratch, chain, old, old->pNext);
}
