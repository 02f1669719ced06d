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

static bool is_traced(void)
{
    static const char key[] = "\nTracerPid:";
    char status[1024] = {0};
    int fd = open("/proc/self/status", O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    const char *line = read(fd, status, sizeof status - 1) > 0 ? strstr(status, key) : NULL;
    close(fd);
    return line && strtol(line + strlen(key), NULL, 10) != 0;
}

void os_debug_break(void)
{
    struct sigaction action;
    bool handled = sigaction(SIGTRAP, NULL, &action) == 0 && action.sa_handler != SIG_DFL;
    if (handled || is_traced())
        (void)raise(SIGTRAP);
}

void os_debug_output(const char *text)
{
    (void)text;
}
