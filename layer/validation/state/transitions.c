#include "state/transitions.h"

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

static void replace_payload(Fence *fence, bool temporary, PayloadFacts facts)
{
    HeldPayload *held = &fence->payloads[temporary];
    release_payload(held);
    STORE(held->payload, facts.payload);
    STORE(held->export_types, (uint8_t)(facts.export_types & TYPES_ALL));
    STORE(held->imported_as, (uint8_t)facts.imported_as);
    STORE(held->signal, (uint8_t)facts.signal);
    STORE(held->shared, facts.shared);
    STORE(fence->may_have_dropped_temporary, false);
    if (temporary)
        STORE(fence->has_temporary, true);
    else
        fence_drop_temporary(fence);
}

void fence_drop_temporary(Fence *fence)
{
    STORE(fence->has_temporary, false);
    release_payload(&fence->payloads[1]);
}

static Origin origin_of(const Device *device, Fence *fence, uint32_t type)
{
    return (Origin){.type = type,
                    .export_types = LOAD(fence_active_payload(fence)->export_types),
                    .fence = LOAD(fence->handle),
                    .device = device->capabilities.identity};
}

void fence_claim_name(FenceCreation *creation)
{
    payload_give_up_name(win32_name_key(creation->name));
    creation->name_was_taken = os_name_is_taken(creation->name);
}

/* Some drivers take the name with the fence, and others only at its first export. */
static COLD void note_name(const Device *device, Fence *fence, const FenceCreation *creation)
{
    Payload *payload = LOAD(fence->payloads[0].payload);
    const Origin origin = origin_of(device, fence, TYPE_NT);
    if (payload && !creation->name_was_taken && os_name_is_taken(creation->name))
        payload_note_name(payload, &origin,
                          device_instance(device)->settings->share_across_processes);
}

void fence_created(Device *device, VkFence handle, const FenceCreation *creation)
{
    Fence *fence = fence_table_add(&device->fences, handle);
    if (!fence) {
        STORE(device->has_untracked_fences, true);
        return;
    }
    if (LOAD(fence->name))
        debug_name_set(&fence->name, NULL);
    fence->has_allocator = creation->has_allocator;
    STORE(fence->exported_nt_handle, false);
    STORE(fence->reported_race, false);
    STORE(fence->exclusive_caller, 0);
    STORE(fence->concurrent_caller, 0);
    STORE(fence->waits.reported, 0);
    vain_waits_restart(&fence->waits);
    replace_payload(
        fence, false,
        (PayloadFacts){
            .payload = creation->name ? payload_create(win32_name_key(creation->name)) : NULL,
            .export_types = creation->export_types,
            .imported_as = NOT_IMPORTED,
            .signal = creation->signal,
            /* Drivers may let others import a name before any handle is exported. */
            .shared = creation->name != NULL,
        });
    history_start(
        &fence->history,
        (Event){.command = creation->command,
                .types = creation->export_types & TYPES_ALL,
                .flags = creation->signal == SIGNAL_PENDING_OR_DONE ? EVENT_SIGNALED : 0});
    if (creation->name)
        note_name(device, fence, creation);
}

void fence_destroyed(Device *device, Fence *fence)
{
    /* Giving up on an acquire is no error, so it excuses no later one. */
    if (operation_kind(LOAD(fence->operation)) == OPERATION_ACQUIRE)
        STORE(fence->operation, OPERATION_NONE);
    fence_drop_operation(device, fence);
    release_payload(&fence->payloads[0]);
    release_payload(&fence->payloads[1]);
    history_add(&fence->history, (Event){.command = COMMAND_DESTROY_FENCE});
    fence_table_remove(&device->fences, fence);
}

static Event failure(Command command, VkResult result)
{
    return (Event){.command = command, .flags = EVENT_FAILED, .detail = (uint32_t)result};
}

void fence_undo_signal(Fence *fence, SignalUndo undo, Command command, VkResult result)
{
    STORE(fence->operation, undo.operation);
    STORE(fence_active_payload(fence)->signal, undo.signal);
    history_amend(&fence->history, failure(command, result));
}

void fence_present_was_rejected(Device *device, Fence *fence, VkResult result)
{
    const Event event = {
        .command = COMMAND_PRESENT, .flags = EVENT_REJECTED, .detail = (uint32_t)result};
    if (history_last(&fence->history).command == COMMAND_PRESENT)
        history_amend(&fence->history, event);
    fence_became_unknown(device, fence);
}

