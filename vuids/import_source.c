/* The rules on the fd, handle or name that an import is given. */
#include "vuids/import.h"

#include "origin/handle_numbers.h"
#include "os/handle_description.h"
#include "vuids/describe.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* The three ways to give a payload differ only in their ids and words. */
typedef struct Subject {
    const char *valid, *compatible;
    char text[480];
} Subject;

static Subject subject_of(const Import *import)
{
    Subject subject;
    if (import->type & TYPES_FD) {
        subject.valid = "UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid";
        subject.compatible = "VUID-VkImportFenceFdInfoKHR-fd-01541";
        (void)snprintf(subject.text, sizeof subject.text, "pImportFenceFdInfo->fd (%" PRId64 ")",
                       import->value);
    } else if (import->name) {
        subject.valid = "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01460";
        subject.compatible = "VUID-VkImportFenceWin32HandleInfoKHR-name-01540";
        (void)snprintf(subject.text, sizeof subject.text,
                       "pImportFenceWin32HandleInfo->name (\"%s\")",
                       printable(win32_name_text(import->name).text).text);
    } else {
        subject.valid = "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01461";
        subject.compatible = "VUID-VkImportFenceWin32HandleInfoKHR-handle-01539";
        (void)snprintf(subject.text, sizeof subject.text,
                       "pImportFenceWin32HandleInfo->handle (0x%" PRIxPTR ")",
                       (uintptr_t)import->value);
    }
    return subject;
}

typedef struct ExporterText {
    char text[512];
} ExporterText;

static ExporterText describe_exporter(const Source *source)
{
    const Origin *origin = &source->origin;
    ExporterText exporter;
    if (source->in_other_process)
        (void)snprintf(exporter.text, sizeof exporter.text,
                       "VkFence 0x%" PRIx64 " in process %" PRIu64 " (%s)", origin->fence,
                       origin->process_id, printable(origin->process_name).text);
    else
        (void)snprintf(exporter.text, sizeof exporter.text, "VkFence 0x%" PRIx64 " in this process",
                       origin->fence);
    return exporter;
}

typedef struct UuidText {
    char text[2 * VK_UUID_SIZE + 5];
} UuidText;

static UuidText uuid_text(const uint8_t uuid[VK_UUID_SIZE])
{
    UuidText shown;
    size_t length = 0;
    for (size_t i = 0; i < VK_UUID_SIZE; i++) {
        bool starts_group = i >= 4 && i <= 10 && i % 2 == 0;
        length += (size_t)snprintf(shown.text + length, sizeof shown.text - length, "%s%02x",
                                   starts_group ? "-" : "", uuid[i]);
    }
    return shown;
}

static void check_same_device(Call *call, const Import *import, const Source *source)
{
    const DeviceIdentity *theirs = &source->origin.device;
    const DeviceIdentity *ours = &call->device->capabilities.identity;
    bool same_device = memcmp(theirs->device_uuid, ours->device_uuid, VK_UUID_SIZE) == 0;
    bool same_driver = memcmp(theirs->driver_uuid, ours->driver_uuid, VK_UUID_SIZE) == 0;
    if (!theirs->known || !ours->known || (same_device && same_driver))
        return;
    const char *difference = same_device ? "driverUUID" : "deviceUUID";
    Subject subject = subject_of(import);
    violation(call, subject.compatible,
              "%s was exported from %s, on a device with another %s. Exporter: \"%s\", deviceUUID "
              "%s, driverUUID %s. Importer: \"%s\", deviceUUID %s, driverUUID %s.",
              subject.text, describe_exporter(source).text,
              same_device || same_driver ? difference : "deviceUUID and driverUUID",
              printable(theirs->name).text, uuid_text(theirs->device_uuid).text,
              uuid_text(theirs->driver_uuid).text, printable(ours->name).text,
              uuid_text(ours->device_uuid).text, uuid_text(ours->driver_uuid).text);
}

static void check_known_source(Call *call, const Import *import, const Source *source)
{
    if (source->origin.type == import->type) {
        check_same_device(call, import, source);
        return;
    }
    Subject subject = subject_of(import);
    violation(call, subject.valid,
              "%s was exported as %s from %s, but handleType is %s.\n"
              "Import it with the handle type that it was exported with.",
              subject.text, type_names(source->origin.type).text, describe_exporter(source).text,
              type_names(import->type).text);
}

/* Numbers are reused all the time, so an earlier import of one matters only once it proves bad.
 * Returns whether there was one. */
static bool add_earlier_import(Text *text, Device *device, const Import *import)
{
    PastImport earlier;
    if (import->name || import->type == TYPE_KMT ||
        !handle_numbers_last_import(import->value, &earlier))
        return false;
    VkFence handle = HANDLE_FROM_BITS(VkFence, earlier.fence);
    ReportObject fence;
    describe_fence(&fence, handle, fence_table_find(&device->fences, handle));
    text_add(text, import->type == TYPE_NT ? " That value was imported into"
                                           : " An earlier import took that number into");
    text_add(text, " %s, %" PRIu64 ".%03" PRIu64 " ms ago.", report_object_text(&fence).text,
             earlier.age_ns / 1000000, earlier.age_ns / 1000 % 1000);
    return true;
}

/* For a handle that never was a fence's. */
static const char *advise_on_source(const Import *import)
{
    return import->type == TYPE_NT
               ? "\nCheck that the export or DuplicateHandle succeeded, and pass the handle that it gave."
               : "\nCheck that the export succeeded, and that this is the fd that it gave. Send an fd to another process with SCM_RIGHTS, not as a number.";
}

