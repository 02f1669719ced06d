/* Making a call that can block. */
#pragma once

#include "vuids/long_wait.h"

/* Private to blocking_enter(). */
LauncherMark blocking_show(const Call *call, Awaited what);

/* Shows the launcher, if there is one, that this thread is in the call. The call's object
 * is named. */
static ALWAYS_INLINE LauncherMark blocking_enter(const Call *call, Awaited what)
{
    return UNLIKELY(call->device->launcher.tables) ? blocking_show(call, what) : NULL;
}

static ALWAYS_INLINE void blocking_leave(LauncherMark mark)
{
    if (UNLIKELY(mark))
        launcher_view_leave(mark);
}

/* All the work of one of a queue's lanes. */
static inline Awaited awaited_lane(const Queue *queue, bool presents)
{
    return (Awaited){
        .source = SOURCE_WORK, .lane = graph_lane(queue->index, presents), .serial = UINT64_MAX};
}

/* Makes the program's call again, with another timeout. */
typedef VkResult (*WaitSlice)(const Wait *wait, const void *arguments, uint64_t timeout);

/* Private to wait_in_slices(). */
COLD VkResult wait_on(const Wait *wait, WaitSlice slice, const void *arguments, uint64_t timeout,
                      uint64_t elapsed);

/* The slices end when there may be something to say, and together last as long as `timeout`. */
static ALWAYS_INLINE VkResult wait_in_slices(const Wait *wait, WaitSlice slice,
                                             const void *arguments, uint64_t timeout)
{
    const Device *device = wait->call->device;
    /* What it waits for is told once it has lasted. */
    LauncherMark mark =
        UNLIKELY(device->launcher.tables) && timeout
            ? launcher_view_enter(&device->launcher, command_name(wait->call->command), NULL,
                                  (Awaited){.source = SOURCE_UNKNOWN})
            : NULL;
    const uint64_t first = smaller(timeout, device->first_wait_slice);
    VkResult result = slice(wait, arguments, first);
    if (result == VK_TIMEOUT)
        result = wait_on(wait, slice, arguments, timeout, first);
    blocking_leave(mark);
    return result;
}
