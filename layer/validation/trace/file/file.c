#include "trace/file/file.h"

#include "os/fork_count.h"
#include "os/mapped_file.h"
#include "os/process.h"
#include "trace/file/json.h"

#include <stdio.h>
#include <stdlib.h>

/* The file starts with this, one character that says whether it is full, and the shared text. */
#define SIGNATURE "[{\"fencewatch_trace_1\":\""

enum {
    FULL_FLAG_AT = sizeof SIGNATURE - 1,
    SHARED_AT = FULL_FLAG_AT + 1,
    HEADER_SIZE = SHARED_AT + TRACE_SHARED_SIZE,

    /* Chunks start small, so that a process with little to say leaves few spaces. */
    FIRST_CHUNK_SIZE = 8 * 1024,
    LARGEST_CHUNK_SIZE = 128 * 1024,
    TAIL_SIZE = 128, /* with what move_end() and json_put() overshoot */
    CHUNK_OVERHEAD = TAIL_SIZE + TRACE_LAST_EVENT_SIZE + 4 * JSON_PADDING,
    /* A process that is killed while it adds a chunk can leave spaces after the array's end. */
    END_SEARCH_SIZE = 4 * LARGEST_CHUNK_SIZE,
    /* Any chunk may hold a slice that is still open, but address space is limited. */
    MAX_OLD_VIEWS = 16,
};

struct TraceChunk {
    char *view; /* NULL while it is not mapped */
    size_t size;
    uint64_t offset; /* of the view in the file */
    size_t references;
    uint32_t fork_count;
};

static struct {
    char *path;
    /* It stays open, since a sandbox or a change of user may put the path out of reach. */
    OsFile os;
    bool is_open;
    uint64_t limit;
    char *header;
    char *spaces; /* LARGEST_CHUNK_SIZE of them */
    bool ended;
    size_t next_chunk_size;
    TraceChunk *current;
    TraceChunk *old[MAX_OLD_VIEWS]; /* the other mapped ones, or NULL */
    size_t next_old;
    char *cursor;
    size_t room; /* from the cursor on, besides that for the last event */
} file;

/* The members of the harmless event, at the `}]` that ends the file. */
static void put_tail(char *at)
{
    char number[24 + JSON_PADDING] = {0};
    const int size = snprintf(number, sizeof number, "%u", (unsigned)os_process_id());
    const JsonText pid = {number, (size_t)size, false};
    const JsonText key_end = JSON_TEXT("\":0}]");
    const JsonText string_end = JSON_TEXT("\"}]");
    const JsonText end = JSON_TEXT("}]");

    at = json_put(at, JSON_TEXT(",\"ph"), key_end) + 2;
    at = json_put(at, JSON_TEXT("\"M"), string_end) + 1;
    at = json_put(at, JSON_TEXT(",\"pid"), key_end) + 2;
    at = json_put(at, pid, end);
    at = json_put(at, JSON_TEXT(",\"args"), key_end) + 2;
    at = json_put(at, JSON_TEXT("{\"\":0}}]"), JSON_TEXT("")) - 6;
    at = json_put(at, JSON_TEXT("sort_index"), JSON_TEXT("\":0}}]")) + 2;
    at = json_put(at, pid, JSON_TEXT("}}]")) + 1;
    at = json_put(at, JSON_TEXT(",\"nam"), key_end);
    at = json_put(at, JSON_TEXT("e\":\"\"}]"), JSON_TEXT("")) - 3;
    json_put(at, JSON_TEXT("process_sort_index"), string_end);
}

static bool write_header(OsError *error)
{
    char *text = file.spaces;
    memcpy(text, SIGNATURE, FULL_FLAG_AT);
    memset(text + FULL_FLAG_AT, 'A', HEADER_SIZE - FULL_FLAG_AT);
    text[HEADER_SIZE] = '"';
    put_tail(text + HEADER_SIZE + 1);
    const char *last = memchr(text + HEADER_SIZE, ']', TAIL_SIZE);
    const bool written = os_file_append(&file.os, text, (size_t)(last + 1 - text), error);
    memset(text, ' ', HEADER_SIZE + TAIL_SIZE);
    return written;
}

