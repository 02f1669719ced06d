/* The trace file, which any number of processes write at once. The caller holds OS_LOCK_TRACE.
 *
 * The file is one JSON array. A process appends a chunk of spaces, maps it, and fills it with
 * events without a system call. The chunk's spaces are inside a harmless event:
 *
 *     {"":0                                ,"ph":"M", ... ,"name":"process_sort_index"}
 *
 * A new event's members go in at the front, where those at the back override them. One store then
 * closes it and starts the next, so a reader never sees half an event. The first line holds the
 * table of exchange.h. */
#pragma once

#include "os/output.h"

#include <stdint.h>

enum {
    TRACE_SHARED_SIZE = 64 * 1024,
    TRACE_LAST_EVENT_SIZE = 512,
};

/* Starts the file if it is missing or empty. A `limit` of 0 is none; otherwise it is in bytes.
 * False, with the reason in `error`, if the file cannot be written or is not a trace. */
bool trace_file_open(const char *path, uint64_t limit, OsError *error);
/* Every chunk that was held has been released. */
void trace_file_close(void);

/* In the child of a fork(): leaves the chunks to the parent. */
void trace_file_disown_chunks(void);

/* TRACE_SHARED_SIZE characters inside a JSON string, which all processes see and may overwrite with
 * letters. They start as "A". */
char *trace_file_shared_text(void);

typedef enum TraceRoom {
    TRACE_ROOM_READY,
    TRACE_ROOM_LIMIT,  /* the file has reached its limit, and ends for all processes */
    TRACE_ROOM_FAILED, /* it ends for this process, for the reason in `error` */
    TRACE_ROOM_ENDED,  /* one of those two has been returned before, perhaps to another process */
} TraceRoom;

/* Makes room for an event of up to `size` bytes. */
TraceRoom trace_file_make_room(size_t size, OsError *error);

/* Where the next event goes: inside the empty key of `{"":0`. After TRACE_ROOM_LIMIT or
 * TRACE_ROOM_FAILED there is room for TRACE_LAST_EVENT_SIZE bytes, or this returns NULL. */
char *trace_file_cursor(void);

/* A number that is different for each event of the file, and rises through it. */
uint64_t trace_file_offset(void);

/* Shows readers the event whose last member ends at `end`. */
void trace_file_commit(char *end);

/* Holds the chunk that the cursor is in, so that its events can still be changed. */
typedef struct TraceChunk TraceChunk;
TraceChunk *trace_chunk_hold(void);
void trace_chunk_release(TraceChunk *chunk);
/* Where the chunk is until the next call to this module. NULL for NULL, for a chunk that was
 * inherited through fork(), and if the file is out of reach. */
char *trace_chunk_view(TraceChunk *chunk);
