#include "origin/payload.h"

#include "origin/kept_order.h"
#include "os/compiler.h"
#include "os/handle_description.h"
#include "os/mutex.h"
#include "os/process.h"
#include "os/record_file.h"

#include <stdlib.h>
#include <string.h>

/* Everything in this file is guarded by OS_LOCK_PAYLOADS. */

enum {
    /* Two fds each, and two for the whole process, make 16. */
    RECORDS_PER_PAYLOAD = 7,
    /* The records' fds take no more than an eighth of the process's limit. */
    HANDLE_LIMIT_PER_RECORD = 16,
};

struct Payload {
    size_t references;
    Win32NameKey name;
    bool has_named_handles;
    Exporter exporter; /* zero unless it came from another process */
};

typedef struct Export {
    Payload *payload; /* NULL: unused */
    /* Set if the duplicates keep a Windows name in being: where the exporting object has `payload`.
     * They go when that object lets go, as the name may. */
    _Atomic(Payload *) *named_by;
    bool published;
    uint64_t search; /* the number of the last that could not rule it out */
    Record record;
} Export;

/* An export's place here is also its place in the record file. */
static Export exports[RECORDS_PER_PROCESS];
static Export *by_age[RECORDS_PER_PROCESS]; /* oldest first */
static size_t export_count;
static uint64_t last_serial, last_search;

static size_t file_offset(const Export *export)
{
    return (size_t)(export - exports) * sizeof(Record);
}

static void forget(size_t age)
{
    Export *export = by_age[age];
    if (export->published)
        os_record_file_overwrite(file_offset(export), &(Record){0}, sizeof(Record));
    if (record_keeps_handles(&export->record)) {
        kept_order_remove(&export->record.kept);
        os_release(&export->record.kept);
    }
    export->payload = NULL;
    export_count--;
    memmove(&by_age[age], &by_age[age + 1], (export_count - age) * sizeof(Export *));
}

Payload *payload_create(Win32NameKey name)
{
    Payload *payload = malloc(sizeof *payload);
    if (payload)
        *payload = (Payload){.references = 1, .name = name};
    return payload;
}

Payload *payload_from_peer(const Origin *origin)
{
    Payload *payload = payload_create((Win32NameKey){{0}});
    if (payload) {
        payload->exporter.id = origin->process_id;
        memcpy(payload->exporter.name, origin->process_name, sizeof origin->process_name);
    }
    return payload;
}

bool payload_exporter(_Atomic(Payload *) *holder, Exporter *exporter)
{
    os_global_lock(OS_LOCK_PAYLOADS);
    const Payload *payload = LOAD(*holder);
    *exporter = payload ? payload->exporter : (Exporter){0};
    os_global_unlock(OS_LOCK_PAYLOADS);
    return exporter->id != 0;
}

void payload_release(Payload *payload)
{
    if (!payload)
        return;
    os_global_lock(OS_LOCK_PAYLOADS);
    bool is_last = --payload->references == 0;
    for (size_t age = is_last || payload->has_named_handles ? export_count : 0; age-- > 0;) {
        const Export *export = by_age[age];
        if (export->payload == payload &&
            (is_last || (export->named_by && LOAD(*export->named_by) != payload)))
            forget(age);
    }
    if (is_last)
        free(payload);
    os_global_unlock(OS_LOCK_PAYLOADS);
}

void payload_give_up_name(Win32NameKey name)
{
    os_global_lock(OS_LOCK_PAYLOADS);
    for (size_t age = export_count; age-- > 0;) {
        if (win32_name_keys_match(by_age[age]->record.name, name))
            forget(age);
    }
    os_global_unlock(OS_LOCK_PAYLOADS);
}

typedef struct Comparisons {
    size_t left;
    uint64_t process; /* 0 until the first, since asking is a system call */
    uint64_t search;  /* if not 0, only the exports that have this number are compared */
} Comparisons;

