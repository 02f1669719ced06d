/* The rules on the fd, handle or name that an import is given. */
#include "vuids/import.h"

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

/* What the OS alone shows to be wrong, or NULL. Drivers use many kinds of object, and an opaque fd
 * may well be a file. */
static const char *os_objection(const Import *import, const ExternalHandle *external,
                                const Source *source)
{
    if (import->name || import->type == TYPE_KMT)
        return NULL;
    if (import->value == -1) {
        if (import->type == TYPE_SYNC_FD)
            return NULL;
        return import->type == TYPE_NT
                   ? "is INVALID_HANDLE_VALUE"
                   : "is not an OPAQUE_FD: -1 means \"already signaled\" only for SYNC_FD";
    }
    if (external->object.kind == OS_OBJECT_CLOSED || source->stale_number)
        return import->type == TYPE_NT
                   ? "is not an open handle"
                   : "is not open: it was closed, or an earlier import took ownership of it";
    if (external->object.kind == OS_OBJECT_FILE && import->type != TYPE_OPAQUE_FD)
        return "is a regular file or a directory, not a fence";
    return NULL;
}

void check_import_source(Call *call, const Import *import, const ExternalHandle *external,
                         const Source *source)
{
    if (source->known) {
        check_known_source(call, import, source);
        return;
    }
    const char *objection = os_objection(import, external, source);
    if (!objection)
        return;
    /* The driver would import, and then close, what is really the layer's duplicate. */
    call->skip |= source->stale_number;
    Subject subject = subject_of(import);
    violation(call, subject.valid, "%s %s.", subject.text, objection);
}

void check_import_refusal(Call *call, const Import *import, const Source *source)
{
    /* If the layer knows the handle to be right, the refusal is no fault of the application's. */
    if (source->known) {
        check_known_source(call, import, source);
        return;
    }
    if (import->value == -1 && import->type == TYPE_SYNC_FD)
        return;
    const char *reason =
        "it is not a fence of that type, or it comes from another device or driver";
    if (import->name)
        reason = "no fence has that name, or the one that has is another device's or driver's";
    else if (import->type == TYPE_KMT)
        reason = "all of its fences have been destroyed, it never was a global share handle, or it "
                 "comes from another device or driver";
    Subject subject = subject_of(import);
    violation(call, subject.valid,
              "the driver refused %s as %s, with VK_ERROR_INVALID_EXTERNAL_HANDLE: %s.",
              subject.text, type_names(import->type).text, reason);
}
