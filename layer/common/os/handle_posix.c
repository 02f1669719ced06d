#include "os/handle.h"

#include "os/status_posix.h"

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

static long compare_files(int pid, int fd, int other_pid, int other_fd)
{
    return syscall(SYS_kcmp, pid, other_pid, KCMP_FILE, (unsigned long)fd, (unsigned long)other_fd);
}

bool os_same_file_as_in(int fd, int pid, int other_fd)
{
    return compare_files(getpid(), fd, pid, other_fd) == 0;
}

/* kcmp() comes first because Mesa calls it, so sandboxes for GPU processes are ready for it.
 * Chromium's answers ENOSYS, and would end the process for an fcntl() command that it does not
 * know. Containers answer EPERM, and allow every command. */
static Sameness compare(int own_pid, int first, int second)
{
    long order = compare_files(own_pid, first, own_pid, second);
    if (order >= 0)
        return order == 0 ? SAME : DIFFERENT;
    if (errno != EPERM)
        return errno == EBADF ? DIFFERENT : CANNOT_TELL;
    int same = fcntl(first, F_DUPFD_QUERY, second);
    if (same >= 0)
        return same ? SAME : DIFFERENT;
    return errno == EBADF ? DIFFERENT : CANNOT_TELL;
}

static Sameness compare_both(int own_pid, const OsKept *kept)
{
    return compare(own_pid, kept->handles[0], kept->handles[1]);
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
    if (!os_fd_status((int)handle, &status)) {
        object.kind = errno == EBADF ? OS_OBJECT_CLOSED : OS_OBJECT_UNKNOWN;
        return object;
    }
    object.inode = os_status_inode(&status);
    if (S_ISDIR(status.st_mode) || (S_ISREG(status.st_mode) && !is_anonymous((int)handle)))
        object.kind = OS_OBJECT_FILE;
    else if (S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode))
        object.kind = OS_OBJECT_DEVICE;
    return object;
}

bool os_name_is_taken(const uint16_t *name)
{
    (void)name;
    return false;
}

uint64_t os_handle_limit(void)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_NOFILE, &limit) == 0 ? limit.rlim_cur : 0;
}

int os_duplicate_high(int fd)
{
    uint64_t half = os_handle_limit() / 2;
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
    if (compare_both(getpid(), kept) == SAME)
        return true;
    close_both(kept);
    leave_guard();
    return false;
}

static bool is_guarded(const OsKept *kept)
{
    return kept->guard == guard.inode && guard_is_open();
}

static bool close_on_exec(const OsKept *kept)
{
    return fcntl(kept->handles[0], F_GETFD) == FD_CLOEXEC &&
           fcntl(kept->handles[1], F_GETFD) == FD_CLOEXEC;
}

static bool looks_ours(const OsKept *kept)
{
    return close_on_exec(kept) && os_inspect(kept->handles[0]).inode == kept->inode &&
           os_inspect(kept->handles[1]).inode == kept->inode;
}

bool os_kept_is_intact(const OsKept *kept)
{
    return is_guarded(kept) && looks_ours(kept) && compare_both(getpid(), kept) == SAME;
}

bool os_kept_is(const OsKept *kept, const OsObject *object, uint64_t process)
{
    const int pid = (int)process;
    return compare(pid, kept->handles[0], (int)object->handle) == SAME && is_guarded(kept) &&
           close_on_exec(kept) && compare_both(pid, kept) == SAME;
}

OsOrder os_kept_order(const OsKept *kept, const OsObject *object, uint64_t process)
{
    switch (compare_files((int)process, kept->handles[0], (int)process, (int)object->handle)) {
    case 0:
        return OS_ORDER_SAME;
    case 1:
        return OS_ORDER_LOWER;
    case 2:
        return OS_ORDER_HIGHER;
    default:
        return OS_ORDER_UNKNOWN;
    }
}

void os_release(const OsKept *kept)
{
    if (!is_guarded(kept))
        return;
    /* A sandbox entered since os_keep() may forbid the comparison. */
    if (looks_ours(kept) && compare_both(getpid(), kept) != DIFFERENT)
        close_both(kept);
    leave_guard();
}
