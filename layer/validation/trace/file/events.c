#include "trace/file/events.h"

#include "os/clock.h"
#include "os/process.h"
#include "report/log.h"
#include "trace/file/text.h"

enum {
    /* More than any event takes, without its texts. */
    EVENT_SIZE = 192,
    /* A track's number has eight digits and is odd, which no thread's is on Linux or Windows. */
    FIRST_TRACK = 10000001,
    TRACK_COUNT = (JSON_WORD_LIMIT - FIRST_TRACK) / 2,
    /* Less than the event that names a track takes. */
    BYTES_PER_TRACK = 64,
};

/* Each of these returns the place of the value, which is a 0 so far. */
static ALWAYS_INLINE char *put_key(char *at, JsonText key)
{
    return json_put(at, key, JSON_TEXT("\":0")) + 2;
}
#define PUT_KEY(at, key) put_key(at, JSON_TEXT(",\"" key))

/* Returns the place of the phase's letter. */
static ALWAYS_INLINE char *put_phase(char *at, char phase)
{
    json_store(at, json_join(json_load("ph\":\"   "), 5, (uint64_t)phase | '"' << 8 | ' ' << 16));
    return at + 5;
}

static ALWAYS_INLINE char *put_name(char *at, JsonText name, JsonText suffix)
{
    at = json_put(PUT_KEY(at, "name"), JSON_TEXT("\""), JSON_TEXT("\""));
    at = json_put(at, name, JSON_TEXT("\""));
    return (suffix.size ? json_put(at, suffix, JSON_TEXT("\"")) : at) + 1;
}

static ALWAYS_INLINE char *put_time(char *at, uint64_t time)
{
    at = json_put_number(PUT_KEY(at, "ts"), time / 1000);
    json_store(at, json_thousandths((uint32_t)(time % 1000)));
    return at + 4;
}

/* Ends with the track's number. */
static ALWAYS_INLINE char *put_place(char *at, uint32_t process, uint32_t track)
{
    at = json_put_number(PUT_KEY(at, "pid"), process);
    return json_put_number(PUT_KEY(at, "tid"), track);
}

/* Returns the place of the value, as put_key() does. A `}` follows it. */
static ALWAYS_INLINE char *put_args_key(char *at, JsonText key)
{
    at = json_put(PUT_KEY(at, "args"), JSON_TEXT("{\""), JSON_TEXT("\":0}"));
    return json_put(at, key, JSON_TEXT("\":0}")) + 2;
}

static char *put_detail(char *at, const TraceDetail *detail)
{
    if (detail->part_count == 0)
        return at;
    at = json_put(put_args_key(at, detail->key), JSON_TEXT("\""), JSON_TEXT("\"}"));
    for (size_t i = 0; i < detail->part_count; i++) {
        if (i > 0)
            at = json_put(at, JSON_TEXT(", "), JSON_TEXT("\"}"));
        at = json_put(at, detail->parts[i], JSON_TEXT("\"}"));
    }
    return at + 2;
}

static size_t detail_size(const TraceDetail *detail)
{
    size_t size = detail->key.size;
    for (size_t i = 0; i < detail->part_count; i++)
        size += detail->parts[i].size + 2;
    return size;
}

/* The format's newer name for this phase, "i", is one that Chromium does not draw. */
static void put_marker(TracePoint point, JsonText scope, JsonText name, const TraceDetail *detail)
{
    char *at = put_name(put_phase(trace_file_cursor(), 'I') + 2, name, JSON_TEXT(""));
    at = json_put(PUT_KEY(at, "s"), scope, JSON_TEXT(""));
    at = put_time(put_place(at, point.process, point.track), point.time);
    trace_file_commit(put_detail(at, detail));
}

static COLD void mark_the_end(TraceRoom room, const OsError *error)
{
    const bool at_limit = room == TRACE_ROOM_LIMIT;
    const char *reason = at_limit ? "the file has reached trace_size_limit_mb" : error->text;
    log_notice("The trace ends here: %s.", reason);
    trace_tell_launcher(reason);
    if (!trace_file_cursor())
        return;
    Text storage;
    const JsonText text = trace_text(&storage, reason, TRACE_LAST_EVENT_SIZE - EVENT_SIZE - 64);
    const TracePoint now = {os_nanoseconds(), (uint32_t)os_process_id(), (uint32_t)os_thread_id()};
    put_marker(now, at_limit ? JSON_TEXT("\"g\"") : JSON_TEXT("\"p\""),
               at_limit ? JSON_TEXT("Trace ended: size limit") : JSON_TEXT("Trace ended: error"),
               &(TraceDetail){JSON_TEXT_INIT("reason"), &text, 1});
    text_free(&storage);
}

