#include "trace/file/trace.h"

#include "chain/results.h"
#include "os/clock.h"
#include "os/fork_count.h"
#include "os/mutex.h"
#include "os/process.h"
#include "os/task.h"
#include "report/log.h"
#include "trace/file/text.h"
#include "trace/file/track.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    THREAD_COUNT = 251, /* a prime, since Windows numbers its threads in fours */
    PLACES_PER_THREAD = 8,
    MAX_NAME_SIZE = 256,
    POLL_GAP_NS = 2000000,
    LONG_CALL_NS = 500000000,
};

/* Threads end unseen, so one that has been idle for long gives way to a new one. */
typedef struct Thread {
    uint32_t id;
    uint64_t last_seen;
    const JsonText *call_name;
    uint64_t call_start; /* 0 between calls */
    const JsonText *poll_name;
    uint64_t poll_end;
    TraceSlice poll;
} Thread;

static struct {
    size_t users;
    char *path; /* as the first user gave it */
    uint32_t process, fork_count;
    uint64_t latest;
    bool times_explained;
    Thread threads[THREAD_COUNT];
} trace;

static void forget_threads_and_tracks(void)
{
    for (size_t i = 0; i < THREAD_COUNT; i++)
        trace_slice_release(&trace.threads[i].poll);
    memset(trace.threads, 0, sizeof trace.threads);
    tracks_forget();
}

static uint64_t importance(const Thread *thread)
{
    return thread->call_start ? UINT64_MAX : thread->last_seen;
}

/* The thread's own record, or else the one that it should take. */
static Thread *thread_at(TracePoint point)
{
    Thread *least = NULL;
    for (uint32_t i = 0; i < PLACES_PER_THREAD; i++) {
        Thread *thread = &trace.threads[(point.track + i) % THREAD_COUNT];
        if (thread->id == point.track)
            return thread;
        if (!least || importance(thread) < importance(least))
            least = thread;
    }
    return least;
}

static COLD void meet_process(void)
{
    trace.process = (uint32_t)os_process_id();
    trace.fork_count = os_fork_count();
    trace.times_explained = false;
    char name[MAX_NAME_SIZE];
    os_process_name(name, sizeof name);
    Text storage;
    trace_name_process(trace.process, trace_text(&storage, name, MAX_NAME_SIZE));
    text_free(&storage);
}

/* On Linux a thread that nobody named has the main thread's name, which would not tell them apart.
 */
static void describe_thread(TracePoint point, char name[MAX_NAME_SIZE])
{
    char inherited[MAX_NAME_SIZE];
    os_thread_name(point.track, name, MAX_NAME_SIZE);
    os_thread_name(point.process, inherited, sizeof inherited);
    if (point.track == point.process)
        (void)snprintf(name, MAX_NAME_SIZE, "main thread");
    else if (!name[0] || strcmp(name, inherited) == 0)
        (void)snprintf(name, MAX_NAME_SIZE, "thread %u", (unsigned)point.track);
}

static COLD void meet_thread(TracePoint point)
{
    Thread *thread = thread_at(point);
    trace_slice_release(&thread->poll);
    *thread = (Thread){.id = point.track};
    char name[MAX_NAME_SIZE];
    describe_thread(point, name);
    Text storage;
    trace_name_thread(point.process, point.track, trace_text(&storage, name, MAX_NAME_SIZE));
    text_free(&storage);
}

/* It goes with the first call, since viewers show the whole time from the first event on. */
static COLD void explain_times(TracePoint first_call)
{
    static const JsonText note =
        JSON_TEXT_INIT("Work is drawn as pending until this process learns that it has finished. "
                       "The GPU may have finished it long before.");
    first_call.time -= TRACE_TICK;
    trace_marker(first_call, JSON_TEXT("Times are the host's"),
                 (TraceDetail){JSON_TEXT_INIT("note"), &note, 1});
    trace.times_explained = true;
}

/* Times are a few ticks apart, to leave room for what is drawn just inside a call's end. */
static TracePoint present_moment(void)
{
    if (trace.fork_count != os_fork_count()) {
        forget_threads_and_tracks();
        trace_file_disown_chunks();
        meet_process();
    }
    const uint64_t time = os_nanoseconds();
    const uint64_t earliest = trace.latest + 4 * TRACE_TICK;
    trace.latest = time > earliest ? time : earliest;
    const TracePoint now = {trace.latest, trace.process, (uint32_t)os_thread_id()};
    if (thread_at(now)->id != now.track)
        meet_thread(now);
    thread_at(now)->last_seen = now.time;
    if (!trace.times_explained)
        explain_times(now);
    return now;
}

TracePoint trace_lock(void)
{
    os_global_lock(OS_LOCK_TRACE);
    return present_moment();
}

void trace_unlock(void)
{
    os_global_unlock(OS_LOCK_TRACE);
}

