#include "state/timeline.h"

#include <stdlib.h>

Timeline *timeline_create(uint64_t handle, uint64_t value)
{
    Timeline *timeline = calloc(1, sizeof *timeline);
    if (timeline) {
        timeline->references = 1;
        timeline->handle = handle;
        timeline->reached = value;
    }
    return timeline;
}

void timeline_release(Timeline *timeline)
{
    if (!timeline || --timeline->references > 0)
        return;
    ring_free(&timeline->signals);
    if (LOAD(timeline->name))
        debug_name_set(&timeline->name, NULL);
    free(timeline);
}

uint32_t timeline_find(const Timeline *timeline, uint64_t value)
{
    uint32_t low = 0;
    for (uint32_t high = timeline->signals.count; low < high;) {
        uint32_t middle = (low + high) / 2;
        if (timeline_signal_at(timeline, middle)->value < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static const TimelineSignal *lowest_signal(const Timeline *timeline)
{
    return timeline->signals.count > 0 ? timeline_signal_at(timeline, 0) : NULL;
}

static void drop_lowest(Timeline *timeline)
{
    timeline->reached = larger(timeline->reached, timeline_signal_at(timeline, 0)->value);
    ring_drop_oldest(&timeline->signals);
}

/* Whether `value` can have come without `signal`, which is higher. */
static bool has_other_source(const Timeline *timeline, uint64_t value, const TimelineSignal *signal)
{
    return timeline->reached >= value || timeline->shared ||
           (timeline->host_signaling >= value && timeline->host_signaling < signal->value);
}

static void see_value(Device *device, Timeline *timeline, uint64_t value)
{
    for (const TimelineSignal *signal; (signal = lowest_signal(timeline));) {
        if (signal->value > value && has_other_source(timeline, value, signal))
            break;
        operation_learn(device, signal->operation, KNOWLEDGE_SEEN);
        drop_lowest(timeline);
    }
    timeline->reached = larger(timeline->reached, value);
}

static void lose_sight_of(Device *device, Operation signal, const Sequence *waiter)
{
    /* Later work of the signal's own queue is also later than the fence of the signal's call. */
    if (operation_sequence(device, signal) == waiter)
        operation_learn(device, signal, KNOWLEDGE_OUT_OF_SIGHT);
    else
        operation_learn_by_semaphore(device, signal, KNOWLEDGE_OUT_OF_SIGHT);
}

/* Marks the signals up to the first that gives `value`, or all of them if none does. */
static void lose_sight_up_to(Device *device, Timeline *timeline, uint64_t value,
                             const Sequence *waiter)
{
    for (uint32_t i = timeline_find(timeline, timeline->out_of_sight);
         i < timeline->signals.count && timeline->out_of_sight < value; i++) {
        const TimelineSignal *signal = timeline_signal_at(timeline, i);
        lose_sight_of(device, signal->operation, waiter);
        timeline->out_of_sight = signal->value;
    }
}

static bool is_awaited(const Timeline *timeline)
{
    return timeline->highest_awaited > larger(timeline->out_of_sight, timeline->reached);
}

static void await(Timeline *timeline, uint64_t value)
{
    if (!is_awaited(timeline) || value < timeline->lowest_awaited)
        timeline->lowest_awaited = value;
    timeline->highest_awaited = larger(timeline->highest_awaited, value);
}

void timeline_lose_sight(Device *device, Timeline *timeline, uint64_t value, const Sequence *waiter)
{
    if (value <= timeline->reached)
        return;
    const uint32_t index = timeline_find(timeline, value);
    if (index == timeline->signals.count) {
        await(timeline, value);
        return;
    }
    /* An earlier waiter may have marked it, but only as work of its own queue. */
    lose_sight_of(device, timeline_signal_at(timeline, index)->operation, waiter);
    lose_sight_up_to(device, timeline, value, waiter);
}

void timeline_learn(Device *device, Timeline *timeline, uint64_t value, Knowledge knowledge)
{
    if (knowledge == KNOWLEDGE_SEEN)
        see_value(device, timeline, value);
    else
        timeline_lose_sight(device, timeline, value, NULL);
}

void timeline_drop_seen(Device *device, Timeline *timeline)
{
    /* Most timelines have all their signals on one queue, which is then read only once. */
    Operation seen = OPERATION_NONE;
    Ring ring = timeline->signals;
    for (; ring.count > 0; ring_drop_oldest(&ring)) {
        const TimelineSignal *signal = ring_at(&ring, 0, sizeof *signal);
        if (!operations_share_sequence(signal->operation, seen))
            seen = operation_make(operation_kind(signal->operation),
                                  operation_queue(signal->operation),
                                  LOAD(operation_sequence(device, signal->operation)->seen));
        if (operation_serial(signal->operation) > operation_serial(seen))
            break;
        timeline->reached = larger(timeline->reached, signal->value);
    }
    timeline->signals = ring;
}

void timeline_make_room(Device *device, Timeline *timeline)
{
    Ring *ring = &timeline->signals;
    timeline_drop_seen(device, timeline);
    if (ring_is_crowded(ring))
        ring_grow(ring, sizeof(TimelineSignal));
    if (ring->count > 0 && ring_is_full(ring)) {
        lose_sight_of(device, timeline_signal_at(timeline, 0)->operation, NULL);
        drop_lowest(timeline);
    }
}

void timeline_add_signal(Device *device, Timeline *timeline, uint64_t value, Operation operation)
{
    const TimelineSignal signal = {value, operation};
    /* A value that has been reached breaks a semaphore rule, and then drivers differ. */
    if (ring_is_full(&timeline->signals) || value <= timeline->reached) {
        timeline->unrecorded = larger(timeline->unrecorded, value);
        lose_sight_of(device, operation, NULL);
        return;
    }
    /* With several queues, a lower value may be submitted later. */
    uint32_t index = timeline->signals.count++;
    for (; index > 0 && timeline_signal_at(timeline, index - 1)->value > value; index--)
        *timeline_signal_at(timeline, index) = *timeline_signal_at(timeline, index - 1);
    *timeline_signal_at(timeline, index) = signal;
    if (timeline->shared || value <= timeline->out_of_sight)
        lose_sight_of(device, operation, NULL);
    else if (is_awaited(timeline) && value >= timeline->lowest_awaited)
        lose_sight_up_to(device, timeline, value, NULL);
}

void timeline_undo_signals(Device *device, Timeline *timeline, Operation first)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < timeline->signals.count; i++) {
        const TimelineSignal signal = *timeline_signal_at(timeline, i);
        if (!operations_share_sequence(signal.operation, first) || signal.operation < first)
            *timeline_signal_at(timeline, kept++) = signal;
    }
    timeline->signals.count = kept;
    /* Other signals may have to serve the waits that are out of sight, whose values are forgotten.
     */
    timeline->lowest_awaited = 0;
    timeline->highest_awaited = larger(timeline->highest_awaited, timeline->out_of_sight);
    timeline->out_of_sight = 0;
    lose_sight_up_to(device, timeline, timeline->highest_awaited, NULL);
}

void timeline_set(Timeline *timeline, uint64_t value)
{
    while (lowest_signal(timeline) && lowest_signal(timeline)->value <= value)
        drop_lowest(timeline);
    timeline->reached = larger(timeline->reached, value);
}

void timeline_share(Device *device, Timeline *timeline)
{
    if (timeline->shared)
        return;
    timeline->shared = true;
    timeline->out_of_sight = 0;
    lose_sight_up_to(device, timeline, UINT64_MAX, NULL);
}
