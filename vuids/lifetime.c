#include "vuids/lifetime.h"

#include "vuids/commands.h"
#include "vuids/describe.h"

static ObjectText describe_work(Device *device, Operation operation)
{
    ObjectText text = {"the swapchain"};
    Queue *queue = operation_on_queue(device, operation);
    if (queue) {
        ReportObject object;
        describe_queue(&object, queue);
        text = report_object_text(&object);
    }
    return text;
}

bool report_if_unfinished(Call *call)
{
    const char *id = command_rules[call->command].finished;
    Operation operation = LOAD(call->fence->operation);
    /* A call with many fences at fault must not wait for each. */
    Progress progress = progress_ask_driver(call->device, call->fence, !call->reported);
    if (progress == PROGRESS_FINISHED)
        return false;

    ObjectText work = describe_work(call->device, operation);
    if (progress == PROGRESS_LUCKY)
        fence_violation(call, id,
                        "was never waited for. Its work on %s has finished by luck: nothing that "
                        "the application did could have told it so.",
                        work.text);
    else
        fence_violation(call, id, "is still in use: its work on %s has not finished.%s", work.text,
                        progress == PROGRESS_WITNESSED
                            ? " The payload is shared, but the layer's own fence on the same "
                              "submission is unsignaled too."
                            : "");
    return true;
}

/* Both this handle's own history and the driver must say so. */
void report_if_signaled(Call *call)
{
    Fence *fence = call->fence;
    if (LOAD(fence_slot(fence)->signal) == SIGNAL_UNKNOWN ||
        !progress_status_is(call->device, fence, VK_SUCCESS))
        return;
    Event last = history_last(&fence->history);
    fence_violation(call, command_rules[call->command].unsignaled, "is already signaled%s.",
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
        fence_violation(call, "VUID-vkDestroyFence-fence-01121",
                        "was created with allocation callbacks, but pAllocator is NULL.");
    else if (!call->fence->has_allocator && allocator)
        fence_violation(call, "VUID-vkDestroyFence-fence-01122",
                        "was created without allocation callbacks, but pAllocator is not NULL.");
}

void report_leak(Call *call)
{
    fence_violation(call, "VUID-vkDestroyDevice-device-05137", "has not been destroyed.");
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