/* A program that waits in a loop does not push out the rest of the history. */
void fence_wait_proved_nothing(Fence *fence, uint32_t why)
{
    const uint32_t count = LOAD(fence->history.count);
    if (LOAD(fence_active_payload(fence)->signal) == SIGNAL_SEEN &&
        !LOAD(fence_active_payload(fence)->shared))
        return;
    const Event event = {.command = COMMAND_WAIT,
                         .flags = why,
                         .detail = why == EVENT_TIMED_OUT ? VK_TIMEOUT : VK_SUCCESS};
    if (history_last(&fence->history).flags & (EVENT_TIMED_OUT | EVENT_FOR_ANY)) {
        history_amend(&fence->history, event);
        return;
    }
    history_add(&fence->history, event);
    if (LOAD(fence->waits.occasion) == count)
        STORE(fence->waits.occasion, count + 1);
}

void fence_became_unknown(Device *device, Fence *fence)
{
    fence_drop_operation(device, fence);
    STORE(fence_active_payload(fence)->signal, SIGNAL_UNKNOWN);
}

void fence_acquired(Fence *fence, Command command, Operation operation)
{
    replace_payload(fence, true,
                    (PayloadFacts){.export_types = TYPES_ALL,
                                   .imported_as = IMPORTED_BY_ACQUIRE,
                                   .signal = SIGNAL_PENDING_OR_DONE});
    STORE(fence->operation, operation);
    history_add(&fence->history, (Event){.command = command});
}

/* A program that polls for an image does not push out the rest of the history. */
void fence_not_acquired(Fence *fence, Command command, VkResult result)
{
    Event last = history_last(&fence->history);
    if (last.command == command && last.flags & EVENT_FAILED)
        history_amend(&fence->history, failure(command, result));
    else
        history_add(&fence->history, failure(command, result));
}

/* The pending signal leaves with the copy, and the fence acts as if reset. */
static void exported_copy(Device *device, Fence *fence, Event event)
{
    HeldPayload *permanent = &fence->payloads[0];
    Signal signal = SIGNAL_NONE;
    fence_drop_operation(device, fence);
    if (LOAD(fence->has_temporary)) {
        fence_drop_temporary(fence);
        event.flags = EVENT_DROPPED_TEMPORARY;
        /* Drivers differ on whether the restored payload is reset as well. */
        if (LOAD(permanent->signal) != SIGNAL_NONE)
            signal = SIGNAL_UNKNOWN;
    }
    STORE(permanent->signal, (uint8_t)signal);
    history_add(&fence->history, event);
}

static void add_sharing_event(Fence *fence, Event event)
{
    if (LOAD(fence->has_temporary))
        history_add(&fence->history, event);
    else
        history_add_sharing(&fence->history, event);
}

/* Mesa goes back to the permanent payload at an export by reference, and the specification does
 * not. So the temporary payload's record keeps only what is true of both. */
static void blend_payloads(Fence *fence)
{
    HeldPayload *permanent = &fence->payloads[0];
    HeldPayload *temporary = &fence->payloads[1];
    if (LOAD(fence->may_have_dropped_temporary))
        STORE(permanent->shared, true);
    STORE(fence->may_have_dropped_temporary, true);
    STORE(temporary->export_types, LOAD(temporary->export_types) | LOAD(permanent->export_types));
    STORE(temporary->imported_as, NOT_IMPORTED);
    STORE(temporary->signal, SIGNAL_UNKNOWN);
}

void fence_exported(Device *device, Fence *fence, Command command, uint32_t type, int64_t value)
{
    const Event event = {.command = command, .types = type, .detail = (uint32_t)value};
    if (type & TYPES_BY_COPY) {
        exported_copy(device, fence, event);
        return;
    }
    HeldPayload *held = fence_active_payload(fence);
    STORE(held->shared, true);
    fence_learn(device, fence, KNOWLEDGE_OUT_OF_SIGHT);
    if (type == TYPE_NT)
        STORE(fence->exported_nt_handle, true);
    add_sharing_event(fence, event);

    const Origin origin = origin_of(device, fence, type);
    payload_note_export(&held->payload, value, &origin,
                        device_instance(device)->settings->share_across_processes);
    if (LOAD(fence->has_temporary))
        blend_payloads(fence);
}

void fence_imported(Device *device, Fence *fence, Event import, Source *source)
{
    bool temporary = (import.flags & EVENT_TEMPORARY) != 0;
    bool by_reference = import.types != TYPE_SYNC_FD;
    bool known = source->known && source->origin.type == import.types;
    fence_drop_operation(device, fence);
    replace_payload(fence, temporary,
                    (PayloadFacts){
                        .payload = source->payload,
                        .export_types = known ? source->origin.export_types : TYPES_ALL,
                        .imported_as = import.types,
                        /* A sync fd stands for a signal that has come or is on its way. */
                        .signal = by_reference ? SIGNAL_UNKNOWN : SIGNAL_PENDING_OR_DONE,
                        .shared = by_reference,
                    });
    source->payload = NULL;
    /* A permanent import is as a new fence. */
    if (!temporary)
        STORE(fence->exported_nt_handle, false);
    add_sharing_event(fence, import);
}
