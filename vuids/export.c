#include "vuids/export.h"

#include "progress/progress.h"

#include <inttypes.h>
#include <string.h>

typedef struct ExportRules {
    StructureRules info;
    uint32_t family;
    const char *family_name;
    const char *out_field;
    /* The ids. */
    const char *out, *valid_type, *in_family, *created_exportable, *exportable_import, *has_signal;
} ExportRules;

static const ExportRules fd_rules = {
    .info =
        {
            .field = "pGetFdInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR),
            .pointer = "VUID-vkGetFenceFdKHR-pGetFdInfo-parameter",
            .s_type = "VUID-VkFenceGetFdInfoKHR-sType-sType",
            .no_next = "VUID-VkFenceGetFdInfoKHR-pNext-pNext",
        },
    .family = TYPES_FD,
    .family_name = "a file descriptor",
    .out_field = "pFd",
    .out = "VUID-vkGetFenceFdKHR-pFd-parameter",
    .valid_type = "VUID-VkFenceGetFdInfoKHR-handleType-parameter",
    .in_family = "VUID-VkFenceGetFdInfoKHR-handleType-01456",
    .created_exportable = "VUID-VkFenceGetFdInfoKHR-handleType-01453",
    .exportable_import = "VUID-VkFenceGetFdInfoKHR-fence-01455",
    .has_signal = "VUID-VkFenceGetFdInfoKHR-handleType-01454",
};

static const ExportRules win32_rules = {
    .info =
        {
            .field = "pGetWin32HandleInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_FENCE_GET_WIN32_HANDLE_INFO_KHR),
            .pointer = "VUID-vkGetFenceWin32HandleKHR-pGetWin32HandleInfo-parameter",
            .s_type = "VUID-VkFenceGetWin32HandleInfoKHR-sType-sType",
            .no_next = "VUID-VkFenceGetWin32HandleInfoKHR-pNext-pNext",
        },
    .family = TYPES_WIN32,
    .family_name = "an NT handle or a global share handle",
    .out_field = "pHandle",
    .out = "VUID-vkGetFenceWin32HandleKHR-pHandle-parameter",
    .valid_type = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-parameter",
    .in_family = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01452",
    .created_exportable = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01448",
    .exportable_import = "VUID-VkFenceGetWin32HandleInfoKHR-fence-01450",
    .has_signal = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01451",
};

/* The checks of the fence return whether it passed: after one report, the rest would be noise. */

static bool check_imported_type(Call *call, const ExportRules *rules, uint32_t type)
{
    uint32_t imported_as = LOAD(fence_active_payload(call->fence)->imported_as);
    if (imported_as == IMPORTED_BY_ACQUIRE) {
        fence_violation(
            call, rules->exportable_import,
            "holds the temporary payload of a swapchain acquire, which cannot be "
            "exported.\n%s with a semaphore and export the fence of a submit that waits "
            "for that.",
            type & TYPES_BY_COPY ? "Acquire" : "Wait for the fence and reset it, or acquire");
        return false;
    }
    const Capabilities *capabilities = &call->device->capabilities;
    uint32_t allowed = capabilities->types[type_index(type)].exportFromImportedHandleTypes;
    if (imported_as == NOT_IMPORTED || !capabilities->known || imported_as & allowed)
        return true;
    fence_violation(call, rules->exportable_import,
                    "holds a payload that was imported as %s, but this device's "
                    "exportFromImportedHandleTypes for %s is %s.%s",
                    type_names(imported_as).text, type_names(type).text, type_names(allowed).text,
                    LOAD(call->fence->has_temporary)
                        ? ""
                        : "\nPass on a duplicate of the handle that was imported.");
    return false;
}

