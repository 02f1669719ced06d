#include "emulation/signals/submission.h"

#include "chain/results.h"
#include "emulation/signals/wait.h"

/* A wait or a signal, with what it takes to undo it. */
typedef struct Operation {
    struct Operation *previous;
    Object object_before;
    Payload *unsignaled; /* by a wait for a binary semaphore; `object_before` keeps it alive */
    StateSnapshot state_before;
    Signal *signal; /* NULL once it is published, and for a wait that needs none */
} Operation;

static Object *semaphore_object(const Submission *submission, VkSemaphore semaphore)
{
    return submission_ready(submission)
               ? object_find(&submission->device->semaphores, HANDLE_BITS(semaphore))
               : NULL;
}

/* Comes before any change to the object. NULL on failure. */
static Operation *add_operation(Submission *submission, const Object *object)
{
    Operation *operation = scratch_copy(&submission->scratch, NULL, sizeof *operation);
    if (!operation)
        return NULL;
    operation->object_before = object_copy(object);
    operation->previous = submission->last;
    submission->last = operation;
    return operation;
}

static bool out_of_memory(Submission *submission)
{
    submission->scratch.result = VK_ERROR_OUT_OF_HOST_MEMORY;
    return false;
}

/* Gives the operation a signal. False on failure. */
static bool add_signal(Submission *submission, Operation *operation, SignalKind kind,
                       SignalPoint point)
{
    Signals *signals = &submission->device->signals;
    SignalPoint none = {0};
    if (kind == SIGNAL_TO_SEMAPHORE)
        operation->signal = signals_prepare(signals, kind, submission->queue, point, none);
    else
        operation->signal = signals_prepare(
            signals, kind, submission->unordered ? NULL : submission->queue, none, point);
    if (!operation->signal)
        return out_of_memory(submission);
    signals_commit_in_call(signals, &operation->signal);
    return true;
}

/* The specification allows this error where a payload is shared, and anything where it is not. */
static bool refuse_endless_wait(Submission *submission)
{
    print_warning(
        NULL,
        "a queue command fails because it waits for a binary semaphore that is unsignaled and has no signal pending. A wait or a sync fd export unsignals a semaphore: submit its signal first.");
    submission->scratch.result = VK_ERROR_INITIALIZATION_FAILED;
    return false;
}

/* False if the command fails. */
static bool examine_wait(Submission *submission, SignalPoint *point, bool *is_over)
{
    if (point->payload->kind == KIND_TIMELINE_SEMAPHORE) {
        *is_over = payload_finished(*point);
        return true;
    }
    Serial serial;
    PayloadStatus status = payload_read(point->payload, &serial);
    *is_over = status == PAYLOAD_SIGNALED;
    point->value = serial;
    return status != PAYLOAD_UNSIGNALED || refuse_endless_wait(submission);
}

/* Adds the operation, unsignals a binary semaphore, and gives what is waited for. NULL if that is
 * the driver's, or on failure. */
static Operation *begin_wait(Submission *submission, VkSemaphore semaphore, SignalPoint *point,
                             bool *is_over)
{
    Object *object = semaphore_object(submission, semaphore);
    point->payload = object_payload(object);
    if (!point->payload) {
        if (object && object->driver_temporary && add_operation(submission, object))
            object_drop_temporary(object);
        return NULL;
    }
    if (!examine_wait(submission, point, is_over))
        return NULL;
    Operation *operation = add_operation(submission, object);
    if (operation && object->kind == KIND_BINARY_SEMAPHORE) {
        operation->unsignaled = point->payload;
        operation->state_before = state_snapshot(point->payload->state);
        object_unsignal(object);
    }
    return operation;
}

static bool give_driver_semaphore(const Signal *signal, VkSemaphore *semaphore, uint64_t *value)
{
    *semaphore = signal->driver_semaphore;
    *value = signal->driver_value;
    return true;
}

static bool replace_wait(Submission *submission, VkSemaphore *semaphore, uint64_t *value)
{
    SignalPoint point = {NULL, *value};
    bool is_over;
    Operation *operation = begin_wait(submission, *semaphore, &point, &is_over);
    if (!operation)
        return false;
    if (is_over) {
        *semaphore = signal_pool_at_zero(&submission->device->signals.pool);
        *value = 0;
        return *semaphore || out_of_memory(submission);
    }
    return add_signal(submission, operation, SIGNAL_TO_SEMAPHORE, point) &&
           give_driver_semaphore(operation->signal, semaphore, value);
}

