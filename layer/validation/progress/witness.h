/* A queue's witness: a timeline semaphore of the layer's own, which a call raises no later than
 * it signals its fence. Nobody else can reset it, so a witness that is behind proves
 * that the work is unfinished, even where the fence's payload is shared.
 *
 * A submit gets it if its fence is or can become shared. A semaphore cannot be asked about at all,
 * so a submit also gets it if it uses one that is exportable by reference or has been imported
 * into. The fence stays in the program's own call, and there is no extra submit.
 *
 * - On a GPU it joins the signals of the last batch, which Vulkan orders before the fence.
 * - Lavapipe raises a batch's timelines just after its fence, so on a software driver the last
 *   batch signals only the witness, and one more has the program's own signals. That one waits for
 *   an earlier value of the witness, or else Mesa 25 would merge the two. The witness then leads
 *   the program's semaphores too. So once such a device has a semaphore that is exportable or
 *   imported by reference, a private fence also gets it when its submit signals a semaphore.
 *
 * Empty batches at the end of a call are passed over. A VkSubmitInfo cannot be changed if it has a
 * VkDeviceGroupSubmitInfo, a VkD3D12FenceSubmitInfoKHR or a structure that is newer than the layer.
 * The witness then joins such an empty batch, or follows in one of its own. If the batch signals a
 * semaphore, the call goes without: a batch between that and the fence would let the program's
 * reset overtake the fence's signal. So do sparse bindings and presents, which are not ordered with
 * the queue's submits, and the calls of an internally synchronized queue. */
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
