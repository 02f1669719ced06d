/* Submitting to queues, and waiting for them. */
#include "hooks/hooks.h"
#include "state/semaphore.h"
#include "state/transitions.h"
#include "vuids/batches.h"
#include "vuids/lifetime.h"
#include "vuids/threads.h"

#include <stdlib.h>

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

/* Sparse bindings end in any order, and a timeline's values must only rise. */
static inline bool needs_witness(Command command, const Call *call)
{
    Slot *slot = fence_slot(call->fence);
    return (LOAD(slot->export_types) & TYPES_BY_REFERENCE || LOAD(slot->shared)) &&
           command != COMMAND_BIND_SPARSE && call->device->uses_witnesses &&
           !LOAD(call->device->queues_unordered);
}

static ALWAYS_INLINE VkResult signal_fence(Command command, const Call *call, Operation operation,
                                           VkQueue queue, uint32_t count, const void *batches)
{
    const uint64_t user = fence_user(command);
    fence_enter(call, call->fence, 0, user);
    SignalUndo undo = fence_begin_signal(call->device, call->fence, command, operation);
    VkResult result = call_down(command, call->device, queue, count, batches, call->handle);
    fence_leave(call->fence, user);
    if (result != VK_SUCCESS)
        fence_undo_signal(call->fence, undo, command, result);
    return result;
}

static NEVER_INLINE VkResult signal_fence_and_witness(const Call *call, Operation operation,
                                                      VkQueue queue, uint32_t count,
                                                      const void *batches)
{
    Witness *witness = &call->queue->witness;
    WitnessedBatches witnessed;
    if (!witness_add(witness, &call->device->chain, operation_serial(operation), call->command,
                     count, batches, &witnessed))
        return signal_fence(call->command, call, operation, queue, count, batches);
    VkResult result = signal_fence(call->command, call, operation | OPERATION_WITNESSED, queue,
                                   witnessed.count, witnessed.batches);
    if (result == VK_SUCCESS)
        STORE(witness->submitted, operation_serial(operation));
    if (witnessed.allocated)
        free(witnessed.allocated);
    return result;
}

static ALWAYS_INLINE VkResult submit_with_fence(Command command, const Call *call,
                                                Operation operation, VkQueue queue, uint32_t count,
                                                const void *batches)
{
    if (call->fence && needs_witness(command, call))
        return signal_fence_and_witness(call, operation, queue, count, batches);
    if (call->fence)
        return signal_fence(command, call, operation, queue, count, batches);
    /* The layer could not record this fence. */
    operation_learn(call->device, operation, KNOWLEDGE_OUT_OF_SIGHT);
    return call_down(command, call->device, queue, count, batches, call->handle);
}

static ALWAYS_INLINE VkResult submit(Command command, VkQueue queue, uint32_t count,
                                     const void *batches, VkFence handle)
{
    Call call;
    if (!check_queue(&call, command, queue))
        return SKIPPED;
    uint32_t semaphores = check_batches(&call, command, count, batches);
    if (handle && check_fence(&call, handle, 0))
        check_ready_to_signal(&call);
    if (call.skip)
        return SKIPPED;

    const uint64_t serial_before = LOAD(call.queue->submits.submitted);
    Operation operation = semaphores ? semaphores_submit(call.queue, command, count, batches)
                                     : queue_next_submit(call.queue);
    if (semaphores & BATCHES_SIGNAL)
        operation |= OPERATION_AFTER_SEMAPHORE;
    VkResult result = handle ? submit_with_fence(command, &call, operation, queue, count, batches)
                             : call_down(command, call.device, queue, count, batches, handle);
    if (result != VK_SUCCESS && semaphores)
        semaphores_undo_submit(call.queue, serial_before, command, count, batches);
    return device_note_result(call.device, result);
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
