#include "progress/held_up.h"

Operation timeline_signal_of(const Timeline *timeline, uint64_t value)
{
    const uint32_t index = timeline_find(timeline, value);
    return value > timeline->reached && index < timeline->signals.count
               ? timeline_signal_at(timeline, index)->operation
               : OPERATION_NONE;
}

static bool may_reach_otherwise(const Timeline *timeline, uint64_t value)
{
    return timeline->shared || value <= larger(timeline->host_signaling, timeline->unrecorded);
}

static bool is_met(Device *device, const Dependency *dependency, Certainty certainty)
{
    const Proof *proof = &dependency->proof;
    if (!proof->timeline)
        return (dependency->source == SOURCE_WORK || certainty == MET_POSSIBLY) &&
               !operation_is_held_up(device, proof->operation, certainty);
    if (certainty == MET_POSSIBLY && may_reach_otherwise(proof->timeline, proof->value))
        return true;
    const Operation signal = timeline_signal_of(proof->timeline, proof->value);
    return signal ? !operation_is_held_up(device, signal, certainty)
                  : proof->value <= proof->timeline->reached;
}

/* Returns whether there was one. */
static bool pass_met_waits(Device *device, Sequence *sequence, Certainty certainty)
{
    uint32_t *met = &sequence->dependencies_met[certainty];
    const uint32_t before = *met;
    for (; *met < sequence->dependencies.count; ++*met) {
        const Dependency *next = dependency_at(sequence, *met);
        if (next->serial > LOAD(sequence->seen) && !is_met(device, next, certainty))
            break;
    }
    return *met > before;
}

void held_up_update(Device *device, Certainty certainty)
{
    for (bool again = true; again;) {
        again = false;
        for (uint32_t i = 0; i < device->queue_count; i++) {
            again |= pass_met_waits(device, &device->queues[i].submits, certainty);
            again |= pass_met_waits(device, &device->queues[i].presents, certainty);
        }
    }
}

const Dependency *held_up_by_unsubmitted(Device *device, Operation operation)
{
    if (!operation || device->signals_timelines_unseen)
        return NULL;
    /* Most exports need no look at the other queues. */
    pass_met_waits(device, operation_sequence(device, operation), MET_POSSIBLY);
    if (!operation_is_held_up(device, operation, MET_POSSIBLY))
        return NULL;
    held_up_update(device, MET_POSSIBLY);
    /* With more steps than sequences it is a circle, of which every signal has been submitted. */
    for (uint32_t step = 0;
         step < 2 * device->queue_count && operation_is_held_up(device, operation, MET_POSSIBLY);
         step++) {
        /* Sparse bindings keep no order with their queue's other work. */
        if (LOAD(device->queues[operation_queue(operation)].last_sparse))
            return NULL;
        const Sequence *sequence = operation_sequence(device, operation);
        const Dependency *unmet = dependency_at(sequence, sequence->dependencies_met[MET_POSSIBLY]);
        const Proof *proof = &unmet->proof;
        operation =
            proof->timeline ? timeline_signal_of(proof->timeline, proof->value) : proof->operation;
        if (!operation)
            return unmet;
    }
    return NULL;
}
