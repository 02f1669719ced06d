#include "os/mapped_file.h"

#include "os/clock.h"
#include "os/handle.h"
#include "os/status_posix.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23 /* Linux 5.14 */
#endif

static const uint64_t lock_timeout_ns = 2000000000;

/* Not flock(), whose lock a view or a forked child would keep alive. */
static bool take_lock(int fd, OsError *error)
{
    const struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    const uint64_t start = os_nanoseconds();
    while (fcntl(fd, F_SETLK, &whole) != 0) {
        if (errno != EAGAIN && errno != EACCES && errno != EINTR)
            return os_fail(error);
        if (os_nanoseconds() - start > lock_timeout_ns)
            return os_fail_with(error, "another process keeps it locked");
        (void)nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
    }
    return true;
}

/* Btrfs would otherwise want new space for each page that is written again, and raise SIGBUS when
 * there is none. Only an empty file can be told so; other file systems refuse. */
static void ask_for_writes_in_place(int fd)
{
    long flags = 0;
    if (ioctl(fd, FS_IOC_GETFLAGS, &flags) != 0)
        return;
    flags |= FS_NOCOW_FL;
    (void)ioctl(fd, FS_IOC_SETFLAGS, &flags);
}

static OsFile describe(int fd, const struct stat *status)
{
    return (OsFile){.handle = fd,
                    .size = (uint64_t)status->st_size,
                    .identity = os_status_inode(status),
                    .is_removed = status->st_nlink == 0};
}

bool os_file_open(const char *path, bool create, OsFile *file, OsError *error)
{
    const int flags = O_RDWR | O_APPEND | O_CLOEXEC | O_NONBLOCK | O_NOCTTY;
    const int fd = open(path, create ? flags | O_CREAT : flags, 0666);
    if (fd < 0)
        return os_fail(error);
    struct stat status;
    const bool is_regular =
        (os_fd_status(fd, &status) || os_fail(error)) &&
        (S_ISREG(status.st_mode) || os_fail_with(error, "it is not a regular file"));
    const int high = is_regular ? os_duplicate_high(fd) : -1;
    if (!is_regular || high >= 0)
        close(fd);
    if (is_regular)
        *file = describe(high >= 0 ? high : fd, &status);
    return is_regular;
}

void os_file_close(const OsFile *file)
{
    close((int)file->handle);
}

bool os_file_refresh(OsFile *file)
{
    struct stat status;
    if (!os_fd_status((int)file->handle, &status))
        return false;
    const OsFile now = describe((int)file->handle, &status);
    if (now.identity == file->identity)
        *file = now;
    return now.identity == file->identity;
}

bool os_file_lock(OsFile *file, OsError *error)
{
    if (!take_lock((int)file->handle, error))
        return false;
    if (!os_file_refresh(file))
        return os_fail_with(error, "the program has closed it");
    if (file->size == 0)
        ask_for_writes_in_place((int)file->handle);
    return true;
}

void os_file_unlock(const OsFile *file)
{
    (void)fcntl((int)file->handle, F_SETLK, &(struct flock){.l_type = F_UNLCK});
}

bool os_file_append(OsFile *file, const char *bytes, size_t size, OsError *error)
{
    if (os_write_quietly((int)file->handle, bytes, size) == size) {
        file->size += size;
        return true;
    }
    os_fail(error);
    (void)!ftruncate((int)file->handle, (off_t)file->size);
    return false;
}

char *os_file_map(const OsFile *file, uint64_t offset, size_t size, OsError *error)
{
    void *view =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, (int)file->handle, (off_t)offset);
    if (view != MAP_FAILED)
        return view;
    os_fail(error);
    return NULL;
}

void os_view_unmap(char *view, size_t size)
{
    (void)munmap(view, size);
}

void os_view_prepare(char *view, size_t start, size_t size)
{
    start -= start % (size_t)sysconf(_SC_PAGESIZE);
    (void)madvise(view + start, size - start, MADV_POPULATE_WRITE);
}
