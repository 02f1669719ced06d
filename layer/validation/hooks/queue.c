/* Submitting to queues, and waiting for them. */
#include "hooks/hooks.h"
#include "state/transitions.h"
#include "vuids/batches.h"
#include "vuids/lifetime.h"

static inline VkResult call_down(Command command, const Device *device, VkQueue queue,
                                 uint32_t count, const void *batches, VkFence fence)
{
    const DeviceDispatch *next = &device->chain.next;
    switch (command) {
    case COMMAND_SUBMIT:
        return next->QueueSubmit(queue, count, batches, fence);
    case COMMAND_SUBMIT2:
        return next->QueueSubmit2(queue, count, batches, fence);
    case COMMAND_SUBMIT2_KHR:
        return next->QueueSubmit2KHR(queue, count, batches, fence);
    default:
        return next->QueueBindSparse(queue, count, batches, fence);
    }
}

/* Sparse bindings are not ordered with later calls, so a fence cannot be moved out of one. */
static inline bool needs_witness(Command command, const Call *call)
{
    Slot *slot = fence_slot(call->fence);
    return (LOAD(slot->export_types) & TYPES_BY_REFERENCE || LOAD(slot->shared)) &&
           command != COMMAND_BIND_SPARSE && call->device->uses_witnesses &&
           !LOAD(call->device->queues_unordered);
}

static void submit_witness_after(const Call *call, VkQueue queue)
{
    Device *device = call->device;
    WitnessPool *pool = &call->queue->witnesses;
    VkFence witness =
        witness_take(pool, &device->chain, LOAD(call->queue->submitted), WITNESS_AFTER);
    if (witness && device_note_result(device, call_down(call->command, device, queue, 0, NULL,
                                                        witness)) != VK_SUCCESS)
        witness_return(pool);
}

/* The batches go down with the witness, then the application's fence in an empty submit. */
static VkResult call_down_witnessed(const Call *call, VkQueue queue, uint32_t count,
                                    const void *batches, bool racy)
{
    Device *device = call->device;
    WitnessPool *pool = &call->queue->witnesses;
    VkFence witness =
        witness_take(pool, &device->chain, LOAD(call->queue->submitted), WITNESS_BEFORE);
    if (!witness)
        return call_down(call->command, device, queue, count, batches, call->handle);
    VkResult result = call_down(call->command, device, queue, count, batches, witness);
    if (result != VK_SUCCESS) {
        witness_return(pool);
        return result;
    }
    /* Any other error would promise that the batches were not submitted. */
    if (call_down(call->command, device, queue, 0, NULL, call->handle) != VK_SUCCESS)
        return VK_ERROR_DEVICE_LOST;
    if (racy && LOAD(fence_slot(call->fence)->shared))
        submit_witness_after(call, queue);
    return VK_SUCCESS;
}

static ALWAYS_INLINE VkResult submit(Command command, VkQueue queue, uint32_t count,
                                     const void *batches, VkFence handle)
{
    Call call;
    if (!check_queue(&call, command, queue))
        return SKIPPED;
    Device *device = call.device;
    uint32_t semaphores = check_batches(&call, command, count, batches);
    Fence *fence = handle ? check_fence(&call, handle, 0) : NULL;
    if (fence)
        check_ready_to_signal(&call);
    if (call.skip)
        return SKIPPED;

    if (!fence) {
        if (semaphores || handle)
            queue_make_observable(call.queue);
        return device_note_result(device,
                                  call_down(command, device, queue, count, batches, handle));
    }
    bool racy =
        semaphores & SEMAPHORES_TIMELINE || (semaphores && device->binary_semaphores_visible);
    SignalUndo undo = fence_begin_signal(device, fence, call.queue, OPERATION_SUBMIT, racy);
    if (semaphores)
        queue_make_observable(call.queue);
    VkResult result = needs_witness(command, &call)
                          ? call_down_witnessed(&call, queue, count, batches, racy)
                          : call_down(command, device, queue, count, batches, handle);
    if (result == VK_SUCCESS)
        fence_end_signal(fence, command, call.queue);
    else
        fence_undo_signal(fence, undo);
    return device_note_result(device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueueSubmit(VkQueue queue, uint32_t count,
                                                const VkSubmitInfo *batches, VkFence fence)
{
    return submit(COMMAND_SUBMIT, queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueueSubmit2(VkQueue queue, uint32_t count,
                                                 const VkSubmitInfo2 *batches, VkFence fence)
{
    return submit(COMMAND_SUBMIT2, queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueueSubmit2KHR(VkQueue queue, uint32_t count,
                                                    const VkSubmitInfo2 *batches, VkFence fence)
{
    return submit(COMMAND_SUBMIT2_KHR, queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueueBindSparse(VkQueue queue, uint32_t count,
                                                    const VkBindSparseInfo *batches, VkFence fence)
{
    return submit(COMMAND_BIND_SPARSE, queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueueWaitIdle(VkQueue queue)
{
    Call call;
    if (!check_queue(&call, COMMAND_QUEUE_IDLE, queue))
        return SKIPPED;
    VkResult result = call.device->chain.next.QueueWaitIdle(queue);
    if (result == VK_SUCCESS)
        queue_note_idle(call.queue);
    return device_note_result(call.device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_DeviceWaitIdle(VkDevice device)
{
    Call call;
    if (!check_device(&call, COMMAND_DEVICE_IDLE, device))
        return SKIPPED;
    VkResult result = call.device->chain.next.DeviceWaitIdle(device);
    for (uint32_t i = 0; result == VK_SUCCESS && i < call.device->queue_count; i++)
        queue_note_idle(&call.device->queues[i]);
    return device_note_result(call.device, result);
}
