#define _GNU_SOURCE
#include "compositor.h"

#include "renderer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* Room for the one fd that travels with a message. */
typedef union Attachment {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(sizeof(int))];
} Attachment;

static void send_fd(int socket, int fd)
{
    Attachment attachment = {.bytes = {0}};
    struct iovec data = {.iov_base = "f", .iov_len = 1};
    struct msghdr message = {.msg_iov = &data, .msg_iovlen = 1};
    if (fd != ALREADY_SIGNALED) {
        attachment.header = (struct cmsghdr){
            .cmsg_len = CMSG_LEN(sizeof fd), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
        memcpy(attachment.bytes + CMSG_LEN(0), &fd, sizeof fd);
        message.msg_control = &attachment;
        message.msg_controllen = sizeof attachment;
    }
    sendmsg(socket, &message, MSG_NOSIGNAL);
}

/* False once the other process has gone. */
static bool receive_fd(int socket, int *fd)
{
    char byte;
    Attachment attachment;
    struct iovec data = {.iov_base = &byte, .iov_len = 1};
    struct msghdr message = {.msg_iov = &data,
                             .msg_iovlen = 1,
                             .msg_control = &attachment,
                             .msg_controllen = sizeof attachment};
    *fd = ALREADY_SIGNALED;
    if (recvmsg(socket, &message, MSG_CMSG_CLOEXEC) != 1)
        return false;
    if (CMSG_FIRSTHDR(&message))
        memcpy(fd, attachment.bytes + CMSG_LEN(0), sizeof *fd);
    return true;
}

/* The import takes the fd, and the reset gives the fence its own payload back. */
static void wait_for_frame(const Renderer *renderer, VkFence fence, int sync_fd)
{
    const VkImportFenceFdInfoKHR import = {.sType = VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR,
                                           .fence = fence,
                                           .flags = VK_FENCE_IMPORT_TEMPORARY_BIT,
                                           .handleType = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,
                                           .fd = sync_fd};
    CHECK(LOAD(renderer, vkImportFenceFdKHR)(renderer->device, &import));
    CHECK(vkWaitForFences(renderer->device, 1, &fence, VK_TRUE, UINT64_MAX));
    CHECK(vkResetFences(renderer->device, 1, &fence));
}

bool compositor_receive(int *fd)
{
    return send(STDIN_FILENO, "r", 1, MSG_NOSIGNAL) == 1 && receive_fd(STDIN_FILENO, fd);
}

int compositor_main(void)
{
    const Renderer renderer = renderer_create(WITH_FENCE_FDS);
    const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence;
    CHECK(vkCreateFence(renderer.device, &info, NULL, &fence));
    renderer_name(&renderer, VK_OBJECT_TYPE_FENCE, (uint64_t)fence, "client's frame");

    int sync_fd;
    while (compositor_receive(&sync_fd))
        wait_for_frame(&renderer, fence, sync_fd);

    vkDestroyFence(renderer.device, fence, NULL);
    renderer_destroy(&renderer);
    return EXIT_SUCCESS;
}

Compositor compositor_start(const char *program, const char *mode)
{
    int ends[2] = {-1, -1};
    const bool connected = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0;
    const Compositor compositor = {connected ? fork() : -1, ends[0]};
    if (compositor.process == 0) {
        dup2(ends[1], STDIN_FILENO);
        execlp(program, COMPOSITOR_NAME, mode, (char *)NULL);
        _exit(EXIT_FAILURE);
    }
    close(ends[1]);
    if (!compositor_wait(&compositor)) {
        fputs("handoff: the compositor did not start\n", stderr);
        exit(EXIT_FAILURE);
    }
    return compositor;
}

bool compositor_stop(const Compositor *compositor)
{
    int status;
    close(compositor->socket);
    return waitpid(compositor->process, &status, 0) == compositor->process && status == 0;
}

void compositor_send(const Compositor *compositor, int fd)
{
    send_fd(compositor->socket, fd);
}

bool compositor_wait(const Compositor *compositor)
{
    char ready;
    return read(compositor->socket, &ready, 1) == 1;
}
