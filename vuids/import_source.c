/* The rules on the fd, handle or name that an import is given. */
#include "vuids/import.h"

#include "origin/handle_numbers.h"
#include "os/handle_description.h"
#include "vuids/describe.h"
#include "vuids/import_rules.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* The three ways to give a payload differ only in their ids and words. */
typedef struct Subject {
    const char *valid, *compatible;
    char text[480];
} Subject;

static Subject subject_of(const Call *call, const Import *import)
{
    const ImportRules *rules = import_rules(call->command);
    const SourceRules *ids = import->name ? &rules->name : &rules->value;
    const char *field = rules->info.field;
    Subject subject = {.valid = ids->valid, .compatible = ids->compatible};
    if (import->type & TYPES_FD)
        (void)snprintf(subject.text, sizeof subject.text, "%s->fd (%" PRId64 ")", field,
                       import->value);
    else if (import->name)
        (void)snprintf(subject.text, sizeof subject.text, "%s->name (\"%s\")", field,
                       printable(win32_name_text(import->name).text).text);
    else
        (void)snprintf(subject.text, sizeof subject.text, "%s->handle (0x%" PRIxPTR ")", field,
                       (uintptr_t)import->value);
    return subject;
}

typedef struct ExporterText {
    char text[512];
} ExporterText;