static bool open_trace(const char *path, uint32_t size_limit_mb)
{
    OsError error = {"out of memory"};
    trace.path = malloc(strlen(path) + 1);
    if (!trace.path || !trace_file_open(path, (uint64_t)size_limit_mb << 20, &error)) {
        log_notice("cannot write the trace to \"%s\": %s.", printable(path).text, error.text);
        trace_tell_launcher(error.text);
        free(trace.path);
        return false;
    }
    memcpy(trace.path, path, strlen(path) + 1);
    meet_process();
    return true;
}

bool trace_start(const char *path, uint32_t size_limit_mb)
{
    os_global_lock(OS_LOCK_TRACE);
    if (trace.users > 0 && strcmp(path, trace.path) != 0)
        log_notice("a process writes one trace, so this instance's goes to \"%s\" too.",
                   printable(trace.path).text);
    const bool started = trace.users > 0 || open_trace(path, size_limit_mb);
    trace.users += started;
    os_global_unlock(OS_LOCK_TRACE);
    return started;
}

void trace_stop(void)
{
    os_global_lock(OS_LOCK_TRACE);
    if (--trace.users == 0) {
        forget_threads_and_tracks();
        trace_file_close();
        free(trace.path);
    }
    os_global_unlock(OS_LOCK_TRACE);
}

/* Chromium gives an unfinished slice no length, so a hang would be invisible there. */
static void show_time_blocked(TracePoint now)
{
    const uint64_t start = thread_at(now)->call_start;
    if (start == 0 || now.time - start < LONG_CALL_NS)
        return;
    TraceSlice slice;
    trace_slice_open(&slice, (TracePoint){start + TRACE_TICK, now.process, now.track},
                     JSON_TEXT("still in "), *thread_at(now)->call_name, TRACE_NO_DETAIL);
    trace_slice_set_end(&slice, now.time);
    trace_slice_release(&slice);
    thread_at(now)->call_start = now.time;
}

static void mark_report(const char *severity, const char *id, const char *message)
{
    char title[MAX_NAME_SIZE];
    (void)snprintf(title, sizeof title, "%s: %s", severity, id);
    Text title_storage;
    Text message_storage;
    const JsonText name = trace_text(&title_storage, title, MAX_NAME_SIZE);
    const JsonText text = trace_text(&message_storage, message, TRACE_MAX_TEXT_SIZE / 2);
    show_time_blocked(present_moment());
    trace_marker(present_moment(), name, (TraceDetail){JSON_TEXT_INIT("message"), &text, 1});
    text_free(&title_storage);
    text_free(&message_storage);
}

void trace_report(const char *severity, const char *id, const char *message)
{
    os_global_lock(OS_LOCK_TRACE);
    if (trace.users > 0)
        mark_report(severity, id, message);
    os_global_unlock(OS_LOCK_TRACE);
}

void trace_call_show(TraceCall *call, const JsonText *name, TraceDetail detail)
{
    Thread *thread = thread_at(call->start);
    thread->poll_name = NULL;
    thread->call_name = name;
    thread->call_start = call->start.time;
    trace_slice_open(&call->slice, call->start, *name, JSON_TEXT(""), detail);
}

static COLD void mark_result(TracePoint at, VkResult result)
{
    char text[64 + JSON_PADDING] = {0};
    const int size = result_name(result) ? snprintf(text, sizeof text, "%s", result_name(result))
                                         : snprintf(text, sizeof text, "VkResult %d", (int)result);
    trace_marker(at, (JsonText){text, (size_t)size, false}, TRACE_NO_DETAIL);
}

static TracePoint just_before_end(const TraceCall *call)
{
    return (TracePoint){call->end - TRACE_TICK, call->start.process, call->start.track};
}

void trace_call_end(TraceCall *call, uint64_t time, VkResult result)
{
    thread_at(call->start)->call_start = 0;
    call->end = trace_slice_set_end(&call->slice, time);
    trace_slice_release(&call->slice);
    if (result != VK_SUCCESS)
        mark_result(just_before_end(call), result);
}

void trace_poll(TraceCall *call, const JsonText *name, TraceDetail detail, uint64_t time)
{
    Thread *thread = thread_at(call->start);
    if (thread->poll_name != name || call->start.time - thread->poll_end > POLL_GAP_NS) {
        trace_slice_release(&thread->poll);
        trace_slice_open(&thread->poll, call->start, *name, JSON_TEXT(": not ready"), detail);
        thread->poll_name = name;
    }
    trace_slice_set_end(&thread->poll, time);
    thread->poll_end = time;
}

/* Readers drop an arrow that points back in time, as one to the start of an earlier wait would. */
void trace_arrow_to_call(TracePoint from, const TraceCall *call, JsonText name)
{
    const TracePoint to = from.time < call->start.time ? call->start : just_before_end(call);
    if (from.time != 0 && from.time < to.time)
        trace_arrow(from, to, name);
}
