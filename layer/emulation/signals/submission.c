#include "emulation/signals/submission.h"

#include "emulation/signals/wait.h"

/* VK_ERROR_PRESENT_TIMING_QUEUE_FULL_EXT, which older headers lack. */
static const VkResult TIMING_QUEUE_FULL = (VkResult)-1000208000;

typedef struct Operation {
    struct Operation *next;
    PayloadKind kind;
    uint64_t handle;
    bool is_wait;
    Signal *signal; /* NULL for a wait that is over, or is the driver's */
} Operation;

static Object *semaphore_object(const Submission *submission, VkSemaphore semaphore)
{
    const ObjectTable *table = &submission->device->semaphores;
    Object *object = object_find(table, HANDLE_BITS(semaphore));
    return object && object->kind == KIND_BINARY_SEMAPHORE
               ? object_find_settled(table, object->handle, submission)
               : object;
}

/* NULL for a fence, or if the semaphore has been destroyed since. */
static Object *semaphore_of(const Submission *submission, const Operation *operation)
{
    if (operation->kind == KIND_FENCE)
        return NULL;
    Object *object = object_find(&submission->device->semaphores, operation->handle);
    return object && object->submission == submission ? object : NULL;
}

/* NULL on failure. */
static Operation *add_operation(Submission *submission, Object *object, bool is_wait)
{
    Operation *operation = scratch_copy(&submission->scratch, NULL, sizeof *operation);
    if (!operation)
        return NULL;
    if (object->kind == KIND_BINARY_SEMAPHORE || (object->kind != KIND_FENCE && !is_wait))
        object->submission = submission;
    operation->kind = object->kind;
    operation->handle = object->handle;
    operation->is_wait = is_wait;
    *(submission->last ? &submission->last->next : &submission->first) = operation;
    submission->last = operation;
    return operation;
}

static bool out_of_memory(Submission *submission)
{
    submission->scratch.result = VK_ERROR_OUT_OF_HOST_MEMORY;
    return false;
}

/* Whether a wait earlier in this command restores the permanent payload. */
static bool is_restored(const Submission *submission, const Object *object)
{
    for (const Operation *earlier = submission->first; earlier; earlier = earlier->next) {
        if (earlier->is_wait && earlier->handle == object->handle)
            return true;
    }
    return false;
}

static Payload *payload_by_now(const Submission *submission, const Object *object)
{
    bool has_temporary = object->temporary || object->driver_temporary;
    return has_temporary && is_restored(submission, object) ? object->permanent
                                                            : object_payload(object);
}

/* Any of them may share a payload with the semaphore that is waited for next. */
static bool has_signaled_a_binary_semaphore(const Submission *submission)
{
    for (const Operation *earlier = submission->first; earlier; earlier = earlier->next) {
        if (earlier->kind == KIND_BINARY_SEMAPHORE && !earlier->is_wait)
            return true;
    }
    return false;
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
    *is_over = false;
    if (point->payload->kind == KIND_TIMELINE_SEMAPHORE) {
        *is_over = payload_finished(*point);
    } else if (!has_signaled_a_binary_semaphore(submission)) {
        Serial serial;
        PayloadStatus status = payload_read(point->payload, &serial);
        if (status == PAYLOAD_UNSIGNALED)
            return refuse_endless_wait(submission);
        *is_over = status == PAYLOAD_SIGNALED;
        point->value = serial;
    }
    return true;
}

/* Adds the operation, and gives what it waits for. NULL if that is the driver's, or on failure. */
static Operation *begin_wait(Submission *submission, VkSemaphore semaphore, SignalPoint *point,
                             bool *is_over)
{
    Object *object = semaphore_object(submission, semaphore);
    if (!object || !submission_ready(submission))
        return NULL;
    point->payload = payload_by_now(submission, object);
    if (point->payload)
        return examine_wait(submission, point, is_over) ? add_operation(submission, object, true)
                                                        : NULL;
    if (object->driver_temporary)
        add_operation(submission, object, true);
    return NULL;
}

static bool give_driver_semaphore(Submission *submission, const Signal *signal,
                                  VkSemaphore *semaphore, uint64_t *value)
{
    if (!signal)
        return out_of_memory(submission);
    *semaphore = signal->driver_semaphore;
    *value = signal->driver_value;
    return true;
}

