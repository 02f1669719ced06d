/* Which thread was waiting for which fence when a run was interrupted. */
#pragma once

#include "capacity.h"
#include "log_reader.h"
#include "system/ending.h"

/* One thread's wait for one fence. */
typedef struct Wait {
    uint64_t process_id, thread_id;
    uint64_t since;
    char *fence;
    char *thread; /* in words, with its process */
    char *text;
} Wait;

/* A zeroed one is empty. */
typedef struct Waits {
    Wait list[MOST_WAITS]; /* the longest first */
    size_t count;
    bool overflowed;
} Waits;

/* These take the log's records in order, and ignore those that came after the interruption: ending
 * one process often ends the waits of another. */
void waits_begin(Waits *waits, const LogRecord *record, const Interruption *interruption);
void waits_end(Waits *waits, const LogRecord *record, const Interruption *interruption);

void waits_keep_only(Waits *waits, const ProcessList *processes);

/* Lines for the summary, which the caller frees. Empty if no thread was waiting. */
char *waits_describe(const Waits *waits, const Interruption *interruption);

void waits_free(Waits *waits);
