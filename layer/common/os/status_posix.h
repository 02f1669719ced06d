/* fstat() as one plain system call. The C library's goes through a path look-up, which costs as
 * much again, and which a sandbox that forbids paths may refuse. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static inline bool os_fd_status(int fd, struct stat *status)
{
#if defined(__LP64__) && (defined(__x86_64__) || defined(__aarch64__))
    return syscall(SYS_fstat, fd, status) == 0;
#else
    return fstat(fd, status) == 0;
#endif
}

/* The inode and its device, as one number. Cross-process records hold it. */
static inline uint64_t os_status_inode(const struct stat *status)
{
    return (uint64_t)status->st_ino ^ ((uint64_t)status->st_dev << 40);
}