static bool map_header(OsError *error)
{
    static const char not_a_trace[] = "it holds something other than a Fencewatch trace";
    if (file.os.size == 0 && !write_header(error))
        return false;
    if (file.os.size <= HEADER_SIZE)
        return os_fail_with(error, not_a_trace);
    file.header = os_file_map(&file.os, 0, HEADER_SIZE, error);
    return file.header &&
           (memcmp(file.header, SIGNATURE, FULL_FLAG_AT) == 0 || os_fail_with(error, not_a_trace));
}

static bool is_full(void)
{
    return *(volatile char *)(file.header + FULL_FLAG_AT) != 'A';
}

static bool open_file(OsError *error)
{
    if (!file.path || !file.spaces)
        return os_fail_with(error, "out of memory");
    memset(file.spaces, ' ', LARGEST_CHUNK_SIZE);
    file.is_open = os_file_open(file.path, true, &file.os, error);
    if (!file.is_open || !os_file_lock(&file.os, error))
        return false;
    const bool mapped = map_header(error);
    os_file_unlock(&file.os);
    return mapped && (!is_full() || os_fail_with(error, "it has reached its size limit"));
}

/* Opens the file again if the program has closed it. */
static bool reach_file(OsError *error)
{
    static const char replaced[] = "another program has removed or replaced it";
    if (!os_file_refresh(&file.os)) {
        OsFile again;
        if (!os_file_open(file.path, false, &again, error))
            return false;
        if (again.identity != file.os.identity) {
            os_file_close(&again);
            return os_fail_with(error, replaced);
        }
        file.os = again;
    }
    return (!file.os.is_removed && file.os.size > HEADER_SIZE) || os_fail_with(error, replaced);
}

bool trace_file_open(const char *path, uint64_t limit, OsError *error)
{
    file.path = os_absolute_path(path);
    file.spaces = malloc(LARGEST_CHUNK_SIZE);
    file.limit = limit ? limit : UINT64_MAX;
    file.next_chunk_size = FIRST_CHUNK_SIZE;
    if (open_file(error))
        return true;
    trace_file_close();
    return false;
}

void trace_file_disown_chunks(void)
{
    trace_chunk_release(file.current);
    file.current = NULL;
    file.cursor = NULL;
    file.room = 0;
    file.next_chunk_size = FIRST_CHUNK_SIZE;
}

void trace_file_close(void)
{
    trace_file_disown_chunks();
    if (file.header)
        os_view_unmap(file.header, HEADER_SIZE);
    if (file.is_open && os_file_refresh(&file.os))
        os_file_close(&file.os);
    free(file.path);
    free(file.spaces);
    memset(&file, 0, sizeof file);
}

char *trace_file_shared_text(void)
{
    return file.header + SHARED_AT;
}

/* The `}]` among the view's first `size` bytes, or NULL. */
static char *find_end(char *view, size_t size)
{
    while (size > 2 && view[size - 1] == ' ')
        size--;
    return memcmp(view + size - 2, "}]", 2) == 0 ? view + size - 2 : NULL;
}

static void unmap(TraceChunk *chunk)
{
    for (size_t i = 0; i < MAX_OLD_VIEWS; i++) {
        if (file.old[i] == chunk)
            file.old[i] = NULL;
    }
    if (chunk->view)
        os_view_unmap(chunk->view, chunk->size);
    chunk->view = NULL;
}

static void keep_mapped_for_a_while(TraceChunk *chunk)
{
    TraceChunk **place = &file.old[file.next_old++ % MAX_OLD_VIEWS];
    if (*place)
        unmap(*place);
    *place = chunk;
}

/* Moves a `}]` over spaces, to at most 23 bytes beyond `target`. */
static char *move_end(char *at, const char *target)
{
    const uint64_t step = json_load("      }]");
    for (; at < target; at += 24) {
        json_store(at, step);
        json_store(at + 6, step);
        json_store(at + 12, step);
        json_store(at + 18, step);
    }
    return at;
}

/* Stretches the file's last event over the new spaces, then splits it where it used to end. */
static void claim(TraceChunk *chunk, char *old_end)
{
    if (file.current)
        keep_mapped_for_a_while(file.current);
    trace_chunk_release(file.current);
    file.current = chunk;

    char *tail = move_end(old_end, chunk->view + chunk->size - TAIL_SIZE);
    put_tail(tail);
    file.cursor = old_end;
    file.room = (size_t)(tail - old_end) - TRACE_LAST_EVENT_SIZE - 2 * JSON_PADDING;
    trace_file_commit(old_end);
}

