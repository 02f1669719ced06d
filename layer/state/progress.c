#include "state/progress.h"

/* A semaphore signals before the fence of the same call, so an application that saw the semaphore
 * can be here before the fence is. Such a fence gets this long to catch up. */
static const uint64_t racy_patience_ns = 100000000;

static VkResult status_of(Device *device, Fence *fence)
{
    VkFence handle = HANDLE_FROM_BITS(VkFence, LOAD(fence->handle));
    /* Only a program that destroys the fence on another thread meanwhile gets here without one. */
    if (!handle || LOAD(device->lost))
        return VK_ERROR_UNKNOWN;
    return device_note_result(device,
                              device->chain.next.GetFenceStatus(device->chain.handle, handle));
}

bool progress_status_is(Device *device, Fence *fence, VkResult status)
{
    return status_of(device, fence) == status;
}

static Progress ask_witness(Device *device, Operation operation, uint64_t patience)
{
    if (operation_kind(operation) != OPERATION_SUBMIT || LOAD(device->lost))
        return PROGRESS_FINISHED;
    VkResult result = witness_query(&operation_on_queue(device, operation)->witnesses,
                                    &device->chain, operation_serial(operation), patience);
    return device_note_result(device, result) == VK_TIMEOUT ? PROGRESS_WITNESSED
                                                            : PROGRESS_FINISHED;
}

static bool could_be_observed(Device *device, Operation operation)
{
    if (operation_kind(operation) != OPERATION_SUBMIT || device->queues_unordered)
        return true;
    return operation_serial(operation) <= LOAD(operation_on_queue(device, operation)->observable);
}

static bool outlasts(Device *device, Fence *fence, uint64_t patience)
{
    VkFence handle = HANDLE_FROM_BITS(VkFence, LOAD(fence->handle));
    return patience == 0 || device_note_result(device, device->chain.next.WaitForFences(
                                                           device->chain.handle, 1, &handle,
                                                           VK_TRUE, patience)) == VK_TIMEOUT;
}

Progress progress_ask_driver(Device *device, Fence *fence)
{
    Operation operation = LOAD(fence->operation);
    uint64_t patience = operation & OPERATION_RACY ? racy_patience_ns : 0;
    /* "Not ready" proves nothing on a shared payload: a peer may have waited and reset it. */
    if (LOAD(fence_slot(fence)->shared))
        return ask_witness(device, operation, patience);

    VkResult status = status_of(device, fence);
    if (status == VK_NOT_READY && outlasts(device, fence, patience))
        return PROGRESS_RUNNING;
    if (status == VK_SUCCESS && !could_be_observed(device, operation))
        return PROGRESS_LUCKY;
    return PROGRESS_FINISHED;
}
