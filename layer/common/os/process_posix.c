#include "os/process.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

uint64_t os_process_id(void)
{
    return (uint64_t)getpid();
}

void os_process_name(char *name, size_t capacity)
{
    (void)snprintf(name, capacity, "%s", program_invocation_short_name);
}

bool os_is_readable(const void *address)
{
    /* Requeueing no waiters does nothing, but the kernel reads the word first. Sandboxes allow
     * futex(), which they do not the calls that are meant for reading memory. */
    return (uintptr_t)address % sizeof address == 0 &&
           (syscall(SYS_futex, address, FUTEX_CMP_REQUEUE_PRIVATE, 0, 0L, address, 0) >= 0 ||
            errno != EFAULT);
}

void os_sleep_millisecond(void)
{
    const struct timespec duration = {.tv_nsec = 1000000};
    (void)nanosleep(&duration, NULL);
}

/* A number from a status file in /proc: 0 if it has no such line, and -1 if it cannot be read. */
static long read_status(const char *path, const char *key)
{
    char status[4096] = {0};
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return -1;
    const ssize_t size = read(fd, status, sizeof status - 1);
    close(fd);
    const char *line = strstr(status, key);
    if (line)
        return strtol(line + strlen(key), NULL, 10);
    return size > 0 && (size_t)size < sizeof status - 1 ? 0 : -1;
}

/* A program gives up new privileges to install a filter of its own. A container has a filter too,
 * but usually without that, and is there to run programs. */
bool os_is_sandboxed(void)
{
    static const char path[] = "/proc/thread-self/status";
    return read_status(path, "\nSeccomp:") != 0 && read_status(path, "\nNoNewPrivs:") != 0;
}

void os_debug_break(void)
{
    struct sigaction action;
    bool handled = sigaction(SIGTRAP, NULL, &action) == 0 && action.sa_handler != SIG_DFL;
    if (handled || read_status("/proc/self/status", "\nTracerPid:") > 0)
        (void)raise(SIGTRAP);
}

void os_debug_output(const char *text)
{
    (void)text;
}
