#include "vuids/create.h"

#include "vuids/catalog.h"
#include "vuids/leaks.h"

#include <string.h>

static const StructureRules create_info = {
    .field = "pCreateInfo",
    STRUCTURE_TYPE(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO),
    .pointer = "VUID-vkCreateFence-pCreateInfo-parameter",
    .s_type = "VUID-VkFenceCreateInfo-sType-sType",
};

/* The ids of the rules that fences and semaphores both have. */
typedef struct ExportableRules {
    const char *field, *valid_types, *supported_types, *has_nt_type, *attributes;
} ExportableRules;

static const ExportableRules fence_rules = {
    .field = "VkExportFenceCreateInfo::handleTypes",
    .valid_types = "VUID-VkExportFenceCreateInfo-handleTypes-parameter",
    .supported_types = "VUID-VkExportFenceCreateInfo-handleTypes-01446",
    .has_nt_type = "VUID-VkExportFenceWin32HandleInfoKHR-handleTypes-01447",
    .attributes = "VUID-VkExportFenceWin32HandleInfoKHR-pAttributes-parameter",
};

static const ExportableRules semaphore_rules = {
    .field = "VkExportSemaphoreCreateInfo::handleTypes",
    .valid_types = "VUID-VkExportSemaphoreCreateInfo-handleTypes-parameter",
    .supported_types = "VUID-VkExportSemaphoreCreateInfo-handleTypes-01124",
    .has_nt_type = "VUID-VkExportSemaphoreWin32HandleInfoKHR-handleTypes-01125",
    .attributes = "VUID-VkExportSemaphoreWin32HandleInfoKHR-pAttributes-parameter",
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

static void check_export_types(Call *call, const ExportableRules *rules, uint32_t types)
{
    const uint32_t valid = kind_defined_types(call->kind);
    check_flags(call, rules->valid_types, rules->field, types_translated(call->kind, types), valid);
    if (!call->device->capabilities.known[call->kind] || types & ~valid)
        return;

    uint32_t exportable = device_types_with(call, FEATURE_EXPORTABLE);
    if (types & ~exportable) {
        violation(call, rules->supported_types,
                  "%s has %s, which this device cannot export%s. It can export %s.", rules->field,
                  type_names(types & ~exportable).text, for_kind(call),
                  exportable ? type_names(exportable).text : "no type at all");
        return;
    }
    for (uint32_t type = 1; type & kind_types(call->kind); type <<= 1) {
        uint32_t clashing = types & ~type & ~(uint32_t)call_support(call, type)->compatible;
        if (types & type && clashing) {
            violation(call, rules->supported_types,
                      "%s has both %s and %s, which this device cannot combine.", rules->field,
                      type_names(type).text, type_names(clashing).text);
            return;
        }
    }
}

/* Returns the name of the object's NT handles. */
static const uint16_t *check_win32_info(Call *call, const ExportableRules *rules, uint32_t types,
                                        const void *win32_info)
{
    const char *kind = kind_api_word(call->kind);
    if (!(types & TYPES_NT & kind_types(call->kind))) {
        violation(call, rules->has_nt_type,
                  "pCreateInfo->pNext has a VkExport%sWin32HandleInfoKHR, which describes NT "
                  "handles, but %s is %s, without OPAQUE_WIN32%s.",
                  kind, rules->field, type_names_for(call->kind, types).text,
                  call->kind == KIND_FENCE ? "" : " or D3D12_FENCE");
        return NULL;
    }
#ifdef _WIN32
    /* A semaphore's structure has the same members. */
    VkExportFenceWin32HandleInfoKHR info;
    memcpy(&info, win32_info, sizeof info);
    if (info.pAttributes && info.pAttributes->nLength != sizeof *info.pAttributes)
        violation(call, rules->attributes,
                  "VkExport%sWin32HandleInfoKHR::pAttributes->nLength is %lu, not the size of a "
                  "SECURITY_ATTRIBUTES.",
                  kind, info.pAttributes->nLength);
    return (const uint16_t *)info.name;
#else
    (void)win32_info;
    return NULL;
#endif
}

/* Without export types, the specification has the Windows structure ignored. That may be NULL. */
static void check_exportable(Call *call, const ExportableRules *rules, uint32_t handle_types,
                             const void *win32_info, Creation *creation)
{
    creation->export_types = types_translated(call->kind, handle_types);
    check_export_types(call, rules, creation->export_types);
    if (win32_info)
        creation->name = check_win32_info(call, rules, creation->export_types, win32_info);
}

static void check_extensions(Call *call, const void *next, Creation *creation)
{
    if (!check_chain_ends(call, "VUID-VkFenceCreateInfo-pNext-pNext", "pCreateInfo", next)) {
        creation->export_types = TYPES_ALL;
        return;
    }
    Extensions extensions = read_extensions(call, next);
    if (extensions.export_info)
        check_exportable(call, &fence_rules, extensions.export_info->handleTypes,
                         extensions.win32_info, creation);
}

void check_create_fence(Call *call, const VkFenceCreateInfo *info,
                        const VkAllocationCallbacks *allocator, const VkFence *out,
                        Creation *creation)
{
    *creation = (Creation){.command = call->command, .has_allocator = allocator != NULL};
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

void check_create_semaphore(Call *call, const VkSemaphoreCreateInfo *info, Creation *creation)
{
    call->kind = creation->kind;
    call->is_unchecked = !device_checks(call->device, call->kind);
    const VkExportSemaphoreCreateInfo *export =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
    if (export)
        check_exportable(call, &semaphore_rules, export->handleTypes,
                         chain_find_structure(
                             info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR),
                         creation);
    if (chain_is_short(info->pNext))
        return;
    /* Its other rules are not this layer's. */
    call->is_unreadable = true;
    creation->export_types = TYPES_ALL;
}
