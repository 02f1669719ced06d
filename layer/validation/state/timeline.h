/* A counter that queue operations raise: a timeline semaphore, or a swapchain's present ids. The
 * caller holds the device's mutex. */
#pragma once

#include "state/device.h"

typedef struct Timeline {
    size_t references;     /* its owner's, and one for each dependency on it */
    Ring signals;          /* TimelineSignal, above `reached`, by rising value */
    uint64_t reached;      /* a wait for up to this value proves nothing more */
    uint64_t out_of_sight; /* every signal up to this value has been marked as that */
    /* Waits that are out of sight, for values that nobody has submitted, lie in this range. */
    uint64_t lowest_awaited, highest_awaited;
    uint64_t host_signaling; /* what a vkSignalSemaphore under way will give, or 0 */
    uint64_t unrecorded;     /* the highest signal that found no room */
    bool shared;             /* others can signal it unseen */

    /* Only for reports. */
    uint64_t handle;
    uint64_t host_waited, host_signaled;
    DebugName name;
    uint64_t identity; /* of a shared payload, if the launcher can tell it from others; or 0 */
    uint64_t graph;    /* the number of the last that has its signals */
    VainWaits waits;
    _Atomic uint64_t vainly_awaited; /* the value of those */
    uint64_t submits_at_poll;        /* of the whole device */
} Timeline;

typedef struct TimelineSignal {
    uint64_t value;
    Operation operation;
} TimelineSignal;

/* NULL when out of memory. */
Timeline *timeline_create(uint64_t handle, uint64_t value);
/* Takes NULL too. */
void timeline_release(Timeline *timeline);

static inline TimelineSignal *timeline_signal_at(const Timeline *timeline, uint32_t index)
{
    return ring_at(&timeline->signals, index, sizeof(TimelineSignal));
}

/* The index of the first signal of at least `value`, or the number of signals. */
uint32_t timeline_find(const Timeline *timeline, uint64_t value);

/* Forgets the lowest signals, as far as their operations are seen. */
void timeline_drop_seen(Device *device, Timeline *timeline);
/* The same, and then grows the ring, or else puts the lowest signal out of sight. */
void timeline_make_room(Device *device, Timeline *timeline);

/* One that finds no room goes out of sight. */
void timeline_add_signal(Device *device, Timeline *timeline, uint64_t value, Operation operation);

/* Takes back the signals of `first` and of later operations of its sequence. */
void timeline_undo_signals(Device *device, Timeline *timeline, Operation first);

/* The counter has come to `value` without any queue's doing, which proves nothing. */
void timeline_set(Timeline *timeline, uint64_t value);

/* From now on others can wait for it and signal it. */
void timeline_share(Device *device, Timeline *timeline);

/* The host knows that the counter has reached `value`. Values only rise, so every signal has come
 * up to the first that gives that much. */
void timeline_learn(Device *device, Timeline *timeline, uint64_t value, Knowledge knowledge);

/* It may know that, through work of `waiter` that is out of sight; or directly, for NULL. */
void timeline_lose_sight(Device *device, Timeline *timeline, uint64_t value,
                         const Sequence *waiter);
