#include "harness/handles.hpp"

#include "harness/gpu.hpp"

#ifndef _WIN32
#include <fcntl.h>
#include <unistd.h>
#endif

namespace harness
{

std::set<RawHandle> open_handles()
{
    std::set<RawHandle> open;
    for (int number = 0; number < 4096; number++) {
#ifdef _WIN32
        RawHandle handle = LongToHandle(4 * number);
#else
        const RawHandle handle = number;
#endif
        if (is_open(handle))
            open.insert(handle);
    }
    return open;
}

#ifdef _WIN32

bool is_open(RawHandle handle)
{
    DWORD flags = 0;
    return GetHandleInformation(handle, &flags);
}

#else

bool is_open(RawHandle handle)
{
    return fcntl(handle, F_GETFD) != -1;
}

int poll_events(const Handle &fd, uint64_t timeout)
{
    pollfd entry = {fd.get(), POLLIN, 0};
    poll(&entry, 1, static_cast<int>(timeout / 1'000'000));
    return entry.revents;
}

bool is_signaled(const Handle &fd)
{
    return poll_events(fd) & POLLIN;
}

bool becomes_signaled(const Handle &fd)
{
    return poll_events(fd, long_timeout) & POLLIN;
}

Pipe::Pipe()
{
    int ends[2] = {no_handle, no_handle};
    EXPECT_EQ(pipe2(ends, O_CLOEXEC), 0);
    read_end = Handle(ends[0]);
    write_end = Handle(ends[1]);
}

ScopedLimit::ScopedLimit(int resource, rlim_t value) : resource_(resource)
{
    getrlimit(resource, &before_);
    const rlimit changed = {value, before_.rlim_max};
    EXPECT_EQ(setrlimit(resource, &changed), 0);
}

std::vector<Handle> hoard_fds(size_t spare)
{
    std::vector<Handle> hoard;
    for (int fd = 0; (fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)) >= 0;)
        hoard.emplace_back(fd);
    hoard.resize(hoard.size() - spare);
    return hoard;
}

#endif

} // namespace harness
