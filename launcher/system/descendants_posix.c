#include "system/descendants_posix.h"

#include <dirent.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* `fields` start with the state. A process whose first thread alone has ended is in state Z too. */
static bool is_zombie(const char *fields)
{
    const char *threads = fields;
    for (int i = 0; threads && i < 17; i++)
        threads = strchr(threads + 1, ' ');
    return fields[0] == 'Z' && threads && strtol(threads, NULL, 10) <= 1;
}

/* 0 if the process has ended. */
static uint64_t parent_of(uint64_t id)
{
    char path[48];
    (void)snprintf(path, sizeof path, "/proc/%" PRIu64 "/stat", id);
    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    char line[512] = "";
    (void)!fread(line, 1, sizeof line - 1, file);
    (void)fclose(file);
    /* "ID (NAME) STATE PARENT ...", where the name can hold anything. */
    const char *name_end = strrchr(line, ')');
    return name_end && strlen(name_end) > 4 && !is_zombie(name_end + 2)
               ? strtoull(name_end + 4, NULL, 10)
               : 0;
}

static void list_all(ProcessList *ids, ProcessList *parents)
{
    DIR *folder = opendir("/proc");
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder)) != NULL;) {
        uint64_t id = strtoull(entry->d_name, NULL, 10);
        if (id != 0) {
            process_list_add(ids, id);
            process_list_add(parents, parent_of(id));
        }
    }
    closedir(folder);
}

ProcessList find_descendants(const ProcessList *excluded)
{
    ProcessList ids = {0};
    ProcessList parents = {0};
    ProcessList found = {0};
    list_all(&ids, &parents);
    for (size_t visited = 0; visited <= found.count; visited++) {
        uint64_t parent = visited == 0 ? (uint64_t)getpid() : found.ids[visited - 1];
        for (size_t i = 0; i < ids.count; i++) {
            if (parents.ids[i] == parent && !process_list_has(excluded, ids.ids[i])) {
                process_list_add(&found, ids.ids[i]);
                parents.ids[i] = 0; /* a reused id must not close a loop */
            }
        }
    }
    process_list_free(&ids);
    process_list_free(&parents);
    return found;
}
