/* Which submitted work is held up by a wait that nothing submitted will meet. The caller holds the
 * device's mutex. */
#pragma once

#include "progress/knowledge.h"

typedef enum Certainty {
    MET_SURELY,   /* by this device's own work, or by the host */
    MET_POSSIBLY, /* unless it is for a value of a private timeline that nobody has submitted */
} Certainty;

/* Comes before the next two. It takes constant time, averaged over the submits. */
void held_up_update(Device *device, Certainty certainty);

/* Whether a wait of that work, or of earlier work of its sequence, is not met. */
static inline bool sequence_is_held_up(const Sequence *sequence, uint64_t serial,
                                       Certainty certainty)
{
    const uint32_t met = sequence->dependencies_met[certainty];
    return met < sequence->dependencies.count && dependency_at(sequence, met)->serial <= serial;
}

static inline bool operation_is_held_up(Device *device, Operation operation, Certainty certainty)
{
    return operation && sequence_is_held_up(operation_sequence(device, operation),
                                            operation_serial(operation), certainty);
}

/* OPERATION_NONE if the value has been reached, or nobody has submitted it. */
Operation timeline_signal_of(const Timeline *timeline, uint64_t value);

/* The wait for a value that nobody has submitted, which `operation` certainly depends on; or NULL.
 */
const Dependency *held_up_by_unsubmitted(Device *device, Operation operation);
