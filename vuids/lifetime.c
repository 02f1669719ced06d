#include "vuids/lifetime.h"

#include "progress/semaphore_calls.h"
#include "vuids/commands.h"
#include "vuids/describe.h"

#include <inttypes.h>

static void explain_timeline(Text *text, const TimelineValue *signal, bool is_own)
{
    const char *work = is_own ? "this work" : "the next work on that queue";
    if (signal->host_waited > 0)
        text_add(text,
                 " The program waited for timeline value %" PRIu64 ", and %s signals %" PRIu64,
                 signal->host_waited, work, signal->value);
    else
        text_add(text,
                 " The program has not waited for timeline value %" PRIu64 ", which %s signals",
                 signal->value, work);
    text_add(text, " (%s).", describe_timeline(signal).text);
    if (signal->host_waited > 0 && signal->host_waited <= signal->host_signaled)
        text_add(text, " A value that vkSignalSemaphore gave proves nothing.");
}

/* Says which wait was missing. */
static void explain_unseen(Text *text, Device *device, Operation operation)
{
    TimelineValue signal;
    bool is_own = false;
    if (operation_kind(operation) == OPERATION_ACQUIRE)
        text_add(
            text,
            " An acquire is seen through its own fence, or through work that waited for its semaphore; waiting for idle does not cover it.");
    else if (operation_kind(operation) == OPERATION_PRESENT)
        text_add(text, " The fences of later submits do not cover a present.");
    else if (cause_find_proving_value(device, operation, &signal, &is_own))
        explain_timeline(text, &signal, is_own);
    else if (LOAD(operation_sequence(device, operation)->seen) > 0)
        text_add(text, " The program has waited only for earlier work on that queue.");
    else
        text_add(text, " The program has not waited for any work on that queue.");
    if (operation & OPERATION_AFTER_SEMAPHORE && !is_own &&
        operation_kind(operation) == OPERATION_SUBMIT)
        text_add(
            text,
            " Its semaphore tells the host nothing until work that waited for it is seen to finish.");
}

/* A program that has polled the fence, and then waited for a timeline, trusted that instead. */
static bool trusted_a_timeline(Device *device, Operation operation)
{
    TimelineValue signal;
    bool is_own = false;
    return operation_kind(operation) == OPERATION_SUBMIT &&
           cause_find_proving_value(device, operation, &signal, &is_own) && signal.host_waited > 0;
}

static const char ignored_timeout[] =
    " The last wait for it ended in VK_TIMEOUT, and that result was ignored.\nCheck what vkWaitForFences returns, and go on only after VK_SUCCESS.";

static void report_unfinished(Call *call, Operation operation, Progress progress)
{
    Text text;
    text_init(&text);
    const ObjectText work = describe_work(call->device, operation);
    const uint32_t last = history_last(&call->fence->sync.history).flags;
    const bool has_timed_out = last & EVENT_TIMED_OUT;
    if (progress == PROGRESS_UNSEEN) {
        text_add(&text, "nothing has told the program that its work on %s has finished.",
                 work.text);
        if (!has_timed_out || trusted_a_timeline(call->device, operation))
            explain_unseen(&text, call->device, operation);
    } else {
        text_add(&text, "its work on %s has not finished.", work.text);
    }
    if (progress == PROGRESS_WITNESSED)
        text_add(
            &text,
            " The payload is shared, but the layer's own semaphore in the same submission has not signaled either.");
    if (has_timed_out)
        text_add(&text, "%s", ignored_timeout);
    else if (last & EVENT_FOR_ANY)
        text_add(
            &text,
            "\nThe last wait had waitAll = VK_FALSE, so it may have ended for another fence. Wait for all, or ask vkGetFenceStatus about this one.");
    object_violation(call, command_rules[call->command].finished, "is still in use: %s", text.data);
    text_free(&text);
}

/* The rule on destroying covers only queue submissions, which an acquire is not. */
static void advise_on_destroying_acquire(Call *call, Operation operation)
{
    if (knowledge_of(call->device, call->fence, operation) != KNOWLEDGE_SEEN &&
        progress_status_is(call->device, call->fence, VK_NOT_READY))
        object_advice(
            call, "WARNING-Fencewatch-acquire-unfinished",
            "is destroyed while the swapchain has yet to signal it. Waiting for idle does not cover an acquire.%s",
            history_last(&call->fence->sync.history).flags & EVENT_TIMED_OUT ? ignored_timeout
                                                                             : "");
}

