/* Frames that share their fences and semaphores, for measuring the emulation layer on lavapipe. */
#include "semaphore_frames.h"

#include <cstring>
#include <sys/socket.h>
#include <unistd.h>

namespace
{

/* Never destroyed: see calls.cpp. */
Session &session()
{
    static auto *const kept = new Session(Session::lavapipe);
    return *kept;
}

void run_frames(benchmark::State &state, VkFence fence)
{
    SemaphoreFrames frames(session());
    for ([[maybe_unused]] auto iteration : state) {
        frames.submit(fence);
        frames.session.wait_and_reset(&fence);
    }
}

void private_frame(benchmark::State &state)
{
    run_frames(state, session().fence());
}

void shared_frame(benchmark::State &state)
{
    VkFence fence = session().fence(opaque_fd);
    close(session().export_fd(fence, opaque_fd));
    run_frames(state, fence);
}

void sync_fd_frame(benchmark::State &state)
{
    Session &on = session();
    SemaphoreFrames frames(on);
    VkFence producer = on.fence(sync_fd), consumer = on.fence();
    for ([[maybe_unused]] auto iteration : state) {
        frames.submit(producer);
        on.import_fd(consumer, sync_fd, on.export_fd(producer, sync_fd));
        on.wait_and_reset(&consumer);
    }
    check(vkDeviceWaitIdle(on.device));
}

void private_semaphore(benchmark::State &state)
{
    VkSemaphore semaphore = session().semaphore();
    run_two_submits(state, session(), semaphore, semaphore, [] {});
}

void sync_fd_semaphore(benchmark::State &state)
{
    run_semaphore_handovers(state, session());
}

/* One byte on a socket, and perhaps an fd with it. */
class Message
{
public:
    Message()
    {
        header.msg_iov = &data;
        header.msg_iovlen = 1;
        header.msg_control = control;
        header.msg_controllen = sizeof control;
    }

    /* Closes `fd`, unless it is -1 for none. */
    void send(int socket, int fd = -1)
    {
        cmsghdr *rights = CMSG_FIRSTHDR(&header);
        rights->cmsg_len = CMSG_LEN(sizeof fd);
        rights->cmsg_level = SOL_SOCKET;
        rights->cmsg_type = SCM_RIGHTS;
        std::memcpy(CMSG_DATA(rights), &fd, sizeof fd);
        if (fd < 0)
            header.msg_controllen = 0;
        if (sendmsg(socket, &header, 0) != 1)
            give_up("Cannot write to the other process");
        if (fd >= 0)
            close(fd);
    }

    /* Returns false once the other process has closed its end. */
    bool receive(int socket) { return recvmsg(socket, &header, 0) == 1; }

    int fd()
    {
        int received = -1;
        if (const cmsghdr *rights = CMSG_FIRSTHDR(&header))
            std::memcpy(&received, CMSG_DATA(rights), sizeof received);
        return received;
    }

private:
    char byte = 0;
    iovec data = {&byte, 1};
    alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
    msghdr header{};
};

/* Waits for each sync fd that it is sent, and answers each message. */
[[noreturn]] void be_consumer(int socket)
{
    VkFence fence = session().fence();
    for (;;) {
        Message message;
        if (!message.receive(socket))
            _exit(0);
        if (message.fd() >= 0) {
            session().import_fd(fence, sync_fd, message.fd());
            session().wait_and_reset(&fence);
        }
        Message().send(socket);
    }
}

/* Must be called before this process uses Vulkan, whose threads a child would lack. */
int socket_to_consumer()
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0)
        give_up("Cannot make a socket");
    const pid_t child = fork();
    if (child < 0)
        give_up("Cannot start a process");
    close(ends[child == 0 ? 0 : 1]);
    if (child == 0)
        be_consumer(ends[1]);
    return ends[0];
}

void ask_consumer(int socket, int fd)
{
    Message().send(socket, fd);
    if (!Message().receive(socket))
        give_up("The other process has ended");
}

/* `finish` takes the submitted fence, and returns the fd for the consumer to wait for, or -1. */
template <class Finish>
void run_hand_offs(benchmark::State &state, VkExternalFenceHandleTypeFlags types, Finish finish)
{
    static const int socket = socket_to_consumer();
    SemaphoreFrames frames(session());
    VkFence fence = session().fence(types);
    ask_consumer(socket, -1);
    for ([[maybe_unused]] auto iteration : state) {
        frames.submit(fence);
        ask_consumer(socket, finish(fence));
    }
    check(vkDeviceWaitIdle(session().device));
}

/* What a program does when it has no external fences. */
void hand_off_after_waiting(benchmark::State &state)
{
    run_hand_offs(state, 0, [](VkFence fence) {
        session().wait_and_reset(&fence);
        return -1;
    });
}

void hand_off_by_sync_fd(benchmark::State &state)
{
    run_hand_offs(state, sync_fd,
                  [](VkFence fence) { return session().export_fd(fence, sync_fd); });
}

} // namespace

TIMED("sharing", private_frame);
TIMED("sharing", shared_frame);
TIMED("sharing", sync_fd_frame);
TIMED("sharing", private_semaphore);
TIMED("sharing", sync_fd_semaphore);
/* Each of these needs a fresh process. */
TIMED("processes", hand_off_after_waiting);
TIMED("processes", hand_off_by_sync_fd);
