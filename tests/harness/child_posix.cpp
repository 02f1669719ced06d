#include "harness/child.hpp"

#include <cerrno>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

namespace harness
{
namespace
{

void require_peer(ssize_t transferred)
{
    if (transferred <= 0)
        throw std::runtime_error("the other process has gone");
}

/* One byte, with room for one fd. */
struct FdMessage {
    char byte = 0;
    iovec data = {&byte, 1};
    alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
    msghdr header = {nullptr, 0, &data, 1, control, sizeof control, 0};
};

pid_t spawn_self(const std::string &name, const std::vector<int> &fds)
{
    std::vector<std::string> words = {std::filesystem::read_symlink("/proc/self/exe"), child_flag,
                                      name};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (const int fd : fds) {
        posix_spawn_file_actions_adddup2(&actions, fd, fd); /* clears close-on-exec */
        words.push_back(std::to_string(fd));
    }
    std::vector<char *> arguments(words.size() + 1);
    for (size_t i = 0; i < words.size(); i++)
        arguments[i] = words[i].data();

    pid_t pid = 0;
    const int error = posix_spawn(&pid, arguments[0], &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        throw std::system_error(error, std::generic_category(), "posix_spawn");
    return pid;
}

} // namespace

void Peer::write(const void *bytes, size_t size)
{
    if (size > 0)
        require_peer(TEMP_FAILURE_RETRY(::send(output_.get(), bytes, size, MSG_NOSIGNAL)));
}

void Peer::read(void *bytes, size_t size)
{
    if (size > 0)
        require_peer(TEMP_FAILURE_RETRY(recv(input_.get(), bytes, size, MSG_WAITALL)));
}

void Peer::send_handle(const Handle &handle)
{
    const int fd = handle.get();
    FdMessage message;
    if (fd == no_handle) { /* a signaled sync fd */
        write(&message.byte, 1);
        return;
    }
    cmsghdr *rights = CMSG_FIRSTHDR(&message.header);
    rights->cmsg_level = SOL_SOCKET;
    rights->cmsg_type = SCM_RIGHTS;
    rights->cmsg_len = CMSG_LEN(sizeof fd);
    std::memcpy(CMSG_DATA(rights), &fd, sizeof fd);
    require_peer(TEMP_FAILURE_RETRY(sendmsg(output_.get(), &message.header, MSG_NOSIGNAL)));
}

Handle Peer::receive_handle()
{
    FdMessage message;
    require_peer(TEMP_FAILURE_RETRY(recvmsg(input_.get(), &message.header, MSG_CMSG_CLOEXEC)));
    int fd = no_handle;
    if (const cmsghdr *rights = CMSG_FIRSTHDR(&message.header))
        std::memcpy(&fd, CMSG_DATA(rights), sizeof fd);
    return Handle(fd);
}

Parent::Parent(const std::vector<uint64_t> &handles)
{
    output_ = Handle(static_cast<int>(handles.at(0))).duplicate();
    input_ = output_.duplicate();
    for (size_t i = 1; i < handles.size(); i++)
        inherited.emplace_back(static_cast<int>(handles[i]));
}

Child::Child(const std::string &name, const std::vector<RawHandle> &inherited)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        throw std::system_error(errno, std::generic_category(), "socketpair");
    const Handle far_end(ends[1]);
    output_ = Handle(ends[0]);
    input_ = output_.duplicate();

    std::vector<int> fds = {far_end.get()};
    fds.insert(fds.end(), inherited.begin(), inherited.end());
    id_ = static_cast<uint32_t>(spawn_self(name, fds));
}

int Child::wait()
{
    shutdown(output_.get(), SHUT_WR);
    running_ = false;
    int status = 0;
    if (TEMP_FAILURE_RETRY(waitpid(static_cast<pid_t>(id_), &status, 0)) < 0)
        return -1;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

void Child::kill()
{
    if (!running_)
        return;
    ::kill(static_cast<pid_t>(id_), SIGKILL);
    wait();
}

} // namespace harness
