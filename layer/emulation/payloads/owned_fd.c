#include "emulation/payloads/owned_fd.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/sync_file.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    HIGH_NUMBER = 512
};

static int move_high(int fd)
{
    struct rlimit limit = {0};
    (void)getrlimit(RLIMIT_NOFILE, &limit);
    int lowest = limit.rlim_cur / 2 < HIGH_NUMBER ? (int)(limit.rlim_cur / 2) : HIGH_NUMBER;
    int moved = fcntl(fd, F_DUPFD_CLOEXEC, lowest);
    if (moved < 0)
        moved = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    if (moved < 0) {
        (void)fcntl(fd, F_SETFD, FD_CLOEXEC);
        return fd;
    }
    (void)close(fd);
    return moved;
}

OwnedFd owned_fd_take(int fd)
{
    fd = move_high(fd);
    struct stat status = {0};
    (void)fstat(fd, &status);
    return (OwnedFd){.held = true, .number = fd, .device = status.st_dev, .inode = status.st_ino};
}

bool fd_is_sync_file(int fd)
{
    struct sync_file_info info = {0};
    return ioctl(fd, SYNC_IOC_FILE_INFO, &info) == 0;
}

int owned_fd_get(const OwnedFd *fd)
{
    struct stat status;
    if (!fd->held || fstat(fd->number, &status) != 0 ||
        (fd->sync_file && !fd_is_sync_file(fd->number)))
        return -1;
    return status.st_dev == fd->device && status.st_ino == fd->inode ? fd->number : -1;
}

VkResult owned_fd_duplicate(const OwnedFd *fd, int *duplicate)
{
    *duplicate = fcntl(owned_fd_get(fd), F_DUPFD_CLOEXEC, 0);
    return *duplicate >= 0 ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

void owned_fd_close(OwnedFd *fd)
{
    int number = owned_fd_get(fd);
    if (number >= 0)
        (void)close(number);
    fd->held = false;
}

VkResult owned_fd_error(void)
{
    return errno == EMFILE || errno == ENFILE ? VK_ERROR_TOO_MANY_OBJECTS
                                              : VK_ERROR_OUT_OF_HOST_MEMORY;
}
