#include "state/sync_object.h"

#include "state/device.h"

typedef struct PayloadFacts {
    Payload *payload;
    uint32_t export_types;
    uint32_t imported_as;
    Signal signal;
    bool shared;
} PayloadFacts;

static void release_payload(HeldPayload *held)
{
    /* The exchange keeps two racing threads from releasing one reference twice. */
    if (LOAD(held->payload))
        payload_release(atomic_exchange(&held->payload, NULL));
}

static void replace_payload(SyncObject *object, bool temporary, PayloadFacts facts)
{
    HeldPayload *held = &object->payloads[temporary];
    release_payload(held);
    STORE(held->payload, facts.payload);
    STORE(held->export_types, (uint8_t)(facts.export_types & kind_types(sync_kind(object))));
    STORE(held->imported_as, (uint8_t)facts.imported_as);
    STORE(held->signal, (uint8_t)facts.signal);
    STORE(held->shared, facts.shared);
    STORE(object->may_have_dropped_temporary, false);
    if (temporary)
        STORE(object->has_temporary, true);
    else
        sync_drop_temporary(object);
}

void sync_drop_temporary(SyncObject *object)
{
    STORE(object->has_temporary, false);
    release_payload(&object->payloads[1]);
}

static Origin origin_of(const Device *device, SyncObject *object, uint64_t handle, uint32_t type)
{
    return (Origin){.type = type,
                    .traits = origin_traits(sync_kind(object),
                                            LOAD(sync_active_payload(object)->export_types),
                                            LOAD(object->create_flags)),
                    .object = handle,
                    .device = device->capabilities.identity};
}

void sync_claim_name(Creation *creation)
{
    payload_give_up_name(win32_name_key(creation->name));
    creation->name_was_taken = os_name_is_taken(creation->name);
}

/* Some drivers take the name with the object, and others only at its first export. */
static COLD void note_name(const Device *device, SyncObject *object, uint64_t handle,
                           const Creation *creation)
{
    Payload *payload = LOAD(object->payloads[0].payload);
    const Origin origin =
        origin_of(device, object, handle, creation->export_types & TYPE_NT ? TYPE_NT : TYPE_D3D12);
    if (payload && device_checks(device, creation->kind) && !creation->name_was_taken &&
        os_name_is_taken(creation->name))
        payload_note_name(payload, &origin,
                          device_instance(device)->settings->share_across_processes);
}

void sync_created(Device *device, SyncObject *object, uint64_t handle, const Creation *creation)
{
    STORE(object->kind, (uint8_t)creation->kind);
    STORE(object->create_flags, creation->flags);
    STORE(object->exported_nt_types, 0);
    replace_payload(
        object, false,
        (PayloadFacts){
            .payload = creation->name ? payload_create(win32_name_key(creation->name)) : NULL,
            .export_types = creation->export_types,
            .imported_as = NOT_IMPORTED,
            .signal = creation->signal,
            /* Drivers may let others import a name before any handle is exported. */
            .shared = creation->name != NULL,
        });
    history_start(
        &object->history,
        (Event){.command = creation->command,
                .types = LOAD(object->payloads[0].export_types),
                .flags = creation->signal == SIGNAL_PENDING_OR_DONE ? EVENT_SIGNALED : 0});
    if (creation->name)
        note_name(device, object, handle, creation);
}

void sync_destroyed(SyncObject *object, Command command)
{
    release_payload(&object->payloads[0]);
    release_payload(&object->payloads[1]);
    history_add(&object->history, (Event){.command = command});
}

void sync_acquired(SyncObject *object, Command command)
{
    replace_payload(object, true,
                    (PayloadFacts){.export_types = TYPES_ALL,
                                   .imported_as = IMPORTED_BY_ACQUIRE,
                                   .signal = SIGNAL_PENDING_OR_DONE});
    history_add(&object->history, (Event){.command = command});
}

/* The signal leaves with the copy, as if a fence were reset, or a semaphore waited for. */
static void exported_copy(SyncObject *object, Event event)
{
    HeldPayload *permanent = &object->payloads[0];
    Signal signal = SIGNAL_NONE;
    if (LOAD(object->has_temporary)) {
        sync_drop_temporary(object);
        event.flags = EVENT_DROPPED_TEMPORARY;
        /* Drivers differ on whether the restored payload is reset as well. */
        if (LOAD(permanent->signal) != SIGNAL_NONE)
            signal = SIGNAL_UNKNOWN;
    }
    STORE(permanent->signal, (uint8_t)signal);
    history_add(&object->history, event);
}

static void add_sharing_event(SyncObject *object, Event event)
{
    if (LOAD(object->has_temporary))
        history_add(&object->history, event);
    else
        history_add_sharing(&object->history, event);
}

/* Mesa goes back to the permanent payload at an export by reference, and the specification does
 * not. So the temporary payload's record keeps only what is true of both. A fence's next reset ends
 * the doubt, whereas a semaphore's next wait may take the signal of either. */
static void blend_payloads(SyncObject *object)
{
    HeldPayload *permanent = &object->payloads[0];
    HeldPayload *temporary = &object->payloads[1];
    if (LOAD(object->may_have_dropped_temporary) || sync_kind(object) != KIND_FENCE)
        STORE(permanent->shared, true);
    STORE(object->may_have_dropped_temporary, true);
    STORE(temporary->export_types, LOAD(temporary->export_types) | LOAD(permanent->export_types));
    STORE(temporary->imported_as, NOT_IMPORTED);
    STORE(temporary->signal, SIGNAL_UNKNOWN);
}

void sync_exported(Device *device, SyncObject *object, uint64_t handle, Event export, int64_t value)
{
    if (export.types & TYPES_BY_COPY) {
        exported_copy(object, export);
        return;
    }
    HeldPayload *held = sync_active_payload(object);
    STORE(held->shared, true);
    atomic_fetch_or(&object->exported_nt_types, (uint8_t)(export.types & TYPES_NT));
    add_sharing_event(object, export);

    const Origin origin = origin_of(device, object, handle, export.types);
    if (device_checks(device, sync_kind(object)))
        payload_note_export(&held->payload, value, &origin,
                            device_instance(device)->settings->share_across_processes);
    if (LOAD(object->has_temporary))
        blend_payloads(object);
}

void sync_imported(SyncObject *object, Event import, Source *source)
{
    bool temporary = (import.flags & EVENT_TEMPORARY) != 0;
    bool by_reference = import.types != TYPE_SYNC_FD;
    bool known = source->known && source->origin.type == import.types &&
                 kinds_are_alike(origin_kind(&source->origin), sync_kind(object));
    replace_payload(object, temporary,
                    (PayloadFacts){
                        .payload = source->payload,
                        .export_types = known ? origin_export_types(&source->origin) : TYPES_ALL,
                        .imported_as = import.types,
                        /* A sync fd stands for a signal that has come or is on its way. */
                        .signal = by_reference ? SIGNAL_UNKNOWN : SIGNAL_PENDING_OR_DONE,
                        .shared = by_reference,
                    });
    source->payload = NULL;
    /* A permanent import is as a new object. */
    if (!temporary)
        STORE(object->exported_nt_types, 0);
    add_sharing_event(object, import);
}
