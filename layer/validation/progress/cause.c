#include "progress/cause.h"

#include "progress/held_up.h"

static void read_timeline(TimelineValue *out, Timeline *timeline, uint64_t value)
{
    out->handle = timeline->handle;
    debug_name_get(&timeline->name, out->name);
    out->value = value;
    out->host_waited = timeline->host_waited;
    out->host_signaled = timeline->host_signaled;
}

typedef struct SignalSearch {
    Operation operation;
    Timeline *timeline;
    TimelineSignal signal;
} SignalSearch;

/* The earliest, and of two in one batch, the one that the program waits on. */
static bool is_better(const SignalSearch *search, const Timeline *timeline,
                      const TimelineSignal *signal)
{
    return !search->timeline || signal->operation < search->signal.operation ||
           (signal->operation == search->signal.operation && timeline->host_waited > 0);
}

static void search_signals(void *record, void *context)
{
    Timeline *timeline = ((Semaphore *)record)->timeline;
    SignalSearch *search = context;
    for (uint32_t i = 0; timeline && i < timeline->signals.count; i++) {
        const TimelineSignal *signal = timeline_signal_at(timeline, i);
        if (operations_share_sequence(signal->operation, search->operation) &&
            operation_serial(signal->operation) >= operation_serial(search->operation) &&
            is_better(search, timeline, signal)) {
            search->timeline = timeline;
            search->signal = *signal;
        }
    }
}

bool cause_find_proving_value(Device *device, Operation operation, TimelineValue *found,
                              bool *is_own)
{
    SignalSearch search = {.operation = operation};
    os_mutex_lock(&device->mutex);
    handle_map_visit(&device->semaphores, search_signals, &search);
    if (search.timeline)
        read_timeline(found, search.timeline, search.signal.value);
    os_mutex_unlock(&device->mutex);
    *is_own = operation_serial(search.signal.operation) == operation_serial(operation);
    return search.timeline != NULL;
}

bool cause_find_unsubmitted(Device *device, const Semaphore *semaphore, TimelineValue *found)
{
    os_mutex_lock(&device->mutex);
    const Dependency *wait = held_up_by_unsubmitted(device, semaphore->uses.last_signal);
    if (wait)
        read_timeline(found, wait->proof.timeline, wait->proof.value);
    os_mutex_unlock(&device->mutex);
    return wait != NULL;
}