static bool map_chunk(uint64_t old_size, OsError *error)
{
    uint64_t offset = old_size > END_SEARCH_SIZE ? old_size - END_SEARCH_SIZE : 0;
    offset -= offset % OS_VIEW_ALIGNMENT;
    TraceChunk *chunk = malloc(sizeof *chunk);
    if (!chunk)
        return os_fail_with(error, "out of memory");
    const size_t size = (size_t)(file.os.size - offset);
    *chunk =
        (TraceChunk){os_file_map(&file.os, offset, size, error), size, offset, 1, os_fork_count()};
    if (!chunk->view) {
        free(chunk);
        return false;
    }
    os_view_prepare(chunk->view, (size_t)(old_size - offset) - TAIL_SIZE, size);
    char *old_end = find_end(chunk->view, (size_t)(old_size - offset));
    if (!old_end) {
        trace_chunk_release(chunk);
        return os_fail_with(error, "another program has changed it");
    }
    claim(chunk, old_end);
    return true;
}

static bool append_chunk(size_t size, OsError *error)
{
    const uint64_t old_size = file.os.size;
    return os_file_append(&file.os, file.spaces, size, error) && map_chunk(old_size, error);
}

static TraceRoom add_chunk(size_t least, OsError *error)
{
    if (is_full())
        return TRACE_ROOM_ENDED;
    /* The last bytes below the limit are for a process that reaches it before it has a chunk. */
    const uint64_t taken = file.os.size + CHUNK_OVERHEAD;
    if (taken + least > file.limit) {
        *(volatile char *)(file.header + FULL_FLAG_AT) = 'F';
        if (!file.current)
            append_chunk(CHUNK_OVERHEAD, error);
        return TRACE_ROOM_LIMIT;
    }
    size_t size = least > file.next_chunk_size ? least : file.next_chunk_size;
    if (size > file.limit - taken)
        size = (size_t)(file.limit - taken);
    if (file.next_chunk_size < LARGEST_CHUNK_SIZE)
        file.next_chunk_size *= 2;
    return append_chunk(size, error) ? TRACE_ROOM_READY : TRACE_ROOM_FAILED;
}

static COLD TraceRoom grow(size_t size, OsError *error)
{
    TraceRoom room = TRACE_ROOM_FAILED;
    if (reach_file(error) && os_file_lock(&file.os, error)) {
        room = add_chunk(size + CHUNK_OVERHEAD, error);
        os_file_unlock(&file.os);
    }
    file.ended = room != TRACE_ROOM_READY;
    return room;
}

TraceRoom trace_file_make_room(size_t size, OsError *error)
{
    if (file.ended || is_full())
        return TRACE_ROOM_ENDED;
    return size <= file.room ? TRACE_ROOM_READY : grow(size, error);
}

char *trace_file_cursor(void)
{
    return file.cursor;
}

uint64_t trace_file_offset(void)
{
    return file.current->offset + (uint64_t)(file.cursor - file.current->view);
}

void trace_file_commit(char *end)
{
    json_store(end, json_load("},\n{\"\":0"));
    char *next = end + strlen("},\n{\"");
    const size_t used = (size_t)(next - file.cursor);
    file.room = used < file.room ? file.room - used : 0;
    file.cursor = next;
}

TraceChunk *trace_chunk_hold(void)
{
    file.current->references++;
    return file.current;
}

void trace_chunk_release(TraceChunk *chunk)
{
    if (!chunk || --chunk->references > 0)
        return;
    unmap(chunk);
    free(chunk);
}

static COLD void map_again(TraceChunk *chunk)
{
    OsError error;
    if (reach_file(&error) && file.os.size >= chunk->offset + chunk->size)
        chunk->view = os_file_map(&file.os, chunk->offset, chunk->size, &error);
    if (chunk->view)
        keep_mapped_for_a_while(chunk);
}

char *trace_chunk_view(TraceChunk *chunk)
{
    if (!chunk || chunk->fork_count != os_fork_count())
        return NULL;
    if (!chunk->view)
        map_again(chunk);
    return chunk->view;
}
