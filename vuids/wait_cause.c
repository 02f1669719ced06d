#include "vuids/wait_cause.h"

#include "hang/words.h"
#include "os/task.h"
#include "progress/graph.h"
#include "progress/progress.h"
#include "progress/swapchain.h"
#include "vuids/describe.h"

#include <inttypes.h>

/* OPERATION_NONE unless the fence has work that may not be over. */
static Operation pending_work(Device *device, Fence *fence)
{
    const Operation operation = LOAD(fence->operation);
    /* A fence is signaled after the semaphores of its submit, which the host may have seen. */
    if (operation_on_queue(device, operation) && !LOAD(fence_active_payload(fence)->shared))
        return operation;
    return operation && !progress_was_seen(device, fence) ? operation : OPERATION_NONE;
}

Awaited subject_awaited(Device *device, const Subject *subject)
{
    if (subject->timeline)
        return graph_await_value(device, subject->timeline, subject->value);
    uint64_t highest_id;
    const Operation work = subject->fence ? pending_work(device, subject->fence)
                                          : swapchain_find_present(device, subject->swapchain,
                                                                   subject->value, &highest_id);
    if (operation_on_queue(device, work))
        return graph_await_work(work);
    return subject->fence ? graph_await_payload(device, subject->fence)
                          : (Awaited){.source = SOURCE_UNKNOWN};
}

Call subject_call(const Call *call, const Subject *subject, ReportObject *object)
{
    if (subject->fence)
        return call_about(call, subject->fence, subject->index);
    Call about = *call;
    about.index = subject->index;
    about.object = object;
    if (subject->timeline)
        describe_object(object, VK_OBJECT_TYPE_SEMAPHORE, subject->timeline->handle,
                        &subject->timeline->name);
    else
        describe_object(object, VK_OBJECT_TYPE_SWAPCHAIN_KHR, HANDLE_BITS(subject->swapchain),
                        NULL);
    return about;
}

static bool is_acquire(Command command)
{
    return command == COMMAND_ACQUIRE || command == COMMAND_ACQUIRE2;
}

static void explain_reset(Text *text, const History *history)
{
    const Event before = history_change(history, 1);
    const bool was_seen = before.command == COMMAND_WAIT || before.command == COMMAND_GET_STATUS;
    const Event signal = history_change(history, 2);
    if (was_seen && (is_acquire(signal.command) || signal.command == COMMAND_IMPORT_FD)) {
        text_add(
            text,
            "its one signal, from %s(), was already waited for and reset.\nWait once for each signal. To wait for it again, reset the fence later.",
            command_name(signal.command));
        return;
    }
    if (before.flags & EVENT_FAILED) {
        text_add(text,
                 "%s() returned %s, and the fence was then reset.\nSubmit it again before waiting.",
                 command_name(before.command), describe_result((VkResult)(int32_t)before.detail));
        return;
    }
    text_add(text, "it was reset, and nothing was submitted since.\n");
    text_add(
        text,
        "Wait once for each submit, and reset the fence only when its next submit is certain: past every early return, such as that for an acquire that fails.");
}

static void explain_endless(Text *text, const Fence *fence)
{
    const Event last = history_change(&fence->sync.history, 0);
    text_add(
        text,
        "It is unsignaled and has no signal pending, so the wait cannot end unless another thread submits it: ");
    if (last.flags & EVENT_FAILED)
        text_add(
            text,
            "%s() returned %s, and so will not signal it.\nCheck that call's result, and do not wait for its fence when it has failed.",
            command_name(last.command), describe_result((VkResult)(int32_t)last.detail));
    else if (last.command == COMMAND_GET_FD)
        text_add(
            text,
            "exporting a sync fd reset it.\nWait on the sync fd with poll(), or import a dup() of it into the fence, temporarily, before waiting.");
    else if (last.command == COMMAND_RESET)
        explain_reset(text, &fence->sync.history);
    else
        text_add(
            text,
            "it was never submitted.\nSubmit it first or, for the first wait of a frame loop, create it with VK_FENCE_CREATE_SIGNALED_BIT.");
}