bool submission_wait(Submission *submission, VkSemaphore *semaphore, uint64_t *value)
{
    emulation_lock();
    bool replaced = replace_wait(submission, semaphore, value);
    emulation_unlock();
    return replaced;
}

bool submission_wait_on_host(Submission *submission, VkSemaphore semaphore)
{
    SignalPoint point = {0};
    bool is_over;
    emulation_lock();
    bool emulated = begin_wait(submission, semaphore, &point, &is_over) != NULL;
    if (emulated && !is_over)
        submission->scratch.result = wait_for_signal(submission->device, point, UINT64_MAX);
    emulation_unlock();
    return emulated;
}

/* A driver may be given a wait for its own binary semaphore only once all that the signal depends
 * on has been submitted, and Mesa blocks in the call until then. A wait that the layer has yet to
 * end counts as not submitted, so the layer takes over what is signaled meanwhile. It also
 * keeps signals away from a stale payload. */
static bool must_take_over(const Submission *submission, const Object *object)
{
    return (submission->device->signals.queue_waits || object->driver_stale) &&
           object->kind == KIND_BINARY_SEMAPHORE && !object->driver_shares &&
           !object->driver_temporary;
}

static bool replace_signal(Submission *submission, VkSemaphore *semaphore, uint64_t *value)
{
    Object *object = semaphore_object(submission, *semaphore);
    SignalPoint point = {object_payload(object), *value};
    if (!object || (!point.payload && !must_take_over(submission, object)))
        return false;
    Operation *operation = add_operation(submission, object);
    if (!operation)
        return false;
    if (!point.payload) {
        point.payload = object->permanent = payload_create(KIND_BINARY_SEMAPHORE, 0);
        if (!point.payload)
            return out_of_memory(submission);
        object->taken_over = true;
    }
    return add_signal(submission, operation, SIGNAL_FROM_SEMAPHORE, point) &&
           give_driver_semaphore(operation->signal, semaphore, value);
}

bool submission_signal(Submission *submission, VkSemaphore *semaphore, uint64_t *value)
{
    emulation_lock();
    bool replaced = replace_signal(submission, semaphore, value);
    emulation_unlock();
    return replaced;
}

static void note_drivers_fence(const Submission *submission, VkFence fence)
{
    for (const Operation *each = submission->last; each; each = each->previous) {
        if (each->signal && each->signal->kind == SIGNAL_FROM_SEMAPHORE)
            each->signal->submitted_with = fence;
    }
}

static VkFence replace_fence(Submission *submission, VkFence fence)
{
    Object *object = object_find(&submission->device->fences, HANDLE_BITS(fence));
    SignalPoint point = {object_payload(object), 0};
    if (!point.payload) {
        note_drivers_fence(submission, fence);
        return fence;
    }
    Operation *operation = add_operation(submission, object);
    return operation && add_signal(submission, operation, SIGNAL_FROM_FENCE, point)
               ? operation->signal->driver_fence
               : fence;
}

VkFence submission_fence(Submission *submission, VkFence fence)
{
    if (!fence || !submission_ready(submission) ||
        (!submission->device->fences.count && !submission->last))
        return fence;
    emulation_lock();
    fence = replace_fence(submission, fence);
    emulation_unlock();
    return fence;
}

static void undo(Device *device, const Operation *operation)
{
    if (operation->signal)
        signals_withdraw(&device->signals, operation->signal);
    if (operation->unsignaled)
        state_undo_reset(operation->unsignaled->state, operation->state_before);
    if (operation->object_before.kind == KIND_BINARY_SEMAPHORE)
        object_restore(&device->semaphores, &operation->object_before);
}

static void end_operations(const Submission *submission, bool queued)
{
    for (const Operation *each = submission->last; each; each = each->previous) {
        if (!queued)
            undo(submission->device, each);
        else if (each->signal)
            signals_confirm(each->signal);
        object_discard_copy(&each->object_before);
    }
}

VkResult submission_end(Submission *submission, VkResult result)
{
    if (!submission_ready(submission))
        result = submission->scratch.result;
    if (result == VK_ERROR_DEVICE_LOST)
        submission->device->signals.lost = true;
    if (submission->last) {
        emulation_lock();
        end_operations(submission, result >= VK_SUCCESS || present_was_rejected(result));
        emulation_unlock();
    }
    scratch_free(&submission->scratch);
    return result;
}
