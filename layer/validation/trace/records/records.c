#include "trace/records/records.h"

#include <stdlib.h>

static Track *take_track(TrackKind kind, DebugName *name)
{
    char text[DEBUG_NAME_SIZE];
    if (!LOAD(*name))
        return track_take(kind, "");
    debug_name_get(name, text);
    return track_take(kind, text);
}

static Track *rename_track(Track *track, DebugName *name, TracePoint now)
{
    char text[DEBUG_NAME_SIZE];
    debug_name_get(name, text);
    return track_rename(track, text, now.process);
}

TracedFence *traced_fence(Device *device, VkFence handle)
{
    Fence *fence = device && handle ? fence_table_find(&device->fences, handle) : NULL;
    if (!fence || fence->traced)
        return fence ? fence->traced : NULL;
    TracedFence *traced = malloc(sizeof *traced);
    Track *track = traced ? take_track(TRACK_FENCE, &fence->name) : NULL;
    if (!track) {
        free(traced);
        return NULL;
    }
    *traced = (TracedFence){.device = device, .fence = fence, .track = track};
    return fence->traced = traced;
}

TracedQueue *traced_queue(Queue *queue)
{
    if (queue->traced)
        return queue->traced;
    TracedQueue *traced = malloc(sizeof *traced);
    Track *track = traced ? take_track(TRACK_QUEUE, &queue->name) : NULL;
    if (!track) {
        free(traced);
        return NULL;
    }
    *traced = (TracedQueue){.track = track};
    return queue->traced = traced;
}

JsonText traced_fence_label(const TracedFence *fence)
{
    return fence ? *track_label(fence->track) : JSON_TEXT("(unknown)");
}

void traced_fence_rename(TracedFence *fence, TracePoint now)
{
    if (fence)
        fence->track = rename_track(fence->track, &fence->fence->name, now);
}

void traced_queue_rename(Queue *queue, TracePoint now)
{
    if (queue && queue->traced)
        queue->traced->track = rename_track(queue->traced->track, &queue->name, now);
}

void traced_join_queue(TracedFence *fence, TracedQueue *queue, PendingList *list)
{
    fence->queue = queue;
    fence->list = list;
    fence->older = list->newest;
    fence->newer = NULL;
    *(list->newest ? &list->newest->newer : &list->oldest) = fence;
    list->newest = fence;
}

void traced_leave_queue(TracedFence *fence, uint64_t time)
{
    TracedQueue *queue = fence->queue;
    if (!queue)
        return;
    *(fence->older ? &fence->older->newer : &fence->list->oldest) = fence->newer;
    *(fence->newer ? &fence->newer->older : &fence->list->newest) = fence->older;
    fence->queue = NULL;
    if (queue->shown == fence) {
        queue->shown = NULL;
        track_show_nothing(queue->track, time);
    }
}

static void forget(TracedFence *fence, TracePoint now)
{
    traced_leave_queue(fence, now.time);
    track_give_back(fence->track, now.time);
    free(fence);
}

/* Once the driver has destroyed it, another thread may get the same record for a new fence. */
void traced_fence_begin_destroy(TracedFence *fence)
{
    if (fence)
        fence->fence->traced = NULL;
}

void traced_fence_end_destroy(TracedFence *fence, VkFence handle, TracePoint call)
{
    if (!fence)
        return;
    if (LOAD(fence->fence->handle) == HANDLE_BITS(handle) && !fence->fence->traced)
        fence->fence->traced = fence;
    else
        forget(fence, call);
}

static void forget_leaked(Fence *fence, void *now)
{
    if (fence->traced)
        forget(fence->traced, *(const TracePoint *)now);
    fence->traced = NULL;
}

void traced_device_forget(Device *device, TracePoint now)
{
    fence_table_visit(&device->fences, forget_leaked, &now);
    for (uint32_t i = 0; i < device->queue_count; i++) {
        TracedQueue *queue = device->queues[i].traced;
        if (queue)
            track_give_back(queue->track, now.time);
        free(queue);
        device->queues[i].traced = NULL;
    }
}
