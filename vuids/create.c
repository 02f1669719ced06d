#include "vuids/create.h"

#include "vuids/catalog.h"
#include "vuids/leaks.h"

static const StructureRules create_info = {
    .field = "pCreateInfo",
    STRUCTURE_TYPE(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO),
    .pointer = "VUID-vkCreateFence-pCreateInfo-parameter",
    .s_type = "VUID-VkFenceCreateInfo-sType-sType",
};

typedef struct Extensions {
    const VkExportFenceCreateInfo *export_info;
    const void *win32_info;
} Extensions;

static bool is_known_structure(VkStructureType type)
{
    for (size_t i = 0; i < catalog_structure_type_count; i++) {
        if ((uint32_t)type <= catalog_structure_types[i][1])
            return (uint32_t)type >= catalog_structure_types[i][0];
    }
    return false;
}

static Extensions read_extensions(Call *call, const VkBaseInStructure *next)
{
    Extensions found = {0};
    const char *repeated = NULL;
    const VkBaseInStructure *stranger = NULL;
    for (; next; next = next->pNext) {
        if (next->sType == VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO) {
            repeated = found.export_info ? "VkExportFenceCreateInfo" : repeated;
            found.export_info = (const VkExportFenceCreateInfo *)next;
        } else if (next->sType == VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR) {
            repeated = found.win32_info ? "VkExportFenceWin32HandleInfoKHR" : repeated;
            found.win32_info = next;
        } else if (!stranger && is_known_structure(next->sType)) {
            /* An unknown one may be newer than the layer's headers. */
            stranger = next;
        }
    }
    if (stranger)
        violation(call, "VUID-VkFenceCreateInfo-pNext-pNext",
                  "pCreateInfo->pNext has a structure with sType %d, which does not extend "
                  "VkFenceCreateInfo.",
                  (int)stranger->sType);
    if (repeated)
        violation(call, "VUID-VkFenceCreateInfo-sType-unique",
                  "pCreateInfo->pNext has more than one %s.", repeated);
    return found;
}

static void check_export_types(Call *call, uint32_t types)
{
    static const char field[] = "VkExportFenceCreateInfo::handleTypes";
    static const char id[] = "VUID-VkExportFenceCreateInfo-handleTypes-01446";
    const Capabilities *capabilities = &call->device->capabilities;
    check_flags(call, "VUID-VkExportFenceCreateInfo-handleTypes-parameter", field, types,
                TYPES_ALL);
    if (!capabilities->known || types & ~(uint32_t)TYPES_ALL)
        return;

    uint32_t exportable = device_types_with(call->device, VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT);
    if (types & ~exportable) {
        violation(call, id, "%s has %s, which this device cannot export. It can export %s.", field,
                  type_names(types & ~exportable).text,
                  exportable ? type_names(exportable).text : "no type at all");
        return;
    }
    for (unsigned i = 0; i < TYPE_COUNT; i++) {
        uint32_t type = 1U << i;
        uint32_t clashing = types & ~type & ~capabilities->types[i].compatibleHandleTypes;
        if (types & type && clashing) {
            violation(call, id, "%s has both %s and %s, which this device cannot combine.", field,
                      type_names(type).text, type_names(clashing).text);
            return;
        }
    }
}

/* Returns the name of the fence's NT handles. */
static const uint16_t *check_win32_info(Call *call, Extensions extensions)
{
    /* Without a VkExportFenceCreateInfo, the specification has the structure ignored. */
    if (!extensions.export_info)
        return NULL;
    uint32_t types = extensions.export_info->handleTypes;
    if (!(types & TYPE_NT)) {
        violation(call, "VUID-VkExportFenceWin32HandleInfoKHR-handleTypes-01447",
                  "pCreateInfo->pNext has a VkExportFenceWin32HandleInfoKHR, which describes NT "
                  "handles, but VkExportFenceCreateInfo::handleTypes is %s, without OPAQUE_WIN32.",
                  type_names(types).text);
        return NULL;
    }
#ifdef _WIN32
    const VkExportFenceWin32HandleInfoKHR *info = extensions.win32_info;
    const SECURITY_ATTRIBUTES *attributes = info->pAttributes;
    if (attributes && attributes->nLength != sizeof *attributes)
        violation(call, "VUID-VkExportFenceWin32HandleInfoKHR-pAttributes-parameter",
                  "VkExportFenceWin32HandleInfoKHR::pAttributes->nLength is %lu, not the size of a "
                  "SECURITY_ATTRIBUTES.",
                  attributes->nLength);
    return (const uint16_t *)info->name;
#else
    return NULL;
#endif
}

static void check_extensions(Call *call, const void *next, FenceCreation *creation)
{
    if (!check_chain_ends(call, "VUID-VkFenceCreateInfo-pNext-pNext", "pCreateInfo", next)) {
        creation->export_types = TYPES_ALL;
        return;
    }
    Extensions extensions = read_extensions(call, next);
    if (extensions.export_info) {
        creation->export_types = extensions.export_info->handleTypes;
        check_export_types(call, creation->export_types);
    }
    if (extensions.win32_info)
        creation->name = check_win32_info(call, extensions);
}

void check_create_fence(Call *call, const VkFenceCreateInfo *info,
                        const VkAllocationCallbacks *allocator, const VkFence *out,
                        FenceCreation *creation)
{
    *creation = (FenceCreation){.command = call->command, .has_allocator = allocator != NULL};
    if (!call->device->has_queues)
        violation(call, "VUID-vkCreateFence-device-queuecount",
                  "device was created with no queues, so nothing could signal a fence.");
    check_fence_leaks(call);
    check_pointer(call, "VUID-vkCreateFence-pFence-parameter", "pFence", out);
    if (allocator)
        check_allocator(call, "VUID-vkCreateFence-pAllocator-parameter", allocator);
    if (!check_structure(call, &create_info, info))
        return;
    check_flags(call, "VUID-VkFenceCreateInfo-flags-parameter", "pCreateInfo->flags", info->flags,
                VK_FENCE_CREATE_SIGNALED_BIT);
    creation->signal =
        info->flags & VK_FENCE_CREATE_SIGNALED_BIT ? SIGNAL_PENDING_OR_DONE : SIGNAL_NONE;
    if (info->pNext)
        check_extensions(call, info->pNext, creation);
}
