#include "vuids/threads.h"

#include "os/task.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct ThreadText {
    char text[448];
} ThreadText;

static ThreadText describe_thread(uint64_t id)
{
    char name[128];
    os_thread_name(id, name, sizeof name);
    ThreadText shown;
    if (name[0])
        (void)snprintf(shown.text, sizeof shown.text, "thread %" PRIu64 " \"%s\"", id,
                       printable(name).text);
    else
        (void)snprintf(shown.text, sizeof shown.text, "thread %" PRIu64, id);
    return shown;
}

void advise_on_overlap(const Call *call, Fence *fence, uint32_t index, uint64_t other)
{
    /* A thread meets its own mark if it lists a fence twice, or calls from a callback. */
    if (other >> 8 == os_thread_id() || atomic_exchange(&fence->reported_race, true))
        return;
    const Command command = fence_caller_command(other);
    const Call about = call_about(call, fence, index);
    object_advice(
        &about, "WARNING-Fencewatch-thread-race",
        "is used by %s while %s is still inside %s() on it. %s() needs the fence to be externally synchronized.",
        describe_thread(os_thread_id()).text, describe_thread(other >> 8).text,
        command_name(command),
        command_name(needs_fence_to_itself(call->command) ? call->command : command));
}
