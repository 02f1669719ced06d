#include "progress/progress.h"

#include "khronos/below.h"
#include "progress/witness.h"

/* How long a fence may take to follow the semaphores of its call. Work that ends within this time
 * goes unreported, so it is short where a GPU gives them all at once, and long only where a thread
 * that can be descheduled does. */
static uint64_t signal_lag_ns(const Device *device)
{
    const uint64_t chosen_ms = device_instance(device)->settings->signal_lag_ms;
    const uint64_t usual_ms = device->capabilities.is_software ? 100 : 1;
    return (chosen_ms ? chosen_ms : usual_ms) * 1000000;
}

/* For the layer's own calls. There is none if the program destroys the fence on another thread
 * meanwhile. */
static VkFence handle_of(const Device *device, const Fence *fence)
{
    VkFence handle = HANDLE_FROM_BITS(VkFence, LOAD(fence->handle));
    return handle && device_is_above_khronos(device) ? below_fence(&device->chain, handle) : handle;
}

bool progress_status_is(Device *device, Fence *fence, VkResult status)
{
    const ChainDevice *chain = device->own_calls;
    VkFence handle = handle_of(device, fence);
    return handle && !LOAD(device->lost) &&
           device_note_result(device, chain->next.GetFenceStatus(chain->handle, handle)) == status;
}

/* Asks about a fence of the layer's own. A Khronos layer below would take a question about the
 * application's for a wait, and drop its own errors. */
static bool is_lost(Device *device)
{
    static const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    const ChainDevice *chain = device->own_calls;
    VkFence own = VK_NULL_HANDLE;
    if (!LOAD(device->lost) &&
        device_note_result(device, chain->next.CreateFence(chain->handle, &info, NULL, &own)) ==
            VK_SUCCESS) {
        device_note_result(device, chain->next.GetFenceStatus(chain->handle, own));
        chain->next.DestroyFence(chain->handle, own, NULL);
    }
    return LOAD(device->lost);
}

static bool witness_is_behind(Device *device, Operation operation, uint64_t lag)
{
    if (!(operation & OPERATION_WITNESSED) || LOAD(device->lost))
        return false;
    const Witness *witness = &device->queues[operation_queue(operation)].witness;
    VkResult result = witness_wait(witness, device->own_calls, operation_serial(operation), lag);
    return device_note_result(device, result) == VK_TIMEOUT;
}

static bool stays_unsignaled(Device *device, Fence *fence, uint64_t lag)
{
    const ChainDevice *chain = device->own_calls;
    VkFence handle = handle_of(device, fence);
    return handle &&
           device_note_result(device, chain->next.WaitForFences(chain->handle, 1, &handle, VK_TRUE,
                                                                lag)) == VK_TIMEOUT;
}

/* Waiting before deciding hides all work that is shorter than the wait. So this goes by the state
 * at this moment, unless the program can be ahead of all that the layer can ask about. */
static Progress ask_driver(Device *device, Fence *fence, Operation operation, bool *has_waited)
{
    const uint64_t lag = !*has_waited && knowledge_may_be_ahead(device, fence, operation)
                             ? signal_lag_ns(device)
                             : 0;
    const bool witness_leads = (operation & OPERATION_WITNESS_LEADS) != 0;

    /* "Not ready" proves nothing on a shared payload: a peer may have waited and reset it. */
    if (LOAD(fence_active_payload(fence)->shared)) {
        if (!witness_is_behind(device, operation, witness_leads ? 0 : lag))
            return PROGRESS_FINISHED;
        *has_waited |= !witness_leads && lag > 0;
        return PROGRESS_WITNESSED;
    }
    if (!progress_status_is(device, fence, VK_NOT_READY))
        return PROGRESS_FINISHED;
    if (lag == 0 || (witness_leads && witness_is_behind(device, operation, 0)))
        return PROGRESS_RUNNING;
    if (!stays_unsignaled(device, fence, lag))
        return PROGRESS_FINISHED;
    *has_waited = true;
    return PROGRESS_RUNNING;
}

Progress progress_of(Device *device, Fence *fence, bool *has_waited)
{
    Operation operation = LOAD(fence->operation);
    Knowledge knowledge = operation ? knowledge_of(device, fence, operation) : KNOWLEDGE_SEEN;
    if (knowledge == KNOWLEDGE_OUT_OF_SIGHT)
        return ask_driver(device, fence, operation, has_waited);
    return knowledge == KNOWLEDGE_SEEN || is_lost(device) ? PROGRESS_FINISHED : PROGRESS_UNSEEN;
}

static Progress ask_witness(Device *device, Operation use, bool *has_waited)
{
    const Queue *queue = operation_on_queue(device, use);
    const Operation call = LOAD(queue->witness.calls[operation_serial(use) % SEMAPHORE_MARKS]);
    /* In a group of devices, the witness is signaled by the first, whichever has the work. */
    if (!device->physical_device || !operations_share_sequence(call, use) ||
        operation_serial(call) != operation_serial(use))
        return PROGRESS_FINISHED;
    const bool may_lag = !*has_waited && !(call & OPERATION_WITNESS_LEADS) &&
                         knowledge_may_be_ahead(device, NULL, call);
    if (!witness_is_behind(device, call, may_lag ? signal_lag_ns(device) : 0))
        return PROGRESS_FINISHED;
    *has_waited |= may_lag;
    return PROGRESS_WITNESSED;
}

Progress progress_of_use(Device *device, Operation operation, bool *has_waited)
{
    if (!operation ||
        operation_serial(operation) <= LOAD(operation_sequence(device, operation)->seen))
        return PROGRESS_FINISHED;
    const Knowledge knowledge = knowledge_of(device, NULL, operation);
    if (knowledge == KNOWLEDGE_OUT_OF_SIGHT)
        return ask_witness(device, operation, has_waited);
    return knowledge == KNOWLEDGE_SEEN || is_lost(device) ? PROGRESS_FINISHED : PROGRESS_UNSEEN;
}

bool progress_is_signaled(Device *device, Fence *fence)
{
    /* The driver may be a moment behind a program that saw the same call's semaphore. */
    HeldPayload *held = fence_active_payload(fence);
    if (LOAD(fence->operation) && LOAD(held->signal) == SIGNAL_PENDING_OR_DONE &&
        !LOAD(held->shared) && progress_was_seen(device, fence))
        return !is_lost(device);
    return progress_status_is(device, fence, VK_SUCCESS);
}
