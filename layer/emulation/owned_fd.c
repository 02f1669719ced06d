#include "emulation/owned_fd.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

OwnedFd owned_fd_adopt(int fd)
{
    struct stat status = {0};
    (void)fstat(fd, &status);
    (void)fcntl(fd, F_SETFD, FD_CLOEXEC);
    return (OwnedFd){.held = true, .number = fd, .device = status.st_dev, .inode = status.st_ino};
}

int owned_fd_get(const OwnedFd *fd)
{
    struct stat status;
    if (!fd->held || fstat(fd->number, &status) != 0)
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
