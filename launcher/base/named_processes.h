/* Processes that the summary names. A zeroed list is empty. */
#pragma once

#include "text/text.h"

typedef struct NamedProcess {
    uint64_t id;
    char name[64];
    /* For the search of program_find_without_log(). */
    uint64_t own_id; /* which differs in another pid namespace */
    uint64_t first_seen, last_seen;
    bool is_excused;
} NamedProcess;

typedef struct NamedProcesses {
    NamedProcess *list;
    size_t count;
} NamedProcesses;

/* Finds the process, or adds it with no other member set. `name` ends after `size` bytes at the
 * latest. The result lasts until the next call. */
NamedProcess *named_processes_add(NamedProcesses *processes, uint64_t id, const char *name,
                                  size_t size);

/* "process 7 (game), process 9 (tool)" */
void named_processes_describe(const NamedProcesses *processes, Text *text);

void named_processes_free(NamedProcesses *processes);
