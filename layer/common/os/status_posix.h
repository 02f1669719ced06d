/* fstat() as one plain system call. The C library's goes through a path look-up, which costs as
 * much again, and which a sandbox that forbids paths may refuse. */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static inline bool os_fd_status(int fd, struct stat *status)
{
#if defined(__x86_64__) || defined(__aarch64__)
    return syscall(SYS_fstat, fd, status) == 0;
#else
    return fstat(fd, status) == 0;
#endif
}
