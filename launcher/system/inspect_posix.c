/* What the program's processes have in their memory, from /proc. */
#include "system/program.h"

#include "names.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static FILE *open_proc(uint64_t id, const char *name)
{
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/%" PRIu64 "/%s", id, name);
    return fopen(path, "re");
}

/* A debugger or a linker maps the library too, but not to run it. */
static bool has_layer_but_no_log(uint64_t id)
{
    FILE *maps = open_proc(id, "maps");
    bool has_layer = false;
    bool has_log = false;
    char *line = NULL;
    for (size_t size = 0; maps && !has_log && getline(&line, &size, maps) > 0;) {
        has_layer |= strstr(line, "VkLayer_fencewatch_validation") && strstr(line, " r-xp ");
        has_log = strstr(line, "/" LAUNCHER_LOG_PREFIX) != NULL;
    }
    free(line);
    if (maps)
        (void)fclose(maps);
    return has_layer && !has_log;
}

static void add_process(NamedProcesses *found, uint64_t id)
{
    char name[64] = "";
    uint64_t own_id = id;
    FILE *status = open_proc(id, "status");
    for (char line[512]; status && fgets(line, sizeof line, status);) {
        (void)sscanf(line, "Name: %63[^\n]", name);
        if (strncmp(line, "NSpid:\t", strlen("NSpid:\t")) == 0)
            own_id = strtoull(strrchr(line, '\t'), NULL, 10);
    }
    if (status)
        (void)fclose(status);
    /* Without a name, the process has just ended. */
    if (name[0])
        named_processes_add(found, id, own_id, name, sizeof name);
}

void program_find_without_log(NamedProcesses *found)
{
    ProcessList processes = program_processes();
    for (size_t i = 0; i < processes.count; i++) {
        /* Twice, since a list that changes while it is read may show one without the other. */
        bool is_without = true;
        for (int look = 0; look < 2 && is_without; look++)
            is_without = has_layer_but_no_log(processes.ids[i]);
        if (is_without)
            add_process(found, processes.ids[i]);
    }
    process_list_free(&processes);
}