static bool make_room(size_t text_size)
{
    OsError error;
    const TraceRoom room = trace_file_make_room(EVENT_SIZE + text_size, &error);
    if (room == TRACE_ROOM_LIMIT || room == TRACE_ROOM_FAILED)
        mark_the_end(room, &error);
    return room == TRACE_ROOM_READY;
}

/* A "B" event that becomes an "X" event. There are no "E" events, since Chromium pairs them with
 * the latest "B" of any thread. */
void trace_slice_open(TraceSlice *slice, TracePoint start, JsonText name, JsonText suffix,
                      TraceDetail detail)
{
    *slice = (TraceSlice){.start = start.time};
    if (!make_room(name.size + suffix.size + detail_size(&detail)))
        return;
    slice->chunk = trace_chunk_hold();
    const char *view = trace_chunk_view(slice->chunk);
    char *at = put_phase(trace_file_cursor(), 'B');
    slice->phase = (uint32_t)(at - view);
    at = put_place(put_name(at + 2, name, suffix), start.process, start.track);
    slice->track = (uint32_t)(at - 8 - view);
    at = PUT_KEY(put_time(at, start.time), "dur");
    slice->duration = (uint32_t)(at - view);
    trace_file_commit(put_detail(at + 8, &detail));
}

uint64_t trace_slice_set_end(const TraceSlice *slice, uint64_t end)
{
    char *view = trace_chunk_view(slice->chunk);
    if (!view)
        return end;
    uint64_t duration = end - slice->start;
    json_store(view + slice->duration, json_duration(&duration));
    *(volatile char *)(view + slice->phase) = 'X';
    return slice->start + duration;
}

void trace_slice_move(const TraceSlice *slice, uint32_t track)
{
    char *view = trace_chunk_view(slice->chunk);
    if (view)
        json_store(view + slice->track, json_digits(track));
}

void trace_slice_release(TraceSlice *slice)
{
    trace_chunk_release(slice->chunk);
    slice->chunk = NULL;
}

void trace_marker(TracePoint at, JsonText name, TraceDetail detail)
{
    if (make_room(name.size + detail_size(&detail)))
        put_marker(at, JSON_TEXT("\"t\""), name, &detail);
}

static char *put_arrow_end(char phase, TracePoint point, JsonText name, uint64_t id)
{
    char *at = put_name(put_phase(trace_file_cursor(), phase) + 2, name, JSON_TEXT(""));
    at = put_time(put_place(at, point.process, point.track), point.time);
    return json_put_number(PUT_KEY(at, "id"), id);
}

/* Both ends are written now, with a number of their own: Chromium lets a flow end only once. */
void trace_arrow(TracePoint from, TracePoint to, JsonText name)
{
    if (!make_room(EVENT_SIZE + 2 * name.size))
        return;
    const uint64_t id = trace_file_offset();
    trace_file_commit(put_arrow_end('s', from, name, id));
    char *at = PUT_KEY(put_arrow_end('f', to, name, id), "bp");
    trace_file_commit(json_put(at, JSON_TEXT("\"e\""), JSON_TEXT("")));
}

/* Returns the place of the value, as put_args_key() does. */
static char *put_metadata(uint32_t process, uint32_t track, JsonText kind, JsonText key)
{
    char *at = put_name(put_phase(trace_file_cursor(), 'M') + 2, kind, JSON_TEXT(""));
    return put_args_key(put_place(at, process, track), key);
}

static void commit_name(char *at, JsonText prefix, JsonText name)
{
    at = json_put(at, JSON_TEXT("\""), JSON_TEXT("\"}"));
    at = json_put(at, prefix, JSON_TEXT("\"}"));
    trace_file_commit(json_put(at, name, JSON_TEXT("\"}")) + 2);
}

void trace_name_process(uint32_t process, JsonText name)
{
    if (make_room(name.size))
        commit_name(put_metadata(process, 0, JSON_TEXT("process_name"), JSON_TEXT("name")),
                    JSON_TEXT(""), name);
}

void trace_name_thread(uint32_t process, uint32_t thread, JsonText name)
{
    if (make_room(name.size))
        commit_name(put_metadata(process, thread, JSON_TEXT("thread_name"), JSON_TEXT("name")),
                    JSON_TEXT(""), name);
}

uint32_t trace_new_track(uint32_t process, JsonText kind, JsonText name, unsigned rank)
{
    if (!make_room(EVENT_SIZE + kind.size + name.size))
        return 0;
    const uint32_t track =
        FIRST_TRACK + 2 * (uint32_t)(trace_file_offset() / BYTES_PER_TRACK % TRACK_COUNT);
    commit_name(put_metadata(process, track, JSON_TEXT("thread_name"), JSON_TEXT("name")), kind,
                name);
    char *at =
        put_metadata(process, track, JSON_TEXT("thread_sort_index"), JSON_TEXT("sort_index"));
    *(volatile char *)at = (char)('0' + rank);
    trace_file_commit(at + 2);
    return track;
}