static bool refers_to(const Export *export, const ExternalHandle *external,
                      Comparisons *comparisons)
{
    RecordMatch match = record_match(&export->record, external);
    if (match != RECORD_NEEDS_KERNEL || comparisons->left == 0 ||
        (comparisons->search && export->search != comparisons->search))
        return match == RECORD_MATCHES;
    comparisons->left--;
    if (!comparisons->process)
        comparisons->process = os_process_id();
    return os_kept_is(&export->record.kept, &external->object, comparisons->process);
}

/* Drivers that hand out the same object or value each time need only one record. */
static bool is_recorded(const Payload *payload, const ExternalHandle *exported)
{
    for (size_t age = export_count; age-- > 0;) {
        const Export *export = by_age[age];
        if (export->payload == payload && export->record.origin.type == exported->type)
            return refers_to(export, exported, &(Comparisons){.left = 1});
    }
    return false;
}

static bool is_a_semaphores(const Origin *origin)
{
    return origin_kind(origin) != KIND_FENCE;
}

/* A payload that is exported over and over pushes out its own records, not the others'. Some
 * programs export a new semaphore in each frame, so semaphores never cost a fence a record. NULL if
 * there is no room. */
static Export *make_room(const Payload *payload, const Origin *origin)
{
    const size_t none = export_count;
    size_t own = 0, oldest_own = none, oldest_semaphores = none;
    for (size_t age = export_count; age-- > 0;) {
        if (by_age[age]->payload == payload) {
            own++;
            oldest_own = age;
        }
        if (is_a_semaphores(&by_age[age]->record.origin))
            oldest_semaphores = age;
    }
    if (own == RECORDS_PER_PAYLOAD) {
        forget(oldest_own);
    } else if (export_count == RECORDS_PER_PROCESS ||
               (export_count > 0 && export_count >= os_handle_limit() / HANDLE_LIMIT_PER_RECORD)) {
        if (is_a_semaphores(origin) && oldest_semaphores == none)
            return NULL;
        const bool takes_own = own && (is_a_semaphores(origin) || oldest_semaphores == none);
        forget(takes_own ? oldest_own : oldest_semaphores == none ? 0 : oldest_semaphores);
    }
    Export *unused = exports;
    while (unused->payload)
        unused++;
    return unused;
}

static bool keep(const OsObject *object, OsKept *kept)
{
    if (!os_keep(object, kept))
        return false;
    /* A new guard shows that the program has closed the older duplicates, whose numbers would
     * spoil the order. */
    for (size_t age = export_count; age-- > 0;) {
        const Record *record = &by_age[age]->record;
        if (record_keeps_handles(record) && record->kept.guard != kept->guard)
            forget(age);
    }
    kept_order_add(kept, object);
    return true;
}

/* NULL if the handle cannot be kept. */
static Export *add_export(Payload *payload, const OsObject *object, const Origin *origin,
                          bool publish)
{
    Export *export = make_room(payload, origin);
    if (!export)
        return NULL;
    Record *record = &export->record;
    *record = (Record){.serial = ++last_serial, .value = object->handle, .origin = *origin};
    if (origin->type != TYPE_KMT && object->kind != OS_OBJECT_CLOSED &&
        !keep(object, &record->kept))
        return NULL;
    if (origin->type & TYPES_NT)
        record->name = payload->name;
    record->origin.process_id = os_process_id();
    os_process_name(record->origin.process_name, sizeof record->origin.process_name);
    record_seal(record);

    export->payload = payload;
    export->named_by = NULL;
    export->published = publish;
    by_age[export_count++] = export;
    if (publish)
        os_record_file_write(file_offset(export), record, sizeof *record);
    return export;
}

ExternalHandle payload_inspect_handle(ObjectKind kind, uint32_t type, int64_t value,
                                      const uint16_t *name)
{
    /* Windows ignores the two low bits of an NT handle, and KMT values use them. */
    bool plain_value = type == TYPE_KMT && value % 4 != 0;
    return (ExternalHandle){
        .type = type,
        .kind = kind,
        .object =
            plain_value ? (OsObject){.handle = value, .kind = OS_OBJECT_CLOSED} : os_inspect(value),
        .name = win32_name_key(name),
    };
}