static bool replace_wait(Submission *submission, VkSemaphore *semaphore, uint64_t *value)
{
    Signals *signals = &submission->device->signals;
    SignalPoint point = {NULL, *value};
    bool is_over;
    Operation *operation = begin_wait(submission, *semaphore, &point, &is_over);
    if (!operation)
        return false;
    if (is_over) {
        *semaphore = signal_pool_at_zero(&signals->pool);
        *value = 0;
        return *semaphore || out_of_memory(submission);
    }
    operation->signal =
        signals_prepare(signals, SIGNAL_TO_SEMAPHORE, submission->queue, point, (SignalPoint){0});
    return give_driver_semaphore(submission, operation->signal, semaphore, value);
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
           (!object->driver_temporary || is_restored(submission, object));
}

static Signal *prepare_signal(Submission *submission, SignalKind kind, SignalPoint target)
{
    return signals_prepare(&submission->device->signals, kind,
                           submission->unordered ? NULL : submission->queue, (SignalPoint){0},
                           target);
}

static bool replace_signal(Submission *submission, VkSemaphore *semaphore, uint64_t *value)
{
    Object *object = semaphore_object(submission, *semaphore);
    if (!object || !submission_ready(submission))
        return false;
    SignalPoint point = {payload_by_now(submission, object), *value};
    if (!point.payload && !must_take_over(submission, object))
        return false;
    Operation *operation = add_operation(submission, object, false);
    if (!operation)
        return false;
    if (!point.payload) {
        point.payload = object->permanent = payload_create(KIND_BINARY_SEMAPHORE, 0);
        object->taken_over = point.payload != NULL;
    }
    if (point.payload)
        operation->signal = prepare_signal(submission, SIGNAL_FROM_SEMAPHORE, point);
    return give_driver_semaphore(submission, operation->signal, semaphore, value);
}

bool submission_signal(Submission *submission, VkSemaphore *semaphore, uint64_t *value)
{
    emulation_lock();
    bool replaced = replace_signal(submission, semaphore, value);
    emulation_unlock();
    return replaced;
}

static VkFence replace_fence(Submission *submission, VkFence fence)
{
    Object *object = object_find(&submission->device->fences, HANDLE_BITS(fence));
    SignalPoint point = {object_payload(object), 0};
    Operation *operation = point.payload ? add_operation(submission, object, false) : NULL;
    if (!operation)
        return fence;
    operation->signal = prepare_signal(submission, SIGNAL_FROM_FENCE, point);
    if (operation->signal)
        return operation->signal->driver_fence;
    out_of_memory(submission);
    return fence;
}

VkFence submission_fence(Submission *submission, VkFence fence)
{
    submission->fence = fence;
    if (!fence || !submission->device->fences.count || !submission_ready(submission))
        return fence;
    emulation_lock();
    fence = replace_fence(submission, fence);
    emulation_unlock();
    return fence;
}

static void commit(const Submission *submission, const Operation *operation)
{
    Signal *signal = operation->signal;
    if (operation->is_wait && operation->kind == KIND_BINARY_SEMAPHORE) {
        /* Only now do this command's earlier signals have their serials. */
        if (signal)
            signal->source.value = state_newest(signal->source.payload->state);
        Object *object = semaphore_of(submission, operation);
        if (object)
            object_unsignal(object);
    }
    if (signal && signal->kind == SIGNAL_FROM_SEMAPHORE)
        signal->submitted_with = submission->fence;
    if (signal)
        signals_commit(&submission->device->signals, signal);
}

static void cancel(const Submission *submission, const Operation *operation)
{
    if (operation->signal)
        signals_cancel(&submission->device->signals, operation->signal);
}

static void release_semaphore(Object *object)
{
    if (!object)
        return;
    object->submission = NULL;
    Serial serial;
    if (object->taken_over && payload_read(object->permanent, &serial) == PAYLOAD_UNSIGNALED) {
        payload_release(object->permanent);
        object->permanent = NULL;
        object->taken_over = false;
    }
}

/* A present that the presentation engine rejects is still queued: it waits, and signals. */
static bool was_queued(VkResult result)
{
    return result >= VK_SUCCESS || result == VK_ERROR_OUT_OF_DATE_KHR ||
           result == VK_ERROR_SURFACE_LOST_KHR ||
           result == VK_ERROR_FULL_SCREEN_EXCLUSIVE_MODE_LOST_EXT || result == TIMING_QUEUE_FULL;
}

VkResult submission_end(Submission *submission, VkResult result)
{
    if (!submission_ready(submission))
        result = submission->scratch.result;
    if (result == VK_ERROR_DEVICE_LOST)
        submission->device->signals.lost = true;
    if (submission->first) {
        emulation_lock();
        for (const Operation *each = submission->first; each; each = each->next)
            (was_queued(result) ? commit : cancel)(submission, each);
        for (const Operation *each = submission->first; each; each = each->next)
            release_semaphore(semaphore_of(submission, each));
        emulation_unlock();
    }
    scratch_free(&submission->scratch);
    return result;
}
