#include "emulation/payloads/payload.h"

#include "emulation/payloads/lock.h"

#include <stdlib.h>
#include <string.h>

Payload *payload_create(PayloadKind kind, VkExternalFenceHandleTypeFlags export_types)
{
    Payload *payload = calloc(1, sizeof *payload);
    if (!payload)
        return NULL;
    payload->references = 1;
    payload->kind = kind;
    payload->state = &payload->private_state;
    payload->export_types = export_types;
    return payload;
}

Payload *payload_retain(Payload *payload)
{
    if (payload)
        payload->references++;
    return payload;
}

void payload_release(Payload *payload)
{
    if (!payload || --payload->references > 0)
        return;
    sharing_close(&payload->sharing);
    sync_fd_close(&payload->source);
    free(payload);
}

_Static_assert((int)KIND_COUNT == (int)SHARED_PAGE_KINDS, "each kind has a magic number");

static uint32_t magic_of(const Payload *payload)
{
    return (uint32_t)SHARED_PAGE_MAGIC + (uint32_t)payload->kind;
}

void payload_fill_page(Payload *payload, const Uuids *uuids)
{
    SharedPage *page = payload->sharing.page;
    page->export_types = payload->export_types;
    page->uuids = *uuids;
    state_copy(&page->state, payload->state);
    page->magic = magic_of(payload);
    payload->state = &page->state;
    /* Threads asleep on the old state must move to the new one. */
    payload->private_state.changes++;
    sharing_wake(&payload->sharing, &payload->private_state);
}

VkResult payload_adopt_page(Payload *payload, const Uuids *uuids,
                            VkExternalFenceHandleTypeFlags type)
{
    SharedPage *page = payload->sharing.page;
    payload->export_types = page->export_types;
    payload->state = &page->state;
    bool fits = page->magic == magic_of(payload) && (payload->export_types & type) &&
                memcmp(&page->uuids, uuids, sizeof *uuids) == 0;
    return fits ? VK_SUCCESS : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

static bool is_timeline(const Payload *payload)
{
    return payload->kind == KIND_TIMELINE_SEMAPHORE;
}

static bool finished_in_state(SignalPoint point)
{
    PayloadState *state = point.payload->state;
    return is_timeline(point.payload) ? state->timeline.value >= point.value
                                      : state_finished(state, (Serial)point.value);
}

static void poll_source(Payload *payload)
{
    SignalPoint point = {payload, payload->source_serial};
    if (payload->source.held && !finished_in_state(point) && sync_fd_wait(&payload->source, 0))
        payload_finish(point);
}

PayloadStatus payload_read(Payload *payload, Serial *awaited)
{
    poll_source(payload);
    return state_read(payload->state, awaited);
}

SignalPoint payload_arm(Payload *payload, uint64_t value)
{
    if (is_timeline(payload))
        timeline_arm(payload->state, value, sharing_process());
    else
        value = state_arm(payload->state, sharing_process());
    return (SignalPoint){payload, value};
}

void payload_undo_arm(SignalPoint point, StateSnapshot before)
{
    PayloadState *state = point.payload->state;
    if (is_timeline(point.payload))
        timeline_undo_arm(state, point.value, sharing_process());
    else if (!state_undo_arm(state, (Serial)point.value, before))
        payload_finish(point);
}

void payload_finish(SignalPoint point)
{
    Payload *payload = point.payload;
    if (is_timeline(payload))
        timeline_raise(payload->state, point.value);
    else
        state_finish(payload->state, (Serial)point.value);
    sharing_wake(&payload->sharing, payload->state);
}

bool payload_finished(SignalPoint point)
{
    poll_source(point.payload);
    return finished_in_state(point);
}

/* Returns whether there was one. A timeline's operations are finished lowest first. */
static bool finish_one_abandoned(SignalPoint point)
{
    PayloadState *state = point.payload->state;
    uint64_t submitter = is_timeline(point.payload) ? timeline_submitter(state, &point.value)
                                                    : state_submitter(state, (Serial)point.value);
    if (!submitter || !sharing_process_ended(submitter))
        return false;
    payload_finish(point);
    return true;
}

void payload_finish_abandoned(SignalPoint point)
{
    if (!point.payload->sharing.page)
        return;
    for (int i = 0; i < TIMELINE_SLOTS && !finished_in_state(point); i++) {
        if (!finish_one_abandoned(point))
            return;
    }
}

void payload_sleep(SignalPoint point, uint64_t nanoseconds)
{
    Payload *payload = point.payload;
    PayloadState *state = payload->state;
    uint32_t changes = state->changes;
    if (finished_in_state(point))
        return;
    bool on_source = payload->source.held && point.value == payload->source_serial;
    emulation_unlock();
    if (on_source)
        (void)sync_fd_wait(&payload->source, nanoseconds);
    else
        sharing_sleep(&payload->sharing, state, changes, nanoseconds);
    emulation_lock();
}
