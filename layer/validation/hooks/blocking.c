#include "hooks/blocking.h"

#include "os/clock.h"
#include "progress/graph.h"
#include "vuids/describe.h"

LauncherMark blocking_show(const Call *call, Awaited what)
{
    ReportObject own;
    const ReportObject *object = call->object;
    if (!object && call->handle && !call->queue) {
        describe_subject(&own, call);
        object = &own;
    }
    if (call->queue && !LOAD(call->queue->is_shown))
        graph_publish(call->device);
    return launcher_view_enter(&call->device->launcher, command_name(call->command),
                               object ? report_object_text(object).text : NULL, what);
}

/* The first `elapsed` nanoseconds have timed out. Each further slice is cut by the clock, so that
 * the time spent on advice counts towards `timeout`. */
VkResult wait_on(const Wait *wait, WaitSlice slice, const void *arguments, uint64_t timeout,
                 uint64_t elapsed)
{
    const uint64_t start = elapsed < timeout ? os_nanoseconds() - elapsed : 0;
    LongWait watched;
    long_wait_begin(&watched, wait);
    VkResult result = VK_TIMEOUT;
    while (result == VK_TIMEOUT && elapsed < timeout) {
        elapsed = smaller(long_wait_continue(&watched, elapsed), timeout);
        const uint64_t spent = elapsed == UINT64_MAX ? 0 : os_nanoseconds() - start;
        result = slice(wait, arguments, spent < elapsed ? elapsed - spent : 0);
    }
    long_wait_end(&watched, elapsed, result);
    return result;
}
