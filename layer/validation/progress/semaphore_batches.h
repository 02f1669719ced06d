/* The waits and signals of submits and presents, as evidence of what the host knows. A semaphore
 * that could not be recorded puts its signals out of sight. Thread-safe, except where it says. */
#pragma once

#include "state/batch.h"
#include "state/semaphore.h"

/* A queue call is recorded before the driver has it. Returns the operation of the last batch,
 * which is also that of the call's fence. There is at least one batch. `uses_external` is set if
 * one of the semaphores `is_external`. */
Operation semaphores_submit(Queue *queue, Command command, uint32_t count, const void *batches,
                            bool *uses_external);
/* The call that came after `serial` has failed, which leaves its semaphores as they were. */
COLD void semaphores_undo_submit(Queue *queue, uint64_t serial, Event failure, uint32_t count,
                                 const void *batches);

/* For presents. The caller holds the device's mutex. */
void semaphores_wait(Queue *queue, Operation present, const SemaphoreList *waits);
void semaphores_undo(Queue *queue, Operation call, Event failure, const SemaphoreList *list);
