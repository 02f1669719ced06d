#include "state/progress.h"

/* A semaphore signals before the fence of the same call, so an application that saw the semaphore
 * can be here before the fence is, and the fence gets time to catch up. Work that ends meanwhile
 * goes unreported, so the time is short where a GPU signals both at once, and long only where a
 * thread that can be descheduled signals one after the other. */
static const uint64_t gpu_patience_ns = 1000000;
static const uint64_t software_patience_ns = 100000000;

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

static bool outlasts(Device *device, Fence *fence, uint64_t patience)
{
    if (patience == 0)
        return true;
    VkFence handle = HANDLE_FROM_BITS(VkFence, LOAD(fence->handle));
    VkResult result =
        device->chain.next.WaitForFences(device->chain.handle, 1, &handle, VK_TRUE, patience);
    return device_note_result(device, result) == VK_TIMEOUT;
}

static VkResult ask_witness(Device *device, Operation operation, WitnessPlace place,
                            uint64_t patience)
{
    if (operation_kind(operation) != OPERATION_SUBMIT || LOAD(device->lost))
        return WITNESS_ABSENT;
    WitnessPool *pool = &operation_on_queue(device, operation)->witnesses;
    return device_note_result(
        device, witness_query(pool, &device->chain, operation_serial(operation), place, patience));
}

/* "Not ready" proves nothing on a shared payload: a peer may have waited and reset it. */
static Progress shared_progress(Device *device, Operation operation, uint64_t patience)
{
    if (ask_witness(device, operation, WITNESS_BEFORE, patience) == VK_TIMEOUT)
        return PROGRESS_WITNESSED;
    if (operation & OPERATION_RACY)
        ask_witness(device, operation, WITNESS_AFTER, WITNESS_LAG_LIMIT_NS);
    return PROGRESS_FINISHED;
}

/* The private fence is unsignaled. If the layer moved it to a later submit, that is to blame. */
static bool is_running(Device *device, Fence *fence, Operation operation, uint64_t patience)
{
    VkResult witness = operation & OPERATION_RACY
                           ? ask_witness(device, operation, WITNESS_BEFORE, patience)
                           : WITNESS_ABSENT;
    if (witness == WITNESS_ABSENT)
        return outlasts(device, fence, patience);
    if (witness == VK_SUCCESS)
        outlasts(device, fence, WITNESS_LAG_LIMIT_NS);
    return witness == VK_TIMEOUT;
}

static bool could_be_observed(Device *device, Operation operation)
{
    if (operation_kind(operation) != OPERATION_SUBMIT || LOAD(device->queues_unordered))
        return true;
    return operation_serial(operation) <= LOAD(operation_on_queue(device, operation)->observable);
}

Progress progress_ask_driver(Device *device, Fence *fence, bool may_wait)
{
    Operation operation = LOAD(fence->operation);
    uint64_t patience = 0;
    if (may_wait && operation & OPERATION_RACY)
        patience = device->capabilities.is_software ? software_patience_ns : gpu_patience_ns;
    if (LOAD(fence_slot(fence)->shared))
        return shared_progress(device, operation, patience);

    VkResult status = status_of(device, fence);
    if (status == VK_NOT_READY && is_running(device, fence, operation, patience))
        return PROGRESS_RUNNING;
    if (status == VK_SUCCESS && !could_be_observed(device, operation))
        return PROGRESS_LUCKY;
    return PROGRESS_FINISHED;
}
