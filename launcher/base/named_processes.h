/* Processes that the summary names. A zeroed list is empty. */
#pragma once

#include "text/text.h"

typedef struct NamedProcess {
    uint64_t id;
    uint64_t own_id; /* which differs in another pid namespace */
    char name[64];
} NamedProcess;

typedef struct NamedProcesses {
    NamedProcess *list;
    size_t count;
} NamedProcesses;

/* Does nothing if the list has that id. `name` ends after `size` bytes at the latest. */
void named_processes_add(NamedProcesses *processes, uint64_t id, uint64_t own_id, const char *name,
                         size_t size);

/* "process 7 (game), process 9 (tool)" */
void named_processes_describe(const NamedProcesses *processes, Text *text);

void named_processes_free(NamedProcesses *processes);
