#include "vuids/export.h"

#include "progress/cause.h"
#include "progress/progress.h"
#include "progress/semaphore_calls.h"
#include "vuids/describe.h"
#include "vuids/export_rules.h"

#include <inttypes.h>
#include <string.h>

/* The checks of the object return whether it passed: after one report, the rest would be noise. */

static const char *advise_on_acquire(const Call *call, uint32_t type)
{
    if (call->semaphore)
        return "Have a submit wait for it and signal another semaphore, and export that one.";
    return type & TYPES_BY_COPY
               ? "Acquire with a semaphore and export the fence of a submit that waits for that."
               : "Wait for the fence and reset it, or acquire with a semaphore and export the fence of a submit that waits for that.";
}

static bool check_imported_type(Call *call, const ExportRules *rules, uint32_t type)
{
    SyncObject *object = call_sync(call);
    uint32_t imported_as = LOAD(sync_active_payload(object)->imported_as);
    if (imported_as == IMPORTED_BY_ACQUIRE) {
        object_violation(
            call, rules->exportable_import,
            "holds the temporary payload of a swapchain acquire, which cannot be exported.\n%s",
            advise_on_acquire(call, type));
        return false;
    }
    const TypeSupport *support = call_support(call, type);
    if (imported_as == NOT_IMPORTED || !support || imported_as & support->from_imported)
        return true;
    object_violation(call, rules->exportable_import,
                     "holds a payload that was imported as %s, but this device's "
                     "exportFromImportedHandleTypes for %s is %s.%s",
                     type_names(imported_as).text, type_names(type).text,
                     type_names(support->from_imported).text,
                     LOAD(object->has_temporary)
                         ? ""
                         : "\nPass on a duplicate of the handle that was imported.");
    return false;
}

static COLD void report_export_types(Call *call, const ExportRules *rules, uint32_t type)
{
    HeldPayload *held = sync_active_payload(call_sync(call));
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
    if (types)
        text_add(&payload, " was created with VkExport%sCreateInfo::handleTypes %s",
                 kind_api_word(call->kind), type_names(types).text);
    else
        text_add(&payload, " was created with no export types");
    object_violation(call, rules->created_exportable,
                     "cannot be exported as %s (%s->handleType): %s.", type_names(type).text,
                     rules->info.field, payload.data);
    text_free(&payload);
}

static bool check_export_types(Call *call, const ExportRules *rules, uint32_t type)
{
    if (LOAD(sync_active_payload(call_sync(call))->export_types) & type)
        return true;
    report_export_types(call, rules, type);
    return false;
}

/* A driver cannot be asked about a binary semaphore. */
static bool has_no_signal(const Call *call)
{
    return call->kind != KIND_TIMELINE && sync_cannot_signal(call_sync(call)) &&
           (call->fence ? progress_status_is(call->device, call->fence, VK_NOT_READY)
                        : !LOAD(call->device->lost));
}

static const char *advise_on_no_signal(const Call *call)
{
    const Event last = history_change(&call_sync(call)->history, 0);
    if (last.flags & EVENT_FAILED)
        return "\nThe call that was to signal it failed: check that result before exporting.";
    if (last.command == COMMAND_GET_FD)
        return "\nExporting a sync fd resets the fence, and one was already exported: dup() that "
               "fd, or submit again first.";
    if (last.command == COMMAND_GET_SEMAPHORE_FD)
        return "\nExporting a sync fd takes the signal, and one was already exported: dup() that "
               "fd, or signal the semaphore again first.";
    if (last.command == COMMAND_RESET)
        return "\nIt has been reset: export before the reset, or submit again first.";
    return last.flags & EVENT_WAITS
               ? "\nA wait has taken the signal. Signal a second semaphore for the export."
               : "";
}

static COLD void report_no_signal(Call *call, const ExportRules *rules)
{
    const Operation wait =
        call->semaphore ? semaphore_uses(call->device, call->semaphore).last_wait : OPERATION_NONE;
    if (progress_of_use(call->device, wait, &call->has_waited) != PROGRESS_FINISHED)
        object_violation(call, rules->no_wait,
                         "is being waited for on %s, and that wait takes its signal.",
                         describe_work(call->device, wait).text);
    else
        object_violation(call, rules->has_signal, "is unsignaled and has no signal pending.%s",
                         advise_on_no_signal(call));
}

/* Mesa would wait for a submit that may never come, so these calls are skipped. */
static void check_signal_to_copy(Call *call, const ExportRules *rules, bool is_reported)
{
    TimelineValue awaited;
    if (has_no_signal(call)) {
        call->skip = true;
        if (!is_reported)
            report_no_signal(call, rules);
    } else if (call->semaphore && !LOAD(call->device->lost) &&
               cause_find_unsubmitted(call->device, call->semaphore, &awaited)) {
        call->skip = true;
        if (!is_reported)
            object_violation(call, "VUID-VkSemaphoreGetFdInfoKHR-handleType-03254",
                             "has a signal pending, but that depends on value %" PRIu64
                             " of %s, whose signal has not been submitted.",
                             awaited.value, describe_timeline(&awaited).text);
    }
}

static bool check_type(Call *call, const ExportRules *rules, uint32_t type)
{
    if (!check_handle_type(call, rules->valid_type, rules->info.field, type))
        return false;
    if (type & rules->family)
        return true;
    violation(call, rules->in_family, "%s->handleType is %s, which is not %s.", rules->info.field,
              type_names(type).text, rules->family_name);
    /* No Windows type is a copy, so there these rules arise only together with the one above. */
    if (type == TYPE_SYNC_FD && call_sync(call) && has_no_signal(call))
        report_no_signal(call, rules);
    return false;
}

static void check_payload(Call *call, const ExportRules *rules, uint32_t type)
{
    if (type & TYPES_BY_COPY && call->kind == KIND_TIMELINE) {
        call->skip = true;
        object_violation(call, "VUID-VkSemaphoreGetFdInfoKHR-handleType-03253",
                         "is a timeline semaphore, and a SYNC_FD stands for one binary signal.");
        return;
    }
    bool exportable =
        check_imported_type(call, rules, type) && check_export_types(call, rules, type);
    if (!exportable && device_lacks(call, type, FEATURE_EXPORTABLE))
        call->skip = true;
    if (type & TYPES_BY_COPY)
        check_signal_to_copy(call, rules, !exportable);
    if (exportable && LOAD(call_sync(call)->exported_nt_types) & type)
        object_violation(call, rules->one_nt_handle,
                         "has already been exported as %s, and a %s gives only one NT handle%s.",
                         type_names(type).text, kind_noun(call->kind),
                         call->semaphore ? " of each type" : "");
}

bool check_export(Call *call, const void *info, const void *out, uint32_t *type)
{
    const ExportRules *rules = export_rules(call->command);
    check_pointer(call, rules->out, rules->out_field, out);
    if (!check_structure(call, &rules->info, info))
        return !call->skip;
    VkFenceGetFdInfoKHR request;
    memcpy(&request, info, sizeof request);
    *type = types_translated(call->kind, (uint32_t)request.handleType);
    const SyncObject *object = check_object(call, HANDLE_BITS(request.fence));
    if (call->is_unchecked)
        return true;
    if (!check_type(call, rules, *type))
        call->skip = true; /* Drivers have no code for it. */
    else if (object)
        check_payload(call, rules, *type);
    return !call->skip;
}
