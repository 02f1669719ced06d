#include "os/fd_identity.h"

#include "os/hash.h"
#include "os/status_posix.h"

#include <ctype.h>
#include <linux/sync_file.h>
#include <stdbool.h>
#include <string.h>
#include <sys/ioctl.h>

enum {
    LONGEST_NAME = sizeof(((struct sync_file_info *)NULL)->name) - 1
};

/* The kernel names a sync file "<driver>-<timeline><context>-<sequence number>". The name does not
 * tell it from others if it was cut short, if the program chose it when it merged two files, or if
 * the file holds the stub that stands for any finished work. */
uint64_t os_sync_file_identity(const char *name)
{
    const char *dash = strrchr(name, '-');
    const bool numbered = dash && dash > name && isdigit((unsigned char)dash[-1]) && dash[1] &&
                          dash[1 + strspn(dash + 1, "0123456789")] == '\0';
    if (!numbered || strlen(name) >= LONGEST_NAME || strcmp(dash, "-0") == 0 ||
        strncmp(name, "stub-", strlen("stub-")) == 0)
        return 0;
    return XXH64(name, strlen(name), 0);
}

/* An emulated sync fd is a socket, and a software driver's opaque fd a file in memory. Each has an
 * inode of its own, whereas sync files and DRM syncobjs all share one. */
static uint64_t inode_identity(int fd)
{
    struct stat status;
    if (!os_fd_status(fd, &status) ||
        !(S_ISSOCK(status.st_mode) || S_ISFIFO(status.st_mode) || S_ISREG(status.st_mode)))
        return 0;
    return XXH64(&status.st_ino, sizeof status.st_ino, status.st_dev);
}

uint64_t os_fd_identity(int fd)
{
    struct sync_file_info info = {0};
    if (ioctl(fd, SYNC_IOC_FILE_INFO, &info) != 0)
        return inode_identity(fd);
    info.name[LONGEST_NAME] = '\0';
    return os_sync_file_identity(info.name);
}
