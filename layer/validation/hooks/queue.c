/* Submitting to queues, and waiting for them. */
#include "hooks/blocking.h"
#include "hooks/hooks.h"
#include "hooks/skip.h"
#include "progress/graph.h"
#include "progress/semaphore_batches.h"
#include "progress/witness.h"
#include "state/transitions.h"
#include "vuids/batches.h"
#include "vuids/lifetime.h"
#include "vuids/threads.h"

/* VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR, which older headers lack. */
enum {
    QUEUE_INTERNALLY_SYNCHRONIZED = 0x4
};

/* Only this command gives out a queue that was created with flags. */
VKAPI_ATTR void VKAPI_CALL hook_GetDeviceQueue2(VkDevice handle, const VkDeviceQueueInfo2 *info,
                                                VkQueue *out)
{
    Device *device = device_from(handle);
    if (!device)
        return;
    device->chain.next.GetDeviceQueue2(handle, info, out);
    if (info && out && *out && info->flags & QUEUE_INTERNALLY_SYNCHRONIZED)
        device_note_unordered_queue(device, *out);
}

/* A queue call that has passed its checks. */
typedef struct Submission {
    Command command;
    VkQueue queue_handle;
    Queue *queue;
    uint32_t count;
    const void *batches;
    uint32_t semaphores; /* BATCHES_... */
    VkFence handle;
    Fence *fence; /* NULL if there is none, or the layer could not record it */
    bool uses_external_semaphore;
} Submission;

static ALWAYS_INLINE VkResult call_next(Submission call, const ChainDevice *chain)
{
    const DeviceDispatch *next = &chain->next;
    VkQueue queue = call.queue_handle;
    switch (call.command) {
    case COMMAND_SUBMIT:
        return next->QueueSubmit(queue, call.count, call.batches, call.handle);
    case COMMAND_SUBMIT2:
        return next->QueueSubmit2(queue, call.count, call.batches, call.handle);
    case COMMAND_SUBMIT2_KHR:
        return next->QueueSubmit2KHR(queue, call.count, call.batches, call.handle);
    default:
        return next->QueueBindSparse(queue, call.count, call.batches, call.handle);
    }
}

static NEVER_INLINE VkResult call_next_in_view(Submission call, const ChainDevice *chain)
{
    Device *device = call.queue->device;
    if (call.semaphores || (call.fence && LOAD(fence_active_payload(call.fence)->shared)))
        graph_publish(device);
    LauncherMark mark =
        blocking_enter(&(Call){.command = call.command, .device = device, .queue = call.queue},
                       awaited_lane(call.queue, false));
    const VkResult result = call_next(call, chain);
    blocking_leave(mark);
    return result;
}

static ALWAYS_INLINE VkResult call_down(Submission call, const ChainDevice *chain)
{
    return UNLIKELY(call.queue->device->launcher.tables) ? call_next_in_view(call, chain)
                                                         : call_next(call, chain);
}

/* A private fence gets one only on a software driver, to be judged at once though the call's
 * semaphore is shared. */
static ALWAYS_INLINE bool fence_needs_witness(const Submission *call)
{
    const Device *device = call->queue->device;
    HeldPayload *held = fence_active_payload(call->fence);
    return LOAD(held->export_types) & TYPES_BY_REFERENCE || LOAD(held->shared) ||
           (call->semaphores & BATCHES_SIGNAL && device->capabilities.is_software &&
            LOAD(device->shares_semaphores));
}

/* Sparse bindings end in any order, and a timeline's values must only rise. */
static ALWAYS_INLINE bool needs_witness(const Submission *call)
{
    const Device *device = call->queue->device;
    return ((call->fence && fence_needs_witness(call)) ||
            (call->uses_external_semaphore && device_checks(device, KIND_BINARY))) &&
           call->command != COMMAND_BIND_SPARSE && device->uses_witnesses &&
           !LOAD(call->queue->unordered);
}

static ALWAYS_INLINE VkResult signal_fence(Submission call, Operation operation,
                                           const ChainDevice *chain)
{
    if (!call.fence)
        return call_down(call, chain);
    SignalUndo undo = fence_begin_signal(call.queue->device, call.fence, call.command, operation);
    VkResult result = call_down(call, chain);
    if (UNLIKELY(result != VK_SUCCESS))
        fence_undo_signal(call.fence, undo, call.command, result);
    return result;
}

static NEVER_INLINE VkResult signal_fence_and_witness(Submission call, Operation operation)
{
    const ChainDevice *chain = call.queue->device->own_calls;
    WitnessedBatches witnessed;
    if (!witness_add(call.queue, operation_serial(operation), call.command, call.count,
                     call.batches, &witnessed))
        return signal_fence(call, operation, chain);
    call.count = witnessed.count;
    call.batches = witnessed.batches;
    VkResult result = signal_fence(call, operation | witnessed.flags, chain);
    if (result == VK_SUCCESS)
        witness_was_submitted(&call.queue->witness, operation | witnessed.flags);
    scratch_free(&witnessed.scratch);
    return result;
}

typedef struct DeferredWitness {
    Submission call;
    Operation operation;
    bool has_arrived;
} DeferredWitness;

