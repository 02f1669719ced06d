/* Submitting to queues, and waiting for them. */
#include "hooks/hooks.h"
#include "state/transitions.h"
#include "vuids/lifetime.h"

/* What semaphores a call signals. Each is a way for the application to learn that work is done. */
typedef enum Semaphores {
    SEMAPHORES_NONE = 0,
    SEMAPHORES_BINARY = 1,
    SEMAPHORES_TIMELINE = 2,
} Semaphores;

static inline uint32_t semaphores_of(uint32_t signal_count, const void *next)
{
    if (signal_count == 0)
        return SEMAPHORES_NONE;
    const VkTimelineSemaphoreSubmitInfo *timeline =
        chain_find_structure(next, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    return timeline && timeline->signalSemaphoreValueCount > 0 ? SEMAPHORES_TIMELINE
                                                               : SEMAPHORES_BINARY;
}

static inline uint32_t semaphores_of_submit2(const VkSubmitInfo2 *batch)
{
    uint32_t semaphores = SEMAPHORES_NONE;
    for (uint32_t i = 0; batch->pSignalSemaphoreInfos && i < batch->signalSemaphoreInfoCount; i++)
        semaphores |=
            batch->pSignalSemaphoreInfos[i].value ? SEMAPHORES_TIMELINE : SEMAPHORES_BINARY;
    return semaphores;
}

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
           command != COMMAND_BIND_SPARSE && call->device->uses_witnesses && call->queue;
}

/* The batches go down with the witness, then the application's fence in an empty submit. */
static VkResult call_down_witnessed(const Call *call, VkQueue queue, uint32_t count,
                                    const void *batches)
{
    Device *device = call->device;
    WitnessPool *pool = &call->queue->witnesses;
    VkFence witness = witness_take(pool, &device->chain, LOAD(call->queue->submitted));
    if (!witness)
        return call_down(call->command, device, queue, count, batches, call->handle);
    VkResult result = call_down(call->command, device, queue, count, batches, witness);
    if (result != VK_SUCCESS) {
        witness_return(pool);
        return result;
    }
    /* Any other error would promise that the batches were not submitted. */
    return call_down(call->command, device, queue, 0, NULL, call->handle) == VK_SUCCESS
               ? VK_SUCCESS
               : VK_ERROR_DEVICE_LOST;
}

static ALWAYS_INLINE VkResult submit(Command command, Call *call, VkQueue queue, uint32_t count,
                                     const void *batches, VkFence handle, uint32_t semaphores)
{
    Device *device = call->device;
    Fence *fence = handle ? check_fence(call, handle, 0) : NULL;
    if (fence)
        check_ready_to_signal(call);
    if (call->skip)
        return SKIPPED;

    if (!fence) {
        if ((semaphores || handle) && call->queue)
            queue_make_observable(call->queue);
        return device_note_result(device,
                                  call_down(command, device, queue, count, batches, handle));
    }
    bool racy =
        semaphores & SEMAPHORES_TIMELINE || (semaphores && device->binary_semaphores_visible);
    SignalUndo undo = fence_begin_signal(device, fence, call->queue, OPERATION_SUBMIT, racy);
    if (semaphores && call->queue)
        queue_make_observable(call->queue);
    VkResult result = needs_witness(command, call)
                          ? call_down_witnessed(call, queue, count, batches)
                          : call_down(command, device, queue, count, batches, handle);
    if (result == VK_SUCCESS)
        fence_end_signal(fence, command, call->queue);
    else
        fence_undo_signal(fence, undo);
    return device_note_result(device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueueSubmit(VkQueue queue, uint32_t count,
                                                const VkSubmitInfo *batches, VkFence fence)
{
    Call call;
    if (!check_queue(&call, COMMAND_SUBMIT, queue) || !check_batches(&call, count, batches))
        return SKIPPED;
    uint32_t semaphores = SEMAPHORES_NONE;
    for (uint32_t i = 0; i < count; i++)
        semaphores |= semaphores_of(batches[i].signalSemaphoreCount, batches[i].pNext);
    return submit(COMMAND_SUBMIT, &call, queue, count, batches, fence, semaphores);
}

static VkResult submit2(Command command, VkQueue queue, uint32_t count,
                        const VkSubmitInfo2 *batches, VkFence fence)
{
    Call call;
    if (!check_queue(&call, command, queue) || !check_batches(&call, count, batches))
        return SKIPPED;
    uint32_t semaphores = SEMAPHORES_NONE;
    for (uint32_t i = 0; i < count; i++)
        semaphores |= semaphores_of_submit2(&batches[i]);
    return submit(command, &call, queue, count, batches, fence, semaphores);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueueSubmit2(VkQueue queue, uint32_t count,
                                                 const VkSubmitInfo2 *batches, VkFence fence)
{
    return submit2(COMMAND_SUBMIT2, queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueueSubmit2KHR(VkQueue queue, uint32_t count,
                                                    const VkSubmitInfo2 *batches, VkFence fence)
{
    return submit2(COMMAND_SUBMIT2_KHR, queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueueBindSparse(VkQueue queue, uint32_t count,
                                                    const VkBindSparseInfo *batches, VkFence fence)
{
    Call call;
    if (!check_queue(&call, COMMAND_BIND_SPARSE, queue) || !check_batches(&call, count, batches))
        return SKIPPED;
    uint32_t semaphores = SEMAPHORES_NONE;
    for (uint32_t i = 0; i < count; i++)
        semaphores |= semaphores_of(batches[i].signalSemaphoreCount, batches[i].pNext);
    return submit(COMMAND_BIND_SPARSE, &call, queue, count, batches, fence, semaphores);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueueWaitIdle(VkQueue queue)
{
    Call call;
    if (!check_queue(&call, COMMAND_QUEUE_IDLE, queue))
        return SKIPPED;
    VkResult result = call.device->chain.next.QueueWaitIdle(queue);
    if (result == VK_SUCCESS && call.queue)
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