void payload_note_export(_Atomic(Payload *) *holder, int64_t value, const Origin *origin,
                         bool publish)
{
    const ExternalHandle exported = {
        .type = origin->type,
        .object = origin->type == TYPE_KMT ? (OsObject){.handle = value, .kind = OS_OBJECT_CLOSED}
                                           : os_inspect(value),
    };
    const bool has_name = origin->type & TYPES_NT && os_object_has_name(value);
    os_global_lock(OS_LOCK_PAYLOADS);
    Payload *payload = LOAD(*holder);
    if (!payload) {
        payload = payload_create((Win32NameKey){{0}});
        STORE(*holder, payload);
    }
    Export *export = payload && !is_recorded(payload, &exported)
                         ? add_export(payload, &exported.object, origin, publish)
                         : NULL;
    if (export && has_name) {
        export->named_by = holder;
        payload->has_named_handles = true;
    }
    os_global_unlock(OS_LOCK_PAYLOADS);
}

void payload_note_name(Payload *payload, const Origin *origin, bool publish)
{
    os_global_lock(OS_LOCK_PAYLOADS);
    add_export(payload, &(OsObject){.kind = OS_OBJECT_CLOSED}, origin, publish);
    os_global_unlock(OS_LOCK_PAYLOADS);
}

static bool is_kept_number(const ExternalHandle *external)
{
    if (external->type == TYPE_KMT || external->object.kind == OS_OBJECT_CLOSED)
        return false;
    for (size_t age = 0; age < export_count; age++) {
        const Record *record = &by_age[age]->record;
        const int32_t *kept = record->kept.handles;
        if (record_keeps_handles(record) &&
            (kept[0] == external->object.handle || kept[1] == external->object.handle) &&
            os_kept_is_intact(&record->kept))
            return true;
    }
    return false;
}

bool payload_is_own_duplicate(const ExternalHandle *external)
{
    os_global_lock(OS_LOCK_PAYLOADS);
    bool is_own = is_kept_number(external);
    os_global_unlock(OS_LOCK_PAYLOADS);
    return is_own;
}

/* Returns the number that it gives to the exports that `object` can be. */
static uint64_t mark_candidates(const OsObject *object)
{
    size_t count = 0;
    OsKept *const *candidates = os_is_open(object) ? kept_order_find(object, &count) : NULL;
    last_search++;
    for (size_t i = 0; i < count; i++)
        ((Export *)((char *)candidates[i] - offsetof(Export, record.kept)))->search = last_search;
    return last_search;
}

/* The newest match that is as the application claims, or else any match. */
static Export *find_export(const ExternalHandle *external, Comparisons comparisons)
{
    Export *other_type = NULL;
    if (comparisons.left == RECORDS_PER_PROCESS)
        comparisons.search = mark_candidates(&external->object);
    for (size_t age = export_count; age-- > 0;) {
        Export *export = by_age[age];
        if (!refers_to(export, external, &comparisons))
            continue;
        if (origin_is_as_claimed(&export->record.origin, external))
            return export;
        other_type = export;
    }
    return other_type;
}

void payload_find_source(const ExternalHandle *external, size_t comparisons, Source *source)
{
    os_global_lock(OS_LOCK_PAYLOADS);
    source->stale_number = is_kept_number(external);
    const Export *export =
        source->stale_number ? NULL : find_export(external, (Comparisons){.left = comparisons});
    source->known = export != NULL;
    source->in_other_process = false;
    source->payload = NULL;
    if (export) {
        source->origin = export->record.origin;
        source->payload = export->payload;
        source->payload->references++;
    }
    os_global_unlock(OS_LOCK_PAYLOADS);
}

void payload_tidy(void)
{
    os_global_lock(OS_LOCK_PAYLOADS);
    if (export_count == 0)
        os_record_file_remove();
    os_global_unlock(OS_LOCK_PAYLOADS);
}
