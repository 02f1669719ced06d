#include "vuids/wait_cause.h"

#include "os/task.h"
#include "progress/progress.h"
#include "vuids/describe.h"

#include <inttypes.h>
#include <stdlib.h>

static void explain_endless(Text *text, const Fence *fence)
{
    const Event last = history_last(&fence->history);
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
        text_add(
            text,
            "it was reset, and nothing was submitted since.\nReset a fence only once its next submit is certain: after the acquire has succeeded, and past every early return.");
    else
        text_add(
            text,
            "it was never submitted.\nSubmit it first or, for the first wait of a frame loop, create it with VK_FENCE_CREATE_SIGNALED_BIT.");
}

static void add_labels(Text *text, const Queue *queue)
{
    uint32_t count = 0;
    VkDebugUtilsLabelEXT *labels = queue ? debug_labels_get(&queue->labels, &count) : NULL;
    for (uint32_t i = 0; i < count; i++)
        text_add(text, "%s\"%s\"", i ? ", " : ", whose labels are now ",
                 printable(labels[i].pLabelName).text);
    free(labels);
}

static void explain_work(Text *text, Device *device, Operation operation)
{
    text_add(text, "It is waiting on %s%s",
             operation_kind(operation) == OPERATION_PRESENT ? "a present on " : "",
             describe_work(device, operation).text);
    add_labels(text, operation_on_queue(device, operation));
    text_add(text, ".");
    TimelineValue wanted;
    if (!cause_find_unsubmitted_value(device, operation, &wanted))
        return;
    text_add(text, " That work needs timeline value %" PRIu64 " of %s, which ", wanted.value,
             describe_timeline(&wanted).text);
    text_add(text, wanted.shared ? "is shared, and which this device has not submitted or signaled."
                                 : "nobody has submitted or signaled.");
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

void wait_explain(Text *text, Device *device, Fence *fence)
{
    HeldPayload *held = fence_active_payload(fence);
    const Operation operation = LOAD(fence->operation);
    const bool pending = operation && !progress_was_seen(device, fence);
    if (pending)
        explain_work(text, device, operation);
    if (LOAD(held->shared)) {
        text_add(text, pending ? " " : "It has no work of its own pending. ");
        explain_sharing(text, held);
    } else if (fence_cannot_signal(fence)) {
        explain_endless(text, fence);
    } else if (!pending && LOAD(held->imported_as) == TYPE_SYNC_FD) {
        text_add(text,
                 "It is waiting on an imported sync fd, which whoever made it has yet to signal.");
    } else if (!pending) {
        text_add(text, "It has no work on a queue that the layer knows of.");
    }
}
