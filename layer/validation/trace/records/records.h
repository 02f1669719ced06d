/* The trace's record of each fence and queue. Private to the files behind objects.h. */
#pragma once

#include "trace/file/track.h"
#include "trace/records/objects.h"

typedef enum FenceState {
    STATE_UNSIGNALED,
    STATE_PENDING,
    STATE_SIGNALED,
    STATE_UNKNOWN,

    STATE_MASK = 3,
    STATE_TEMPORARY = 4,
    STATE_SHARED = 8,
    STATE_OUTDATED = 16, /* differs from every real state, so that a new slice begins */
} FenceState;

/* Pending fences, in the order in which they finish. */
typedef struct PendingList {
    TracedFence *oldest, *newest;
} PendingList;

typedef struct TracedQueue {
    Track *track;
    TracedFence *shown; /* whose work the track shows as pending */
    PendingList submits, presents;
} TracedQueue;

struct TracedFence {
    Device *device;
    Fence *fence;
    Track *track;
    unsigned state;
    TracedPayload payloads[2]; /* permanent, temporary */
    TracePoint submit;
    TracePoint earlier_submit; /* which stands if the latest one fails */
    uint64_t reset_time;

    /* The submit that was last found to have finished, and when. */
    TracePoint finished;
    uint64_t finish_time;

    /* While its own work is pending. */
    TracedQueue *queue;
    PendingList *list;
    TracedFence *older, *newer;
};

/* NULL when out of memory. */
TracedQueue *traced_queue(Queue *queue);

/* `list` is one of the queue's two. */
void traced_join_queue(TracedFence *fence, TracedQueue *queue, PendingList *list);
/* Does nothing for a fence that has no work pending. */
void traced_leave_queue(TracedFence *fence, uint64_t time);
