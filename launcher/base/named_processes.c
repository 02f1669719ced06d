#include "base/named_processes.h"

#include "base/allocate.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MOST_SHOWN = 16
};

NamedProcess *named_processes_add(NamedProcesses *processes, uint64_t id, const char *name,
                                  size_t size)
{
    for (size_t i = 0; i < processes->count; i++) {
        if (processes->list[i].id == id)
            return &processes->list[i];
    }
    processes->list =
        allocated(realloc(processes->list, (processes->count + 1) * sizeof(NamedProcess)));
    NamedProcess *added = &processes->list[processes->count++];
    *added = (NamedProcess){.id = id};
    (void)snprintf(added->name, sizeof added->name, "%.*s", (int)size, name);
    return added;
}

void named_processes_describe(const NamedProcesses *processes, Text *text)
{
    for (size_t i = 0; i < processes->count && i < MOST_SHOWN; i++)
        text_add(text, "%sprocess %" PRIu64 " (%s)", i > 0 ? ", " : "", processes->list[i].id,
                 processes->list[i].name);
    if (processes->count > MOST_SHOWN)
        text_add(text, " and %zu more", processes->count - MOST_SHOWN);
}

void named_processes_free(NamedProcesses *processes)
{
    free(processes->list);
    *processes = (NamedProcesses){0};
}