static VkResult continue_below_khronos(void *context, const BelowSubmit *submit)
{
    static const Command commands[] = {[BELOW_SUBMIT] = COMMAND_SUBMIT,
                                       [BELOW_SUBMIT2] = COMMAND_SUBMIT2,
                                       [BELOW_SUBMIT2_KHR] = COMMAND_SUBMIT2_KHR};
    DeferredWitness *deferred = context;
    deferred->has_arrived = true;
    Submission call = deferred->call;
    call.command = commands[submit->kind];
    call.queue_handle = submit->queue;
    call.count = submit->count;
    call.batches = submit->batches;
    call.handle = submit->fence;
    return signal_fence_and_witness(call, deferred->operation);
}

static COLD VkResult add_witness_below_khronos(Submission call, Operation operation)
{
    Device *device = call.queue->device;
    DeferredWitness deferred = {call, operation, false};
    below_continue_submit(continue_below_khronos, &deferred, call.handle != VK_NULL_HANDLE);
    const VkResult result = call_next(call, &device->chain);
    below_continue_submit(NULL, NULL, false);
    if (result == VK_SUCCESS && call.fence && !deferred.has_arrived)
        fence_begin_signal(device, call.fence, call.command, operation);
    return result;
}

static ALWAYS_INLINE VkResult record_fence_and_submit(Submission call, Operation operation)
{
    if (call.handle && !call.fence)
        operation_learn(call.queue->device, operation, KNOWLEDGE_OUT_OF_SIGHT);
    if (UNLIKELY(needs_witness(&call)))
        return device_is_above_khronos(call.queue->device)
                   ? add_witness_below_khronos(call, operation)
                   : signal_fence_and_witness(call, operation);
    return signal_fence(call, operation, &call.queue->device->chain);
}

/* `caller` has entered the fence, and leaves it here. */
static ALWAYS_INLINE VkResult record_and_submit(Submission call, uint64_t caller)
{
    const uint64_t serial_before = LOAD(call.queue->submits.submitted);
    bool uses_external = false;
    Operation operation = call.semaphores ? semaphores_submit(call.queue, call.command, call.count,
                                                              call.batches, &uses_external)
                                          : queue_next_submit(call.queue);
    call.uses_external_semaphore = uses_external;
    if (call.command == COMMAND_BIND_SPARSE && call.semaphores)
        STORE(call.queue->last_sparse, operation_serial(operation));
    if (call.semaphores & BATCHES_SIGNAL)
        operation |= OPERATION_AFTER_SEMAPHORE;
    VkResult result = record_fence_and_submit(call, operation);
    fence_leave(call.fence, caller);
    if (LIKELY(result == VK_SUCCESS))
        return result;
    if (call.semaphores)
        semaphores_undo_submit(call.queue, serial_before, event_of_failure(call.command, result),
                               call.count, call.batches);
    graph_publish(call.queue->device);
    return device_note_result(call.queue->device, result);
}

static VkResult submit(Command command, VkQueue queue, uint32_t count, const void *batches,
                       VkFence handle)
{
    Call call;
    if (!check_queue(&call, command, queue))
        return SKIPPED;
    uint32_t semaphores = check_batches(&call, command, count, batches);
    if (handle && check_fence(&call, handle, 0))
        check_ready_to_signal(&call);
    const Submission submission = {command,    queue,  call.queue, count, batches,
                                   semaphores, handle, call.fence, false};
    if (call.skip && skip_is_shown(&call)) {
        below_begin_skip();
        (void)call_next(submission, &call.device->chain);
        below_end_skip();
    }
    if (call.skip)
        return SKIPPED;
    const uint64_t caller = call.fence ? fence_caller(command) : 0;
    fence_enter(&call, call.fence, 0, caller);
    return record_and_submit(submission, caller);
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

/* A wait for idle cannot be sliced, so it is examined first. */
static LauncherMark begin_idle_wait(const Call *call, Awaited what)
{
    check_endless_call(call, what);
    graph_publish(call->device);
    return blocking_enter(call, what);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_QueueWaitIdle(VkQueue queue)
{
    Call call;
    if (!check_queue(&call, COMMAND_QUEUE_IDLE, queue))
        return SKIPPED;
    LauncherMark mark = begin_idle_wait(&call, awaited_lane(call.queue, false));
    VkResult result = call.device->chain.next.QueueWaitIdle(queue);
    blocking_leave(mark);
    if (result == VK_SUCCESS)
        queue_note_idle(call.queue);
    graph_publish(call.device);
    return device_note_result(call.device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_DeviceWaitIdle(VkDevice device)
{
    Call call;
    if (!check_device(&call, COMMAND_DEVICE_IDLE, device))
        return SKIPPED;
    LauncherMark mark = begin_idle_wait(&call, (Awaited){.source = SOURCE_DEVICE});
    VkResult result = call.device->chain.next.DeviceWaitIdle(device);
    blocking_leave(mark);
    for (uint32_t i = 0; result == VK_SUCCESS && i < call.device->queue_count; i++)
        queue_note_idle(&call.device->queues[i]);
    graph_publish(call.device);
    return device_note_result(call.device, result);
}
