#include "trace/records/objects.h"

#include "progress/progress.h"
#include "trace/records/records.h"

static const TracePoint nowhere;

static size_t active_index(const TracedFence *fence)
{
    return LOAD(fence->fence->sync.has_temporary);
}

static FenceState signal_state(const TracedFence *fence)
{
    switch (LOAD(fence_active_payload(fence->fence)->signal)) {
    case SIGNAL_NONE:
        return STATE_UNSIGNALED;
    case SIGNAL_SEEN:
        return STATE_SIGNALED;
    case SIGNAL_PENDING_OR_DONE:
        return fence->payloads[active_index(fence)].signals_later ||
                       !progress_was_seen(fence->device, fence->fence)
                   ? STATE_PENDING
                   : STATE_SIGNALED;
    default:
        return STATE_UNKNOWN;
    }
}

static void show_state(const TracedFence *fence, TracePoint at)
{
    static const JsonText signals[] = {JSON_TEXT_INIT("unsignaled"), JSON_TEXT_INIT("pending"),
                                       JSON_TEXT_INIT("signaled"), JSON_TEXT_INIT("unknown")};
    static const JsonText suffixes[] = {JSON_TEXT_INIT(""), JSON_TEXT_INIT(", temporary payload"),
                                        JSON_TEXT_INIT(", shared"),
                                        JSON_TEXT_INIT(", shared, temporary payload")};
    const unsigned state = fence->state;
    const unsigned signal = state & STATE_MASK;
    if (state == STATE_UNSIGNALED)
        track_show_nothing(fence->track, at.time);
    /* Another holder may signal a shared payload at any time. */
    else if (state & STATE_SHARED && signal != STATE_PENDING && signal != STATE_SIGNALED)
        track_show(fence->track, at.process, at.time, JSON_TEXT("shared"),
                   suffixes[(state & STATE_TEMPORARY) != 0]);
    else
        track_show(fence->track, at.process, at.time, signals[signal],
                   suffixes[state / STATE_TEMPORARY]);
}

static void update(TracedFence *fence, TracePoint at)
{
    const FenceState signal = signal_state(fence);
    if (signal != STATE_PENDING)
        traced_leave_queue(fence, at.time);
    const unsigned state = signal | (active_index(fence) ? STATE_TEMPORARY : 0) |
                           (LOAD(fence_active_payload(fence->fence)->shared) ? STATE_SHARED : 0);
    if (state == fence->state)
        return;
    fence->state = state;
    show_state(fence, at);
}

static void start_afresh(TracedFence *fence, TracePoint now)
{
    traced_leave_queue(fence, now.time);
    fence->submit = nowhere;
    update(fence, now);
}

void traced_fence_replace_payload(TracedFence *fence, TracedPayload payload, TracePoint now)
{
    if (!fence)
        return;
    fence->payloads[active_index(fence)] = payload;
    fence->reset_time = 0;
    fence->state = STATE_OUTDATED;
    start_afresh(fence, now);
}

void traced_fence_created(TracedFence *fence, TracePoint call, bool signals_later)
{
    traced_fence_replace_payload(fence, (TracedPayload){.signals_later = signals_later}, call);
    /* A fence with a Windows name can be imported without an export. */
    if (fence && fence->state & STATE_SHARED)
        traced_fence_shared(fence, call);
}

void traced_fence_was_reset(TracedFence *fence, TracePoint now)
{
    if (!fence)
        return;
    fence->payloads[0].signals_later = false;
    fence->reset_time = now.time;
    start_afresh(fence, now);
}

static void note_submit(TracedFence *fence, TracePoint call)
{
    fence->submit = call;
    trace_exchange_put(fence->payloads[active_index(fence)].key, (TraceEntry){.point = call});
}

void traced_fence_begin_signal(TracedFence *fence, TracePoint call)
{
    if (!fence)
        return;
    fence->earlier_submit = traced_fence_source(fence);
    note_submit(fence, call);
}