static ExporterText describe_exporter(const Source *source)
{
    const Origin *origin = &source->origin;
    const char *kind = kind_api_word(origin_kind(origin));
    ExporterText exporter;
    if (source->in_other_process)
        (void)snprintf(exporter.text, sizeof exporter.text,
                       "Vk%s 0x%" PRIx64 " in process %" PRIu64 " (%s)", kind, origin->object,
                       origin->process_id, printable(origin->process_name).text);
    else
        (void)snprintf(exporter.text, sizeof exporter.text, "Vk%s 0x%" PRIx64 " in this process",
                       kind, origin->object);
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

/* Returns whether it passed. */
static bool check_same_device(Call *call, const Import *import, const Source *source)
{
    const DeviceIdentity *theirs = &source->origin.device;
    const DeviceIdentity *ours = &call->device->capabilities.identity;
    bool same_device = memcmp(theirs->device_uuid, ours->device_uuid, VK_UUID_SIZE) == 0;
    bool same_driver = memcmp(theirs->driver_uuid, ours->driver_uuid, VK_UUID_SIZE) == 0;
    if (!theirs->known || !ours->known || (same_device && same_driver))
        return true;
    const char *difference = same_device ? "driverUUID" : "deviceUUID";
    Subject subject = subject_of(call, import);
    violation(call, subject.compatible,
              "%s was exported from %s, on a device with another %s. Exporter: \"%s\", deviceUUID "
              "%s, driverUUID %s. Importer: \"%s\", deviceUUID %s, driverUUID %s.",
              subject.text, describe_exporter(source).text,
              same_device || same_driver ? difference : "deviceUUID and driverUUID",
              printable(theirs->name).text, uuid_text(theirs->device_uuid).text,
              uuid_text(theirs->driver_uuid).text, printable(ours->name).text,
              uuid_text(ours->device_uuid).text, uuid_text(ours->driver_uuid).text);
    return false;
}

static const char *semaphore_type(ObjectKind kind)
{
    return kind == KIND_TIMELINE ? "timeline" : "binary";
}

static void check_same_semaphore(Call *call, const Import *import, const Source *source)
{
    const ImportRules *rules = import_rules(call->command);
    const ObjectKind kind = origin_kind(&source->origin);
    const unsigned theirs = origin_create_flags(&source->origin);
    const unsigned ours = LOAD(call->semaphore->sync.create_flags);
    const bool is_opaque = (import->type & TYPES_OPAQUE) != 0;
    if (is_opaque && kind != call->kind)
        object_violation(call, rules->same_type,
                         "is a %s semaphore, but %s was exported from a %s one: %s.",
                         semaphore_type(call->kind), subject_of(call, import).text,
                         semaphore_type(kind), describe_exporter(source).text);
    else if (kind == KIND_TIMELINE && import_is_temporary(import))
        violation(call, rules->permanent_timeline,
                  "%s->flags has VK_SEMAPHORE_IMPORT_TEMPORARY_BIT, but %s was exported from a "
                  "timeline semaphore: %s.",
                  rules->info.field, subject_of(call, import).text, describe_exporter(source).text);
    else if (is_opaque && theirs != ours)
        object_violation(call, rules->same_flags,
                         "was created with flags 0x%x, but %s was exported from a semaphore with "
                         "0x%x: %s.",
                         ours, subject_of(call, import).text, theirs,
                         describe_exporter(source).text);
}

/* A name stands for all of its payload's NT handles. */
static bool is_of_type(const Import *import, const Origin *origin)
{
    return origin->type == import->type ||
           (import->name && origin_export_types(origin) & import->type);
}

static void check_known_source(Call *call, const Import *import, const Source *source)
{
    const Origin *origin = &source->origin;
    if (!kinds_are_alike(origin_kind(origin), call->kind)) {
        const Subject subject = subject_of(call, import);
        violation(call, subject.valid,
                  "%s is a %s's %s handle, not a %s's: it was exported from %s.\n"
                  "Import it into a %s. Only a sync fd can pass between fences and semaphores.",
                  subject.text, kind_noun(origin_kind(origin)), type_names(origin->type).text,
                  kind_noun(call->kind), describe_exporter(source).text,
                  kind_noun(origin_kind(origin)));
    } else if (!is_of_type(import, origin)) {
        const Subject subject = subject_of(call, import);
        violation(call, subject.valid,
                  "%s was exported as %s from %s, but handleType is %s.\n"
                  "Import it with the handle type that it was exported with.",
                  subject.text, type_names(origin->type).text, describe_exporter(source).text,
                  type_names(import->type).text);
    } else if (check_same_device(call, import, source) && call->semaphore) {
        check_same_semaphore(call, import, source);
    }
}

/* Numbers are reused all the time, so an earlier import of one matters only once it proves bad.
 * Returns whether there was one. */
static bool add_earlier_import(Text *text, const Call *call, const Import *import)
{
    PastImport earlier;
    if (import->name || import->type == TYPE_KMT ||
        !handle_numbers_last_import(import->value, &earlier))
        return false;
    const Call about = call_about_object(call, earlier.object.kind, earlier.object.handle);
    ReportObject object;
    describe_subject(&object, &about);
    text_add(text, import->type & TYPES_NT ? " That value was imported into"
                                           : " An earlier import took that number into");
    text_add(text, " %s, %" PRIu64 ".%03" PRIu64 " ms ago.", report_object_text(&object).text,
             earlier.age_ns / 1000000, earlier.age_ns / 1000 % 1000);
    return true;
}

/* For a handle that never was a payload's. */
static const char *advise_on_source(const Import *import)
{
    return import->type & TYPES_NT
               ? "\nCheck that the export or DuplicateHandle succeeded, and pass the handle that it gave."
               : "\nCheck that the export succeeded, and that this is the fd that it gave. Send an fd to another process with SCM_RIGHTS, not as a number.";
}

static COLD void report_invalid(Call *call, const Import *import, const char *predicate,
                                bool is_closed)
{
    Subject subject = subject_of(call, import);
    Text problem;
    text_init(&problem);
    text_add(&problem, "%s %s.", subject.text, predicate);
    if (!add_earlier_import(&problem, call, import) && !is_closed)
        text_add(&problem, "%s", advise_on_source(import));
    violation(call, subject.valid, "%s", problem.data);
    text_free(&problem);
}

static COLD void report_no_payload(Call *call, const Import *import, const OsObject *object)
{
    Text predicate;
    text_init(&predicate);
    text_add(&predicate, "is %s, not a %s",
             import->type & TYPES_NT ? "a regular file or a directory"
                                     : printable(os_describe(object).text).text,
             kind_noun(call->kind));
    report_invalid(call, import, predicate.data, false);
    text_free(&predicate);
}

/* What the OS alone shows to be wrong. Drivers and virtual GPUs use many kinds of object: an opaque
 * fd may be a file or a device, and a sync fd may be a pipe, a socket or an eventfd. */
static void check_kernel_object(Call *call, const Import *import, const OsObject *object,
                                bool is_stale)
{
    bool is_nt = import->type & TYPES_NT;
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
        report_no_payload(call, import, object);
    }
}

