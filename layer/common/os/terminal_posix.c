#include "os/terminal.h"

#include "os/status_posix.h"

#include <sys/ioctl.h>

static int fd_of(Stream stream)
{
    return stream == STREAM_OUTPUT ? STDOUT_FILENO : STDERR_FILENO;
}

uint64_t os_terminal_identity(Stream stream)
{
    struct stat status;
    return os_fd_status(fd_of(stream), &status) && S_ISCHR(status.st_mode)
               ? os_status_inode(&status)
               : 0;
}

OsTerminal os_terminal(Stream stream)
{
    const uint64_t identity = os_terminal_identity(stream);
    struct winsize size;
    if (!identity || ioctl(fd_of(stream), TIOCGWINSZ, &size) != 0 || size.ws_col == 0)
        return (OsTerminal){0};
    return (OsTerminal){identity, size.ws_col};
}