void traced_fence_end_signal(TracedFence *fence, Queue *queue, TracePoint call, bool succeeded)
{
    if (!fence)
        return;
    if (succeeded) {
        traced_leave_queue(fence, call.time);
        fence->payloads[active_index(fence)].signals_later = false;
    } else {
        note_submit(fence, fence->earlier_submit);
    }
    update(fence, call);
    TracedQueue *traced = succeeded && queue ? traced_queue(queue) : NULL;
    if (!traced || (fence->state & STATE_MASK) != STATE_PENDING)
        return;
    if (operation_kind(LOAD(fence->fence->operation)) == OPERATION_PRESENT) {
        traced_join_queue(fence, traced, &traced->presents);
        return;
    }
    traced_join_queue(fence, traced, &traced->submits);
    traced->shown = fence;
    track_show(traced->track, call.process, call.time, JSON_TEXT("pending: "),
               traced_fence_label(fence));
}

TracePoint traced_fence_source(const TracedFence *fence)
{
    if (!fence)
        return nowhere;
    const TracePoint other = trace_exchange_get(fence->payloads[active_index(fence)].key).point;
    return other.time > fence->submit.time && other.time > fence->reset_time ? other
                                                                             : fence->submit;
}

void traced_fence_shared(TracedFence *fence, TracePoint call)
{
    if (!fence)
        return;
    TracedPayload *payload = &fence->payloads[active_index(fence)];
    if (!payload->key) {
        payload->key = trace_key(call.time, call.process, true);
        note_submit(fence, fence->submit);
    }
    trace_exchange_put(trace_key(LOAD(fence->fence->handle), call.process, true),
                       (TraceEntry){call, payload->key});
    update(fence, call);
}

void traced_fence_copied(TracedFence *fence, TracePoint now)
{
    if (!fence)
        return;
    TracedQueue *queue = fence->queue && fence->queue->shown == fence ? fence->queue : NULL;
    traced_fence_was_reset(fence, now);
    if (queue)
        track_show(queue->track, now.process, now.time, JSON_TEXT("exported: "),
                   traced_fence_label(fence));
}

static void note_finished(TracedFence *fence, TracePoint now)
{
    const TracePoint source = traced_fence_source(fence);
    if (source.time != fence->finished.time) {
        fence->finished = source;
        fence->finish_time = now.time;
    }
    update(fence, now);
}

/* Several threads may have waited for one submit. A wait that began after the host knew did not. */
void traced_fence_waited(TracedFence *fence, const TraceCall *call)
{
    if (!fence)
        return;
    note_finished(fence, (TracePoint){call->end, call->start.process, call->start.track});
    if (fence->finish_time >= call->start.time)
        trace_arrow_to_call(fence->finished, call, JSON_TEXT("signal"));
}

static TracePoint catch_up_list(PendingList *list, TracePoint now, TracePoint latest)
{
    while (list->oldest && signal_state(list->oldest) != STATE_PENDING) {
        TracedFence *fence = list->oldest;
        traced_leave_queue(fence, now.time);
        note_finished(fence, now);
        if (fence->submit.time > latest.time)
            latest = fence->submit;
    }
    return latest;
}

static TracePoint catch_up_queue(TracedQueue *queue, TracePoint now, TracePoint latest)
{
    if (!queue)
        return latest;
    return catch_up_list(&queue->presents, now, catch_up_list(&queue->submits, now, latest));
}

TracePoint traced_device_catch_up(Device *device, TracePoint now)
{
    TracePoint latest = nowhere;
    for (uint32_t i = 0; device && i < device->queue_count; i++)
        latest = catch_up_queue(device->queues[i].traced, now, latest);
    return latest;
}

TracePoint traced_queue_idle(Queue *queue, TracePoint now)
{
    if (!queue || !queue->traced)
        return nowhere;
    const TracePoint latest = catch_up_queue(queue->traced, now, nowhere);
    if (!queue->traced->shown)
        track_show_nothing(queue->traced->track, now.time);
    return latest;
}