static COLD void report_export_types(Call *call, const ExportRules *rules, uint32_t type)
{
    HeldPayload *held = fence_active_payload(call->fence);
    uint32_t types = LOAD(held->export_types);
    Exporter exporter;
    Text payload;
    text_init(&payload);
    text_add(&payload, LOAD(held->imported_as) == NOT_IMPORTED
                           ? "it"
                           : "export types follow the payload, and the one that it imported");
    if (payload_exporter(&held->payload, &exporter))
        text_add(&payload, " from process %" PRIu64 " (%s)", exporter.id,
                 printable(exporter.name).text);
    fence_violation(call, rules->created_exportable,
                    "cannot be exported as %s (%s->handleType): %s was created with %s%s.",
                    type_names(type).text, rules->info.field, payload.data,
                    types ? "VkExportFenceCreateInfo::handleTypes " : "no export types",
                    types ? type_names(types).text : "");
    text_free(&payload);
}

static bool check_export_types(Call *call, const ExportRules *rules, uint32_t type)
{
    if (LOAD(fence_active_payload(call->fence)->export_types) & type)
        return true;
    report_export_types(call, rules, type);
    return false;
}

static bool has_no_signal(const Call *call)
{
    return fence_cannot_signal(call->fence) &&
           progress_status_is(call->device, call->fence, VK_NOT_READY);
}

static COLD void report_no_signal(Call *call, const ExportRules *rules)
{
    const Event last = history_change(&call->fence->history, 0);
    const char *advice = "";
    if (last.flags & EVENT_FAILED)
        advice = "\nThe call that was to signal it failed: check that result before exporting.";
    else if (last.command == COMMAND_GET_FD)
        advice = "\nExporting a sync fd resets the fence, and one was already exported: dup() that "
                 "fd, or submit again first.";
    else if (last.command == COMMAND_RESET)
        advice = "\nIt has been reset: export before the reset, or submit again first.";
    fence_violation(call, rules->has_signal, "is unsignaled and has no signal pending.%s", advice);
}

static void check_first_nt_handle(Call *call)
{
    if (LOAD(call->fence->exported_nt_handle))
        fence_violation(call, "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01449",
                        "has already been exported as OPAQUE_WIN32, and a fence gives only one NT "
                        "handle.");
}

static bool check_type(Call *call, const ExportRules *rules, uint32_t type)
{
    if (!check_handle_type(call, rules->valid_type, rules->info.field, type))
        return false;
    if (type & rules->family)
        return true;
    violation(call, rules->in_family, "%s->handleType is %s, which is not %s.", rules->info.field,
              type_names(type).text, rules->family_name);
    /* No Windows type is a copy, so there this rule arises only together with the one above. */
    if (type == TYPE_SYNC_FD && call->fence && has_no_signal(call))
        report_no_signal(call, rules);
    return false;
}

static void check_payload(Call *call, const ExportRules *rules, uint32_t type)
{
    bool exportable =
        check_imported_type(call, rules, type) && check_export_types(call, rules, type);
    if (!exportable && device_lacks(call->device, type, VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT))
        call->skip = true;
    if (type & TYPES_BY_COPY && has_no_signal(call)) {
        /* Mesa would wait for a submit that never comes. */
        call->skip = true;
        if (exportable)
            report_no_signal(call, rules);
    }
    if (exportable && type == TYPE_NT)
        check_first_nt_handle(call);
}

static void check_members(Call *call, const ExportRules *rules, VkFence handle, uint32_t type)
{
    const Fence *fence = check_fence(call, handle, 0);
    if (!check_type(call, rules, type))
        call->skip = true; /* Drivers have no code for it. */
    else if (fence)
        check_payload(call, rules, type);
}

bool check_export(Call *call, const void *info, const void *out)
{
    const ExportRules *rules = call->command == COMMAND_GET_FD ? &fd_rules : &win32_rules;
    check_pointer(call, rules->out, rules->out_field, out);
    if (check_structure(call, &rules->info, info)) {
        VkFenceGetFdInfoKHR request;
        memcpy(&request, info, sizeof request);
        check_members(call, rules, request.fence, (uint32_t)request.handleType);
    }
    return !call->skip;
}
