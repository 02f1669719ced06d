/* A queue's witness: a timeline semaphore of the layer's own, which a call raises no later than
 * it signals its fence. Nobody else can reset it, so a witness that is behind proves
 * that the work is unfinished, even where the fence's payload is shared. */
#pragma once

#include "chain/scratch.h"
#include "state/command.h"
#include "state/device.h"

/* A call's batches, with the witness added. Not movable. */
typedef struct WitnessedBatches {
    uint32_t count;
    const void *batches;
    Operation flags; /* OPERATION_WITNESSED, and perhaps OPERATION_WITNESS_LEADS */
    Scratch scratch; /* for the caller to free after the call */
    uint64_t room[256];
} WitnessedBatches;

/* For the submitting thread. `command` is a submit of either kind. False if the call must go
 * without, and then there is nothing to free. */
bool witness_add(Queue *queue, uint64_t serial, Command command, uint32_t count,
                 const void *batches, WitnessedBatches *out);

/* That call has succeeded. `operation` has its flags. */
static inline void witness_was_submitted(Witness *witness, Operation operation)
{
    STORE(witness->submitted, operation_serial(operation));
    STORE(witness->calls[operation_serial(operation) % SEMAPHORE_MARKS], operation);
}

/* Waits up to `timeout` for the work of the call with that `serial`: VK_SUCCESS, VK_TIMEOUT or the
 * driver's error. Thread-safe. */
VkResult witness_wait(const Witness *witness, const ChainDevice *device, uint64_t serial,
                      uint64_t timeout);

/* While the device still exists. */
void witness_destroy(Witness *witness, const ChainDevice *device);