void check_import_source(Call *call, const Import *import, const ExternalHandle *external,
                         const Source *source)
{
    if (source->known)
        check_known_source(call, import, source);
    else if (!import->name && import->type != TYPE_KMT)
        check_kernel_object(call, import, &external->object, source->stale_number);
    /* If the exporter is no timeline, then the types differ. */
    if (!call->reported && call->kind == KIND_TIMELINE && import->type & TYPES_OPAQUE &&
        import_is_temporary(import))
        object_violation(call, import_rules(call->command)->permanent_timeline,
                         "is a timeline semaphore, and a timeline's payload cannot be imported "
                         "with VK_SEMAPHORE_IMPORT_TEMPORARY_BIT.");
}

/* Any driver must take any sync file, and the kernel gives any syncobj to any of Mesa's, so these
 * refusals have other causes, such as a lack of memory. */
static bool is_above_suspicion(const Import *import, OsFenceKind kind, VkResult result)
{
    if (import->type == TYPE_SYNC_FD)
        return import->value == -1 || kind == OS_FENCE_SYNC_FILE;
    return kind == OS_FENCE_SYNCOBJ && result == VK_ERROR_UNKNOWN;
}

static void add_reason(Text *text, const Call *call, const Import *import,
                       const OsDescription *found)
{
    const char *noun = kind_noun(call->kind);
    bool is_other_type =
        found->fence_kind == (import->type == TYPE_SYNC_FD ? OS_FENCE_SYNCOBJ : OS_FENCE_SYNC_FILE);
    if (import->name)
        text_add(text, "no %s has that name, or the one that has is another device's or driver's",
                 noun);
    else if (import->type == TYPE_KMT)
        text_add(text,
                 "all of its %ss have been destroyed, it never was a global share handle, or it "
                 "comes from another device or driver",
                 noun);
    else if (!found->text[0])
        text_add(text, "it is not a %s of that type, or it comes from another device or driver",
                 noun);
    else if (is_other_type || import->type == TYPE_SYNC_FD)
        text_add(text, "it is %s", printable(found->text).text);
    else
        text_add(text, "it is %s, and no %s of this device and driver", printable(found->text).text,
                 noun);
    if (call->semaphore && import->type & TYPES_OPAQUE && !is_other_type)
        text_add(text, ". Or its semaphore is not a %s one, as this is",
                 semaphore_type(call->kind));
}

void check_import_refusal(Call *call, const Import *import, const ExternalHandle *external,
                          const Source *source, VkResult result)
{
    /* If the layer knows the handle to be right, the refusal is no fault of the application's. */
    if (source->known) {
        check_known_source(call, import, source);
        return;
    }
    if (device_lacks(call, import->type, FEATURE_IMPORTABLE))
        return;
    const OsDescription found = os_describe(&external->object);
    /* Where a sandbox hides what the fd is, it may be one of those. */
    bool is_hidden = import->type & TYPES_FD && !found.text[0];
    if (is_above_suspicion(import, found.fence_kind, result) ||
        (result == VK_ERROR_UNKNOWN && (is_hidden || LOAD(call->device->lost))))
        return;
    Subject subject = subject_of(call, import);
    Text problem;
    text_init(&problem);
    text_add(&problem, "the driver refused %s as %s, with %s: ", subject.text,
             type_names(import->type).text,
             result == VK_ERROR_UNKNOWN ? "VK_ERROR_UNKNOWN" : "VK_ERROR_INVALID_EXTERNAL_HANDLE");
    add_reason(&problem, call, import, &found);
    text_add(&problem, ".");
    const bool was_imported = add_earlier_import(&problem, call, import);
    if (import->type == TYPE_OPAQUE_FD && !was_imported && found.fence_kind != OS_FENCE_SYNC_FILE)
        text_add(
            &problem,
            "\nCheck that this is the fd that the export gave. Compare deviceUUID and driverUUID on both sides, and use SYNC_FD where they differ.");
    if (!(import->type & TYPES_FD) && !import->name && os_is_open(&external->object))
        text_add(
            &problem,
            "\nThe handle is open in this process. If it is another process's value, bring it over with DuplicateHandle.%s",
            import->type == TYPE_D3D12 ? ""
            : call->semaphore
                ? " A Direct3D fence is imported as D3D12_FENCE."
                : " A Direct3D fence is imported into a semaphore, as D3D12_FENCE, and not into a VkFence.");
    violation(call, subject.valid, "%s", problem.data);
    text_free(&problem);
}
