/* The tables of text/launcher_tables.h, as they were when a run was interrupted. */
#pragma once

#include "base/process_list.h"
#include "text/launcher_tables.h"

/* When the launcher first saw each thread's present call. Zeroed, it has seen none. */
typedef struct CallTimes {
    struct {
        uint32_t ticket;
        uint64_t since;
    } of[COUNT_OF(((LogTables *)NULL)->threads)];
} CallTimes;

void call_times_update(CallTimes *times, LogTables *tables, uint64_t now);

/* Whether the tables are so full that tables_forget_ended() is worth its search. */
bool tables_are_crowded(LogTables *tables);
void tables_forget_ended(LogTables *tables, const ProcessList *running);

typedef struct BlockedCall {
    LogCall call; /* its strings are terminated */
    uint64_t since;
    char thread_name[64];
} BlockedCall;

typedef struct Snapshot {
    BlockedCall *calls;
    Graph *graphs;
    LogDevice *devices; /* what each graph points into */
    size_t call_count, graph_count;
    bool has_overflowed;
} Snapshot;

/* The graphs' `has_ended` and `is_abandoned`, and the calls' `thread_name`, are left to the caller.
 */
Snapshot *snapshot_take(LogTables *tables, CallTimes *times, uint64_t now);
void snapshot_free(Snapshot *snapshot); /* takes NULL too */

/* NULL if there is none. */
const Graph *snapshot_graph(const Snapshot *snapshot, uint32_t device_number);
