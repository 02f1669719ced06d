#include "progress/cause.h"

#include "progress/knowledge.h"
#include "state/semaphore.h"

#include <stdlib.h>

static void read_timeline(TimelineValue *out, Timeline *timeline, uint64_t value)
{
    out->handle = timeline->handle;
    debug_name_get(&timeline->name, out->name);
    out->value = value;
    out->host_waited = timeline->host_waited;
    out->host_signaled = timeline->host_signaled;
    out->shared = timeline->shared;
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

/* For each sequence: the last operation that is needed, and how many dependencies were looked at.
 */
typedef struct Needed {
    Operation operation;
    uint32_t examined;
} Needed;

static void need(Needed *needed, Operation operation)
{
    Needed *entry =
        &needed[2 * operation_queue(operation) + (operation_kind(operation) != OPERATION_SUBMIT)];
    if (operation_serial(operation) > operation_serial(entry->operation))
        entry->operation = operation;
}

/* Returns whether `proof` is a wait that nothing submitted can end. */
static bool examine(Needed *needed, const Proof *proof)
{
    const Timeline *timeline = proof->timeline;
    need(needed, proof->operation);
    if (!timeline || proof->value <= timeline->reached)
        return false;
    uint32_t index = timeline_find(timeline, proof->value);
    if (index < timeline->signals.count)
        need(needed, timeline_signal_at(timeline, index)->operation);
    return index == timeline->signals.count;
}

/* A wait on a shared timeline may well be over, so one on a private timeline is preferred. */
static const Proof *find_unsubmitted(Device *device, Needed *needed)
{
    const Proof *shared = NULL;
    for (bool again = true; again;) {
        again = false;
        for (Needed *entry = needed; entry < needed + 2 * (size_t)device->queue_count; entry++) {
            const Sequence *sequence =
                entry->operation ? operation_sequence(device, entry->operation) : NULL;
            while (sequence && entry->examined < sequence->dependencies.count &&
                   dependency_at(sequence, entry->examined)->serial <=
                       operation_serial(entry->operation)) {
                const Proof *proof = &dependency_at(sequence, entry->examined++)->proof;
                again = true;
                if (!examine(needed, proof))
                    continue;
                if (!proof->timeline->shared)
                    return proof;
                shared = proof;
            }
        }
    }
    return shared;
}

bool cause_find_unsubmitted_value(Device *device, Operation operation, TimelineValue *found)
{
    Needed *needed = calloc(2 * (size_t)device->queue_count, sizeof *needed);
    if (!needed)
        return false;
    need(needed, operation);
    os_mutex_lock(&device->mutex);
    knowledge_update(device);
    const Proof *proof = find_unsubmitted(device, needed);
    if (proof)
        read_timeline(found, proof->timeline, proof->value);
    os_mutex_unlock(&device->mutex);
    free(needed);
    return proof != NULL;
}
