#include "emulation/payloads/sync_fd.h"

#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* A sync fd is known by its abstract socket name. It never listens, so nobody can connect to it. */
static const char NAME_PREFIX[] = "fencewatch-sync-";

VkResult sync_fd_create(int *fd, SyncFd *trigger)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return owned_fd_error();
    *trigger = owned_fd_take(ends[1]);
    struct sockaddr_un name = {.sun_family = AF_UNIX};
    (void)snprintf(name.sun_path + 1, sizeof name.sun_path - 1, "%s%d-%" PRIu64, NAME_PREFIX,
                   (int)getpid(), trigger->inode);
    if (bind(ends[0], (struct sockaddr *)&name, sizeof name) != 0) {
        (void)close(ends[0]);
        owned_fd_close(trigger);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    *fd = ends[0];
    return VK_SUCCESS;
}

bool sync_fd_is_emulated(int fd)
{
    struct sockaddr_un name = {0};
    socklen_t size = sizeof name;
    return getsockname(fd, (struct sockaddr *)&name, &size) == 0 && name.sun_family == AF_UNIX &&
           name.sun_path[0] == '\0' &&
           memcmp(name.sun_path + 1, NAME_PREFIX, sizeof NAME_PREFIX - 1) == 0;
}

/* Closing the trigger would add POLLHUP to POLLIN, which a sync file never does. So it is sent
 * through itself, and lives on in the sync fd's queue until that is closed.
 *
 * The message makes the sync fd readable a moment before the end of file does, and nothing can be
 * sent after that. It is long so that a read() in between cannot empty the queue. The kernel queues
 * up to 32 KiB in one piece. */
static void send_to_peer(int trigger)
{
    union {
        struct cmsghdr header;
        char bytes[CMSG_SPACE(sizeof trigger)];
    } control;
    memset(&control, 0, sizeof control);
    control.header.cmsg_len = CMSG_LEN(sizeof trigger);
    control.header.cmsg_level = SOL_SOCKET;
    control.header.cmsg_type = SCM_RIGHTS;
    memcpy(control.bytes + CMSG_LEN(0), &trigger, sizeof trigger);
    static char filler[16 * 1024];
    struct iovec data = {.iov_base = filler, .iov_len = sizeof filler};
    struct msghdr message = {.msg_iov = &data,
                             .msg_iovlen = 1,
                             .msg_control = &control,
                             .msg_controllen = sizeof control};
    (void)sendmsg(trigger, &message, MSG_DONTWAIT | MSG_NOSIGNAL);
}

void sync_fd_fire(SyncFd *trigger)
{
    int fd = owned_fd_get(trigger);
    trigger->held = false;
    if (fd < 0)
        return;
    send_to_peer(fd);
    /* End of file keeps it readable after a read(), even if a forked child has the trigger too. */
    (void)shutdown(fd, SHUT_WR);
    (void)close(fd);
}

bool sync_fd_wait(const SyncFd *fd, uint64_t nanoseconds)
{
    struct pollfd readable = {.fd = owned_fd_get(fd), .events = POLLIN};
    struct timespec timeout = {.tv_sec = (time_t)(nanoseconds / 1000000000),
                               .tv_nsec = (long)(nanoseconds % 1000000000)};
    return readable.fd < 0 || ppoll(&readable, 1, &timeout, NULL) > 0;
}