static void explain_sharing(Text *text, HeldPayload *held)
{
    static const char *const states[] = {[OS_PROCESS_UNKNOWN] = "",
                                         [OS_PROCESS_ALIVE] = ", which is still alive",
                                         [OS_PROCESS_ENDED] = ", which has ended"};
    Exporter exporter;
    if (payload_exporter(&held->payload, &exporter))
        text_add(text, "Its payload was exported by process %" PRIu64 " (%s)%s.", exporter.id,
                 printable(exporter.name).text, states[os_process_state(exporter.id)]);
    else
        text_add(
            text,
            "Its payload is shared, so another fence or process may signal it, or may have reset it.");
}

static void explain_fence(Text *text, Device *device, Fence *fence)
{
    HeldPayload *held = fence_active_payload(fence);
    const Operation work = pending_work(device, fence);
    const Event last = history_change(&fence->sync.history, 0);
    if (last.flags & EVENT_REJECTED) {
        text_add(
            text,
            "It was given to vkQueuePresentKHR(), which returned %s. Such a present is still queued, so the driver owes this signal%s",
            describe_result((VkResult)(int32_t)last.detail),
            graph_may_hold_up(device, (Awaited){.source = SOURCE_DEVICE})
                ? " once the present's waits are met.\nSome work on this device waits for a signal that it has not submitted. Look at that first."
                : ".\nThis is a fault of the driver. To get round it, wait for the queue to be idle after that result, and replace the fence.");
    } else if (LOAD(held->shared)) {
        text_add(text, "%s", work ? "" : "It has no work of its own pending. ");
        explain_sharing(text, held);
    } else if (sync_cannot_signal(&fence->sync)) {
        explain_endless(text, fence);
    } else if (operation_kind(work) == OPERATION_ACQUIRE) {
        text_add(
            text,
            "It is waiting on the swapchain, which has yet to let go of the acquired image.\nThe window may be hidden, or an earlier present may be held up.");
    } else if (!work && LOAD(held->imported_as) == TYPE_SYNC_FD) {
        text_add(text,
                 "It is waiting on an imported sync fd, which whoever made it has yet to signal.");
    } else if (!work && (last.command == COMMAND_REGISTER_DEVICE_EVENT ||
                         last.command == COMMAND_REGISTER_DISPLAY_EVENT)) {
        text_add(text, "It is waiting on the event that %s() registered.",
                 command_name(last.command));
    } else if (!work) {
        text_add(text, "It has no work on a queue that the layer knows of.");
    }
}

void subject_explain(Text *text, Device *device, const Subject *subject)
{
    uint64_t highest = 0;
    if (subject->fence)
        explain_fence(text, device, subject->fence);
    else if (subject->swapchain &&
             !swapchain_find_present(device, subject->swapchain, subject->value, &highest) &&
             highest < subject->value)
        text_add(
            text,
            "No present with the id %" PRIu64 " has been queued: the highest so far is %" PRIu64
            ".\nWaiting before presenting is legal. If the wait should be over, look at the id that the present is given.",
            subject->value, highest);
}

void examination_begin(Examination *examination, Device *device)
{
    examination->search =
        graph_create(device, &examination->graph) ? search_create(&examination->graph, 1) : NULL;
}

void examination_end(Examination *examination)
{
    search_free(examination->search);
    graph_free(&examination->graph);
}

Stuck examination_judge(Examination *examination, Awaited what)
{
    return examination->search ? search_judge(examination->search, &examination->graph, what)
                               : STUCK_NOWHERE;
}

ChainEnd examination_explain(Examination *examination, Awaited what, Text *text)
{
    /* The subject's own sentences say all that one process knows of a fence's payload. */
    if (!examination->search || (what.source != SOURCE_WORK && what.source < SOURCE_TIMELINE) ||
        what.source == SOURCE_UNKNOWN)
        return END_UNKNOWN;
    Chain chain;
    search_follow(examination->search, &examination->graph, what, &chain);
    text_add(text, "\n");
    chain_describe(&chain, text);
    if (chain_advice(&chain))
        text_add(text, "\n%s", chain_advice(&chain));
    return chain.end;
}
