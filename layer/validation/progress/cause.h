/* Searches of the semaphores, for the words of a report. Thread-safe. */
#pragma once

#include "state/semaphore.h"

/* A timeline semaphore at one moment, and a value of it. */
typedef struct TimelineValue {
    uint64_t handle;
    char name[DEBUG_NAME_SIZE];
    uint64_t value;
    uint64_t host_waited, host_signaled; /* the highest of each, or 0 */
} TimelineValue;

/* A value that would prove `operation` done: its own if it signals one, or else the next on its
 * queue. It is slow. */
bool cause_find_proving_value(Device *device, Operation operation, TimelineValue *found,
                              bool *is_own);

/* A value that nobody has submitted, and that the binary semaphore's signal depends on. */
bool cause_find_unsubmitted(Device *device, const Semaphore *semaphore, TimelineValue *found);
