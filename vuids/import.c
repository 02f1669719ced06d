#include "vuids/import.h"

#include "vuids/lifetime.h"

#include <inttypes.h>

static const StructureRules fd_info = {
    .field = "pImportFenceFdInfo",
    STRUCTURE_TYPE(VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR),
    .pointer = "VUID-vkImportFenceFdKHR-pImportFenceFdInfo-parameter",
    .s_type = "VUID-VkImportFenceFdInfoKHR-sType-sType",
    .no_next = "VUID-VkImportFenceFdInfoKHR-pNext-pNext",
};

static const StructureRules win32_info = {
    .field = "pImportFenceWin32HandleInfo",
    STRUCTURE_TYPE(VK_STRUCTURE_TYPE_IMPORT_FENCE_WIN32_HANDLE_INFO_KHR),
    .pointer = "VUID-vkImportFenceWin32HandleKHR-pImportFenceWin32HandleInfo-parameter",
    .s_type = "VUID-VkImportFenceWin32HandleInfoKHR-sType-sType",
    .no_next = "VUID-VkImportFenceWin32HandleInfoKHR-pNext-pNext",
};

bool check_import_structure(Call *call, const void *info)
{
    return check_structure(call, call->command == COMMAND_IMPORT_FD ? &fd_info : &win32_info, info);
}

static bool check_importable(Call *call, const char *id, const char *field, uint32_t type)
{
    const uint32_t feature = VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT;
    if (!device_lacks(call->device, type, feature))
        return true;
    uint32_t importable = device_types_with(call->device, feature);
    fatal_violation(
        call, id, "%s->handleType is %s, which this device cannot import. It can import %s.", field,
        type_names(type).text, importable ? type_names(importable).text : "no type at all");
    return false;
}

static bool check_fd_members(Call *call, const Import *import)
{
    check_flags(call, "VUID-VkImportFenceFdInfoKHR-flags-parameter", "pImportFenceFdInfo->flags",
                import->flags, VK_FENCE_IMPORT_TEMPORARY_BIT);
    if (!check_handle_type(call, "VUID-VkImportFenceFdInfoKHR-handleType-parameter", fd_info.field,
                           import->type))
        return false;
    if (!(import->type & TYPES_FD)) {
        violation(call, "VUID-VkImportFenceFdInfoKHR-handleType-01464",
                  "pImportFenceFdInfo->handleType is %s, which is not a file descriptor.",
                  type_names(import->type).text);
        return false;
    }
    if (import->type & TYPES_BY_COPY && !(import->flags & VK_FENCE_IMPORT_TEMPORARY_BIT))
        violation(call, "VUID-VkImportFenceFdInfoKHR-handleType-07306",
                  "pImportFenceFdInfo->flags lacks VK_FENCE_IMPORT_TEMPORARY_BIT, but a %s is a "
                  "copy of one signal, and cannot be a fence's permanent payload.",
                  type_names(import->type).text);
    return check_importable(call, "UNASSIGNED-VkImportFenceFdInfoKHR-handleType-importable",
                            fd_info.field, import->type);
}

static bool check_win32_members(Call *call, const Import *import)
{
    const char *field = win32_info.field;
    check_flags(call, "VUID-VkImportFenceWin32HandleInfoKHR-flags-parameter",
                "pImportFenceWin32HandleInfo->flags", import->flags, VK_FENCE_IMPORT_TEMPORARY_BIT);
    if (!type_is_one_of(import->type, TYPES_WIN32))
        violation(call, "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01457",
                  "%s->handleType is %s, which is neither OPAQUE_WIN32 nor OPAQUE_WIN32_KMT.",
                  field, type_names(import->type).text);
    else if (import->name && import->type != TYPE_NT)
        violation(call, "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01459",
                  "%s->name is \"%s\", but handleType is %s, and only NT handles have names.",
                  field, printable(win32_name_text(import->name).text).text,
                  type_names(import->type).text);
    else if (import->name && import->value)
        violation(call, "VUID-VkImportFenceWin32HandleInfoKHR-handle-01462",
                  "%s has both a handle (0x%" PRIxPTR ") and a name (\"%s\").", field,
                  (uintptr_t)import->value, printable(win32_name_text(import->name).text).text);
    else if (!import->name && !import->value)
        fatal_violation(call, "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01460",
                        "%s->handle and name are both NULL, so there is nothing to import.", field);
    else
        return check_importable(call,
                                "UNASSIGNED-VkImportFenceWin32HandleInfoKHR-handleType-importable",
                                field, import->type);
    return false;
}

bool check_import(Call *call, const Import *import)
{
    if (check_fence(call, import->fence, 0))
        check_finished(call);
    bool is_fd = call->command == COMMAND_IMPORT_FD;
    /* Drivers have no code for any other type, whichever rule it is reported under. */
    if (!type_is_one_of(import->type, is_fd ? TYPES_FD : TYPES_WIN32) ||
        device_lacks(call->device, import->type, VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT))
        call->skip = true;
    return is_fd ? check_fd_members(call, import) : check_win32_members(call, import);
}
