/* The events of the Trace Event format. Times are in nanoseconds. The caller holds OS_LOCK_TRACE.
 * Once the trace has ended, new events are dropped, and open slices can still be closed. */
#pragma once

#include "trace/file/file.h"
#include "trace/file/json.h"

enum {
    /* Readers compute in floating point, so times that must differ do so by at least this. */
    TRACE_TICK = 4,
    /* The most that an event's texts may take together. */
    TRACE_MAX_TEXT_SIZE = 96 * 1024,
};

/* A moment on a track, which is a thread or something that is drawn as one. */
typedef struct TracePoint {
    uint64_t time; /* 0: nowhere */
    uint32_t process, track;
} TracePoint;

/* What a viewer shows when the event is selected. The value is `parts`, with ", " between. */
typedef struct TraceDetail {
    JsonText key;
    const JsonText *parts;
    size_t part_count; /* 0: there is no detail */
} TraceDetail;

#define TRACE_NO_DETAIL ((TraceDetail){.part_count = 0})

/* A slice that can still be changed. Zeroed, it is closed. */
typedef struct TraceSlice {
    TraceChunk *chunk;
    uint32_t phase, track, duration; /* their places in the chunk */
    uint64_t start;
} TraceSlice;

/* Its name is `name` followed by `suffix`. Until it is given an end, it is unfinished for readers.
 */
void trace_slice_open(TraceSlice *slice, TracePoint start, JsonText name, JsonText suffix,
                      TraceDetail detail);
/* May be repeated. Returns the end as it was written: long durations are rounded down. */
uint64_t trace_slice_set_end(const TraceSlice *slice, uint64_t end);
/* Both tracks come from trace_new_track(). */
void trace_slice_move(const TraceSlice *slice, uint32_t track);
/* Leaves it as it is. */
void trace_slice_release(TraceSlice *slice);

void trace_marker(TracePoint at, JsonText name, TraceDetail detail);

/* Each point is inside a slice. Chromium needs it to be the slice's start. */
void trace_arrow(TracePoint from, TracePoint to, JsonText name);

void trace_name_process(uint32_t process, JsonText name);
void trace_name_thread(uint32_t process, uint32_t thread, JsonText name);

/* A number that no thread or other track has, or 0 if the trace has ended. Tracks are shown after
 * the threads, in the order of their `rank`, which is one digit. */
uint32_t trace_new_track(uint32_t process, JsonText kind, JsonText name, unsigned rank);
