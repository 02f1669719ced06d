/* This process's part of the trace: its threads, their calls, and its reports. */
#pragma once

#include "chain/vulkan.h"
#include "trace/file/events.h"

/* These three are thread-safe, and take the lock themselves. */

/* For an instance that has trace_filename set. A process writes one file, which stays open until
 * each start that returned true has had its trace_stop(). A failure is explained on stderr. */
bool trace_start(const char *path, uint32_t size_limit_mb);
void trace_stop(void);

/* Does nothing, and makes no system call, unless a trace has been started. */
void trace_report(const char *severity, const char *id, const char *message);

/* Takes OS_LOCK_TRACE, which the rest of trace/ needs, and returns the present moment on the
 * calling thread. Its time is later than any that was returned before. */
TracePoint trace_lock(void);
void trace_unlock(void);

typedef struct TraceCall {
    TracePoint start; /* from trace_lock() */
    uint64_t end;
    TraceSlice slice;
} TraceCall;

/* Shows the call as unfinished. `name` outlives the trace. */
void trace_call_show(TraceCall *call, const JsonText *name, TraceDetail detail);
/* A result other than VK_SUCCESS gets a marker. */
void trace_call_end(TraceCall *call, uint64_t time, VkResult result);

/* In place of both, for a call that did not block and found nothing signaled. Such calls in quick
 * succession make one slice, so that a spinning thread does not fill the file. */
void trace_poll(TraceCall *call, const JsonText *name, TraceDetail detail, uint64_t time);

/* Draws an arrow to a call that has ended, unless `from` is nowhere or later than that. */
void trace_arrow_to_call(TracePoint from, const TraceCall *call, JsonText name);
