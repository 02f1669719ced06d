/* What /proc tells of the program's processes. */
#include "system/program.h"

#include "names.h"
#include "os/clock.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static FILE *open_proc(uint64_t id, const char *name)
{
    char path[96];
    (void)snprintf(path, sizeof path, "/proc/%" PRIu64 "/%s", id, name);
    return fopen(path, "re");
}

/* A debugger or a linker maps the library too, but not to run it. */
static bool has_layer_but_no_log(uint64_t id, bool *has_log)
{
    FILE *maps = open_proc(id, "maps");
    bool has_layer = false;
    *has_log = false;
    char *line = NULL;
    for (size_t size = 0; maps && !*has_log && getline(&line, &size, maps) > 0;) {
        has_layer |= strstr(line, "VkLayer_fencewatch_validation") && strstr(line, " r-xp ");
        *has_log = strstr(line, "/" LAUNCHER_LOG_PREFIX) != NULL;
    }
    free(line);
    if (maps)
        (void)fclose(maps);
    return has_layer && !*has_log;
}

bool program_has_log(uint64_t id)
{
    bool has_log;
    has_layer_but_no_log(id, &has_log);
    return has_log;
}

/* Returns the id that the process has in its own pid namespace. */
static uint64_t read_status(uint64_t id, char name[64])
{
    uint64_t own_id = id;
    FILE *status = open_proc(id, "status");
    for (char line[512]; status && fgets(line, sizeof line, status);) {
        (void)sscanf(line, "Name: %63[^\n]", name);
        if (strncmp(line, "NSpid:\t", strlen("NSpid:\t")) == 0)
            own_id = strtoull(strrchr(line, '\t'), NULL, 10);
    }
    if (status)
        (void)fclose(status);
    return own_id;
}

ProcessList program_processes_by_every_id(void)
{
    ProcessList processes = program_processes();
    for (size_t i = 0, count = processes.count; i < count; i++) {
        char name[64];
        const uint64_t own_id = read_status(processes.ids[i], name);
        if (own_id != processes.ids[i])
            process_list_add(&processes, own_id);
    }
    return processes;
}

void program_thread_name(uint64_t process, uint64_t thread, char *name, size_t capacity)
{
    char path[48];
    (void)snprintf(path, sizeof path, "task/%" PRIu64 "/comm", thread);
    FILE *file = open_proc(process, path);
    if (!file || !fgets(name, (int)capacity, file))
        name[0] = '\0';
    name[strcspn(name, "\n")] = '\0';
    if (file)
        (void)fclose(file);
}

static void add_process(NamedProcesses *found, uint64_t id, uint64_t time)
{
    char name[64] = "";
    const uint64_t own_id = read_status(id, name);
    /* Without a name, the process has just ended. */
    if (!name[0])
        return;
    NamedProcess *process = named_processes_add(found, id, name, sizeof name);
    process->own_id = own_id;
    process->first_seen = process->first_seen ? process->first_seen : time;
    process->last_seen = time;
    process->is_excused = false;
}

void program_find_without_log(NamedProcesses *found)
{
    ProcessList processes = program_processes();
    for (size_t i = 0; i < processes.count; i++) {
        /* Twice, since a list that changes while it is read may show one without the other. */
        const uint64_t time = os_nanoseconds();
        bool is_without = true;
        bool has_log;
        for (int look = 0; look < 2 && is_without; look++)
            is_without = has_layer_but_no_log(processes.ids[i], &has_log);
        if (is_without)
            add_process(found, processes.ids[i], time);
    }
    process_list_free(&processes);
}