bool report_if_unfinished(Call *call)
{
    Operation operation = LOAD(call->fence->operation);
    if (call->command == COMMAND_DESTROY_FENCE && operation_kind(operation) == OPERATION_ACQUIRE) {
        advise_on_destroying_acquire(call, operation);
        return false;
    }
    Progress progress = progress_of(call->device, call->fence, &call->has_waited);
    if (progress != PROGRESS_FINISHED)
        report_unfinished(call, operation, progress);
    return progress != PROGRESS_FINISHED;
}

static COLD void report_use(Call *call, Operation use, const char *verb, Progress progress)
{
    Text text;
    text_init(&text);
    text_add(&text, "%sthe %s on %s that %s it has ",
             progress == PROGRESS_UNSEEN ? "nothing has told the program that " : "",
             operation_kind(use) == OPERATION_PRESENT ? "present" : "work",
             describe_work(call->device, use).text, verb);
    if (progress == PROGRESS_UNSEEN) {
        text_add(&text, "finished.");
        explain_unseen(&text, call->device, use);
    } else {
        text_add(&text,
                 "not finished: the layer's own semaphore in that submission has not signaled.");
    }
    object_violation(call, command_rules[call->command].finished, "is still in use: %s", text.data);
    text_free(&text);
}

/* Returns whether it passed. */
static bool check_use(Call *call, Operation use, const char *verb)
{
    const Progress progress = progress_of_use(call->device, use, &call->has_waited);
    if (progress != PROGRESS_FINISHED)
        report_use(call, use, verb, progress);
    return progress == PROGRESS_FINISHED;
}

void check_semaphore_unused(Call *call)
{
    const SemaphoreUses uses = semaphore_uses(call->device, call->semaphore);
    /* For Windows handles the specification speaks only of batches. */
    const bool counts = call->command == COMMAND_IMPORT_SEMAPHORE_FD ||
                        operation_kind(uses.last_wait) != OPERATION_PRESENT;
    if (check_use(call, counts ? uses.last_wait : OPERATION_NONE, "waits for"))
        check_use(call, uses.last_signal, "signals");
}

void report_if_signaled(Call *call)
{
    Fence *fence = call->fence;
    if (LOAD(fence_active_payload(fence)->signal) == SIGNAL_UNKNOWN ||
        !progress_is_signaled(call->device, fence))
        return;
    Event last = history_change(&fence->sync.history, 0);
    object_violation(call, command_rules[call->command].unsignaled, "is already signaled%s.",
                     last.flags & EVENT_SIGNALED
                         ? ": it was created with VK_FENCE_CREATE_SIGNALED_BIT, and never reset"
                         : ", and has not been reset since");
}

void check_destroy(Call *call, const VkAllocationCallbacks *allocator)
{
    check_finished(call);
    if (allocator && !check_allocator(call, "VUID-vkDestroyFence-pAllocator-parameter", allocator))
        return;
    /* Two sets of callbacks may be compatible without being equal, so only absence is certain. */
    if (call->fence->has_allocator && !allocator)
        object_violation(call, "VUID-vkDestroyFence-fence-01121",
                         "was created with allocation callbacks, but pAllocator is NULL.");
    else if (!call->fence->has_allocator && allocator)
        object_violation(call, "VUID-vkDestroyFence-fence-01122",
                         "was created without allocation callbacks, but pAllocator is not NULL.");
}

void report_undestroyed_fence(Call *call)
{
    object_violation(call, "VUID-vkDestroyDevice-device-05137", "has not been destroyed.");
}

bool report_bad_array(Call *call, uint32_t count)
{
    if (count > 0)
        return check_pointer(call, command_rules[call->command].valid, "pFences", NULL);
    violation(call,
              call->command == COMMAND_RESET ? "VUID-vkResetFences-fenceCount-arraylength"
                                             : "VUID-vkWaitForFences-fenceCount-arraylength",
              "fenceCount is 0.");
    return true;
}
