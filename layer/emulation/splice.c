#include "emulation/splice.h"

#include "chain/chain.h"

#include <string.h>

/* Of what can extend VkFenceCreateInfo and VkPresentInfoKHR; 0 for anything else. */
static size_t size_of(VkStructureType type)
{
    static const struct {
        VkStructureType type;
        size_t size;
    } known[] = {
        {VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_INFO_KHR, sizeof(VkDeviceGroupPresentInfoKHR)},
        {VK_STRUCTURE_TYPE_DISPLAY_PRESENT_INFO_KHR, sizeof(VkDisplayPresentInfoKHR)},
        {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, sizeof(VkPresentIdKHR)},
        {VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, sizeof(VkPresentRegionsKHR)},
        {VK_STRUCTURE_TYPE_PRESENT_TIMES_INFO_GOOGLE, sizeof(VkPresentTimesInfoGOOGLE)},
        {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODE_INFO_EXT, sizeof(VkSwapchainPresentModeInfoEXT)},
#ifdef _WIN32
        {VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR,
         sizeof(VkExportFenceWin32HandleInfoKHR)},
#endif
    };
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (known[i].type == type)
            return known[i].size;
    }
    return 0;
}

static bool copy_ahead(Splice *splice, const VkBaseInStructure *structure)
{
    for (size_t i = 0; i < SPLICE_MAX_COPIES && size_of(structure->sType); i++) {
        VkBaseInStructure *copy = &splice->copies[i].base;
        memcpy(&splice->copies[i], structure, size_of(structure->sType));
        if (i > 0)
            splice->copies[i - 1].base.pNext = copy;
        structure = structure->pNext;
        if (structure == splice->removed) {
            copy->pNext = structure->pNext;
            return true;
        }
    }
    return false;
}

const void *splice_out(Splice *splice, const void *chain, VkStructureType type)
{
    splice->changed = NULL;
    splice->removed = chain_find_structure(chain, type);
    if (!splice->removed)
        return chain;
    if (splice->removed == chain)
        return splice->removed->pNext;
    if (copy_ahead(splice, chain))
        return splice->copies;

    const VkBaseInStructure *previous = chain;
    while (previous->pNext != splice->removed)
        previous = previous->pNext;
    splice->changed = (VkBaseInStructure *)previous;
    splice->changed->pNext = splice->removed->pNext;
    return chain;
}

void splice_undo(Splice *splice)
{
    if (splice->changed)
        splice->changed->pNext = splice->removed;
}
