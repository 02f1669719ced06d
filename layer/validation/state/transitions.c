#include "state/transitions.h"

void fence_created(Device *device, VkFence handle, const Creation *creation)
{
    Fence *fence = fence_table_add(&device->fences, handle);
    if (!fence) {
        STORE(device->has_untracked_fences, true);
        return;
    }
    if (LOAD(fence->name))
        debug_name_set(&fence->name, NULL);
    fence->has_allocator = creation->has_allocator;
    STORE(fence->reported_race, false);
    STORE(fence->exclusive_caller, 0);
    STORE(fence->concurrent_caller, 0);
    STORE(fence->waits.reported, 0);
    vain_waits_restart(&fence->waits);
    sync_created(device, &fence->sync, HANDLE_BITS(handle), creation);
}

void fence_destroyed(Device *device, Fence *fence)
{
    /* Giving up on an acquire is no error, so it excuses no later one. */
    if (operation_kind(LOAD(fence->operation)) == OPERATION_ACQUIRE)
        STORE(fence->operation, OPERATION_NONE);
    fence_drop_operation(device, fence);
    sync_destroyed(&fence->sync, COMMAND_DESTROY_FENCE);
    fence_table_remove(&device->fences, fence);
}

void fence_undo_signal(Fence *fence, SignalUndo undo, Command command, VkResult result)
{
    STORE(fence->operation, undo.operation);
    STORE(fence_active_payload(fence)->signal, undo.signal);
    history_amend(&fence->sync.history, event_of_failure(command, result));
}

void fence_present_was_rejected(Device *device, Fence *fence, VkResult result)
{
    const Event event = {
        .command = COMMAND_PRESENT, .flags = EVENT_REJECTED, .detail = (uint32_t)result};
    if (history_last(&fence->sync.history).command == COMMAND_PRESENT)
        history_amend(&fence->sync.history, event);
    fence_became_unknown(device, fence);
}

/* A program that waits in a loop does not push out the rest of the history. */
void fence_wait_proved_nothing(Fence *fence, uint32_t why)
{
    const uint32_t count = LOAD(fence->sync.history.count);
    if (LOAD(fence_active_payload(fence)->signal) == SIGNAL_SEEN &&
        !LOAD(fence_active_payload(fence)->shared))
        return;
    const Event event = {.command = COMMAND_WAIT,
                         .flags = why,
                         .detail = why == EVENT_TIMED_OUT ? VK_TIMEOUT : VK_SUCCESS};
    if (history_last(&fence->sync.history).flags & (EVENT_TIMED_OUT | EVENT_FOR_ANY)) {
        history_amend(&fence->sync.history, event);
        return;
    }
    history_add(&fence->sync.history, event);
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
    sync_acquired(&fence->sync, command);
    STORE(fence->operation, operation);
}

void fence_exported(Device *device, Fence *fence, Event export, int64_t value)
{
    if (export.types & TYPES_BY_COPY)
        fence_drop_operation(device, fence);
    sync_exported(device, &fence->sync, LOAD(fence->handle), export, value);
    fence_learn(device, fence, KNOWLEDGE_OUT_OF_SIGHT);
}

void fence_imported(Device *device, Fence *fence, Event import, Source *source)
{
    fence_drop_operation(device, fence);
    sync_imported(&fence->sync, import, source);
}
