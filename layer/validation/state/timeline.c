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

/* Marks the signals up to the first that gives `value`, or all of them if none does. */
static void lose_sight_up_to(Device *device, Timeline *timeline, uint64_t value)
{
    for (uint32_t i = timeline_find(timeline, timeline->out_of_sight);
         i < timeline->signals.count && timeline->out_of_sight < value; i++) {
        const TimelineSignal *signal = timeline_signal_at(timeline, i);
        operation_learn(device, signal->operation, KNOWLEDGE_OUT_OF_SIGHT);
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

void timeline_learn(Device *device, Timeline *timeline, uint64_t value, Knowledge knowledge)
{
    const bool is_ahead = value > timeline->reached;
    if (knowledge == KNOWLEDGE_SEEN)
        see_value(device, timeline, value);
    else if (is_ahead && timeline_find(timeline, value) < timeline->signals.count)
        lose_sight_up_to(device, timeline, value);
    else if (is_ahead)
        await(timeline, value);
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
        operation_learn(device, timeline_signal_at(timeline, 0)->operation, KNOWLEDGE_OUT_OF_SIGHT);
        drop_lowest(timeline);
    }
}

void timeline_add_signal(Device *device, Timeline *timeline, uint64_t value, Operation operation)
{
    const TimelineSignal signal = {value, operation};
    /* A value that has been reached breaks a semaphore rule, and then drivers differ. */
    if (ring_is_full(&timeline->signals) || value <= timeline->reached) {
        operation_learn(device, operation, KNOWLEDGE_OUT_OF_SIGHT);
        return;
    }
    /* With several queues, a lower value may be submitted later. */
    uint32_t index = timeline->signals.count++;
    for (; index > 0 && timeline_signal_at(timeline, index - 1)->value > value; index--)
        *timeline_signal_at(timeline, index) = *timeline_signal_at(timeline, index - 1);
    *timeline_signal_at(timeline, index) = signal;
    if (timeline->shared || value <= timeline->out_of_sight)
        operation_learn(device, operation, KNOWLEDGE_OUT_OF_SIGHT);
    else if (is_awaited(timeline) && value >= timeline->lowest_awaited)
        lose_sight_up_to(device, timeline, value);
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
    lose_sight_up_to(device, timeline, timeline->highest_awaited);
}

void timeline_set(Timeline *timeline, uint64_t value)
{
    while (lowest_signal(timeline) && lowest_signal(timeline)->value <= value)
        drop_lowest(timeline);
    timeline->reached = larger(timeline->reached, value);
}

void timeline_share(Device *device, Timeline *timeline)
{
    timeline->shared = true;
    lose_sight_up_to(device, timeline, UINT64_MAX);
}
