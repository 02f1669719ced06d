/* Which thread was waiting for what when a run was interrupted. */
#pragma once

#include "capacity.h"
#include "hang/graph.h"
#include "log_reader.h"
#include "system/ending.h"

/* One thread's wait for one object, or its call that can block. */
typedef struct Wait {
    uint64_t process_id, thread_id;
    uint64_t since;
    uint32_t device; /* the number of the graph that `what` is in */
    Awaited what;
    char *object;      /* NULL for a call of which the layer has told nothing more */
    char *thread;      /* in words, with its process */
    char *text;        /* its first line names the object and the call */
    uint64_t shown_on; /* the terminal on which a warning has explained it, or 0 */
} Wait;

/* A zeroed one is empty. */
typedef struct Waits {
    Wait list[MOST_WAITS]; /* those that lasted come first */
    size_t count;
    bool overflowed;
} Waits;

/* These take the log's records in order, and ignore those that came after the interruption: ending
 * one process often ends the waits of another. */
void waits_begin(Waits *waits, const LogRecord *record, const Interruption *interruption);
void waits_end(Waits *waits, const LogRecord *record, const Interruption *interruption);

void waits_note_shown(Waits *waits, const LogRecord *record, uint64_t terminal);

/* After the last record: adds the threads of the interruption's snapshot that told of no long wait.
 */
void waits_add_calls(Waits *waits, const Interruption *interruption);

void waits_keep_only(Waits *waits, const ProcessList *processes);

void waits_free(Waits *waits);