static COLD void report_invalid(Call *call, const Import *import, const char *predicate,
                                bool is_closed)
{
    Subject subject = subject_of(import);
    Text problem;
    text_init(&problem);
    text_add(&problem, "%s %s.", subject.text, predicate);
    if (!add_earlier_import(&problem, call->device, import) && !is_closed)
        text_add(&problem, "%s", advise_on_source(import));
    violation(call, subject.valid, "%s", problem.data);
    text_free(&problem);
}

static COLD void report_no_fence(Call *call, const Import *import, const OsObject *object)
{
    Text predicate;
    text_init(&predicate);
    text_add(&predicate, "is %s, not a fence",
             import->type == TYPE_NT ? "a regular file or a directory"
                                     : printable(os_describe(object).text).text);
    report_invalid(call, import, predicate.data, false);
    text_free(&predicate);
}

/* What the OS alone shows to be wrong. Drivers and virtual GPUs use many kinds of object: an opaque
 * fd may be a file or a device, and a sync fd may be a pipe, a socket or an eventfd. */
static void check_object(Call *call, const Import *import, const OsObject *object, bool is_stale)
{
    bool is_nt = import->type == TYPE_NT;
    if (import->value == -1) {
        if (import->type != TYPE_SYNC_FD)
            report_invalid(
                call, import,
                is_nt ? "is INVALID_HANDLE_VALUE"
                      : "is not an OPAQUE_FD: -1 means \"already signaled\" only for SYNC_FD",
                false);
    } else if (object->kind == OS_OBJECT_CLOSED || is_stale) {
        /* The driver would import, and then close, what is really the layer's duplicate. */
        call->skip |= is_stale;
        report_invalid(
            call, import,
            is_nt ? "is not an open handle"
                  : "is not open: it was closed, or an earlier import took ownership of it",
            true);
    } else if (import->type != TYPE_OPAQUE_FD &&
               (object->kind == OS_OBJECT_FILE || object->kind == OS_OBJECT_DEVICE)) {
        report_no_fence(call, import, object);
    }
}

void check_import_source(Call *call, const Import *import, const ExternalHandle *external,
                         const Source *source)
{
    if (source->known)
        check_known_source(call, import, source);
    else if (!import->name && import->type != TYPE_KMT)
        check_object(call, import, &external->object, source->stale_number);
}

/* Any driver must take any sync file, and the kernel gives any syncobj to any of Mesa's, so these
 * refusals have other causes, such as a lack of memory. */
static bool is_above_suspicion(const Import *import, OsFenceKind kind, VkResult result)
{
    if (import->type == TYPE_SYNC_FD)
        return import->value == -1 || kind == OS_FENCE_SYNC_FILE;
    return kind == OS_FENCE_SYNCOBJ && result == VK_ERROR_UNKNOWN;
}

static void add_reason(Text *text, const Import *import, const OsDescription *found)
{
    bool is_other_type =
        found->fence_kind == (import->type == TYPE_SYNC_FD ? OS_FENCE_SYNCOBJ : OS_FENCE_SYNC_FILE);
    if (import->name)
        text_add(text, "no fence has that name, or the one that has is another device's or "
                       "driver's");
    else if (import->type == TYPE_KMT)
        text_add(text, "all of its fences have been destroyed, it never was a global share handle, "
                       "or it comes from another device or driver");
    else if (!found->text[0])
        text_add(text, "it is not a fence of that type, or it comes from another device or driver");
    else if (is_other_type || import->type == TYPE_SYNC_FD)
        text_add(text, "it is %s", printable(found->text).text);
    else
        text_add(text, "it is %s, and no fence of this device and driver",
                 printable(found->text).text);
}

void check_import_refusal(Call *call, const Import *import, const ExternalHandle *external,
                          const Source *source, VkResult result)
{
    /* If the layer knows the handle to be right, the refusal is no fault of the application's. */
    if (source->known) {
        check_known_source(call, import, source);
        return;
    }
    const OsDescription found = os_describe(&external->object);
    /* Where a sandbox hides what the fd is, it may be one of those. */
    bool is_hidden = import->type & TYPES_FD && !found.text[0];
    if (is_above_suspicion(import, found.fence_kind, result) ||
        (result == VK_ERROR_UNKNOWN && (is_hidden || LOAD(call->device->lost))))
        return;
    Subject subject = subject_of(import);
    Text problem;
    text_init(&problem);
    text_add(&problem, "the driver refused %s as %s, with %s: ", subject.text,
             type_names(import->type).text,
             result == VK_ERROR_UNKNOWN ? "VK_ERROR_UNKNOWN" : "VK_ERROR_INVALID_EXTERNAL_HANDLE");
    add_reason(&problem, import, &found);
    text_add(&problem, ".");
    const bool was_imported = add_earlier_import(&problem, call->device, import);
    if (import->type == TYPE_OPAQUE_FD && !was_imported && found.fence_kind != OS_FENCE_SYNC_FILE)
        text_add(
            &problem,
            "\nCheck that this is the fd that the export gave. Compare deviceUUID and driverUUID on both sides, and use SYNC_FD where they differ.");
    if (!(import->type & TYPES_FD) && !import->name && os_is_open(&external->object))
        text_add(
            &problem,
            "\nThe handle is open in this process. If it is another process's value, bring it over with DuplicateHandle. A Direct3D fence is imported into a semaphore, as D3D12_FENCE, and not into a VkFence.");
    violation(call, subject.valid, "%s", problem.data);
    text_free(&problem);
}
