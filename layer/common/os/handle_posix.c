#include "os/handle.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/kcmp.h>
#include <linux/magic.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

#ifndef F_DUPFD_QUERY
#define F_DUPFD_QUERY 1027 /* Linux 6.10 */
#endif

typedef enum Sameness {
    DIFFERENT,
    SAME,
    CANNOT_TELL
} Sameness;

/* A program that closes every fd closes this too. It is open while any OsKept relies on it. */
static struct {
    int fd;
    uint64_t inode;
    size_t users;
} guard;

static long compare_files(int fd, int pid, int other_fd)
{
    return syscall(SYS_kcmp, getpid(), pid, KCMP_FILE, (unsigned long)fd, (unsigned long)other_fd);
}

bool os_same_file_as_in(int fd, int pid, int other_fd)
{
    return compare_files(fd, pid, other_fd) == 0;
}

static Sameness compare(int first, int second)
{
    int same = fcntl(first, F_DUPFD_QUERY, second);
    if (same >= 0)
        return same ? SAME : DIFFERENT;
    long order = compare_files(first, getpid(), second);
    if (order >= 0)
        return order == 0 ? SAME : DIFFERENT;
    return errno == EBADF ? DIFFERENT : CANNOT_TELL;
}

/* Sync files live on the anonymous inode, which some kernels describe as a regular file. */
static bool is_anonymous(int fd)
{
    struct statfs system;
    return fstatfs(fd, &system) != 0 || system.f_type == ANON_INODE_FS_MAGIC;
}

OsObject os_inspect(int64_t handle)
{
    OsObject object = {.handle = handle, .kind = OS_OBJECT_OTHER};
    struct stat status;
    /* The C library's fstat() goes through a path look-up that costs as much again. */
#if defined(__x86_64__) || defined(__aarch64__)
    long result = syscall(SYS_fstat, (int)handle, &status);
#else
    long result = fstat((int)handle, &status);
#endif
    if (result != 0) {
        if (errno == EBADF)
            object.kind = OS_OBJECT_CLOSED;
        return object;
    }
    object.inode = (uint64_t)status.st_ino ^ ((uint64_t)status.st_dev << 40);
    if (S_ISDIR(status.st_mode) || (S_ISREG(status.st_mode) && !is_anonymous((int)handle)))
        object.kind = OS_OBJECT_FILE;
    return object;
}

bool os_name_is_taken(const uint16_t *name)
{
    (void)name;
    return false;
}

static uint64_t fd_limit(void)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_NOFILE, &limit) == 0 ? limit.rlim_cur : 0;
}

uint64_t os_keep_allowance(void)
{
    return fd_limit() / 16;
}

int os_duplicate_high(int fd)
{
    uint64_t half = fd_limit() / 2;
    return fcntl(fd, F_DUPFD_CLOEXEC, half < 512 ? (int)half : 512);
}

static void close_both(const OsKept *kept)
{
    for (int i = 0; i < 2; i++) {
        if (kept->handles[i] >= 0)
            close(kept->handles[i]);
    }
}

static bool guard_is_open(void)
{
    return guard.users > 0 && os_inspect(guard.fd).inode == guard.inode;
}

/* It is a pipe, because the kernel gives each pipe an inode number that none has had lately. */
static bool open_guard(void)
{
    int ends[2];
    guard.users = 0;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    guard.fd = os_duplicate_high(ends[0]);
    guard.inode = os_inspect(ends[0]).inode;
    close(ends[0]);
    close(ends[1]);
    return guard.fd >= 0;
}

static void leave_guard(void)
{
    if (--guard.users == 0)
        close(guard.fd);
}

bool os_keep(const OsObject *object, OsKept *kept)
{
    if (!guard_is_open() && !open_guard())
        return false;
    guard.users++;
    int fd = (int)object->handle;
    *kept = (OsKept){{os_duplicate_high(fd), os_duplicate_high(fd)}, object->inode, guard.inode};
    if (compare(kept->handles[0], kept->handles[1]) == SAME)
        return true;
    close_both(kept);
    leave_guard();
    return false;
}

static bool is_guarded(const OsKept *kept)
{
    return kept->guard == guard.inode && guard_is_open();
}

static bool looks_ours(const OsKept *kept)
{
    for (int i = 0; i < 2; i++) {
        if (fcntl(kept->handles[i], F_GETFD) != FD_CLOEXEC ||
            os_inspect(kept->handles[i]).inode != kept->inode)
            return false;
    }
    return true;
}

bool os_kept_is_intact(const OsKept *kept)
{
    return is_guarded(kept) && looks_ours(kept) &&
           compare(kept->handles[0], kept->handles[1]) == SAME;
}

bool os_kept_is(const OsKept *kept, const OsObject *object)
{
    return compare(kept->handles[0], (int)object->handle) == SAME && os_kept_is_intact(kept);
}

void os_release(const OsKept *kept)
{
    if (!is_guarded(kept))
        return;
    /* A sandbox entered since os_keep() may forbid the comparison. */
    if (looks_ours(kept) && compare(kept->handles[0], kept->handles[1]) != DIFFERENT)
        close_both(kept);
    leave_guard();
}
