#include "os/task.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Reads the start of "/proc/`folder``id`/`file`". On failure the text is "", and errno says why. */
static bool read_proc(const char *folder, uint64_t id, const char *file, char *text,
                      size_t capacity)
{
    char path[80];
    (void)snprintf(path, sizeof path, "/proc/%s%" PRIu64 "/%s", folder, id, file);
    text[0] = '\0';
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    ssize_t size = read(fd, text, capacity - 1);
    close(fd);
    if (size > 0)
        text[size] = '\0';
    return size > 0;
}

void os_thread_name(uint64_t id, char *name, size_t capacity)
{
    read_proc("self/task/", id, "comm", name, capacity);
    name[strcspn(name, "\n")] = '\0';
}

OsProcessState os_process_state(uint64_t id)
{
    char stat[512];
    if (!read_proc("", id, "stat", stat, sizeof stat)) {
        /* A missing entry means nothing where there is no /proc, or it is another namespace's. */
        bool missing = errno == ENOENT;
        return missing && read_proc("", (uint64_t)getpid(), "stat", stat, sizeof stat)
                   ? OS_PROCESS_ENDED
                   : OS_PROCESS_UNKNOWN;
    }
    /* After the name, which is in brackets, come the state and then the number of threads, as the
     * 18th field. Z is also the state of a main thread that has left the others running. */
    const char *field = strrchr(stat, ')');
    bool is_zombie = field && strncmp(field, ") Z ", 4) == 0;
    for (int i = 0; field && i < 18; i++)
        field = strchr(field + 1, ' ');
    return is_zombie && field && strncmp(field, " 1 ", 3) == 0 ? OS_PROCESS_ENDED
                                                               : OS_PROCESS_ALIVE;
}
