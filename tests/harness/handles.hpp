/* Looking at the process's fds and NT handles, and making them scarce. */
#pragma once

#include "harness/system.hpp"

#include <set>
#include <vector>
#ifndef _WIN32
#include <poll.h>
#include <sys/resource.h>
#endif

namespace harness
{

bool is_open(RawHandle handle);
/* Among the first 4,096. It needs no spare fd. */
std::set<RawHandle> open_handles();

#ifndef _WIN32
/* What poll() reports when asked for POLLIN. The timeout is in nanoseconds. */
int poll_events(const Handle &fd, uint64_t timeout = 0);
/* As poll() sees a sync fd: now, or within long_timeout. False for -1. */
bool is_signaled(const Handle &fd);
bool becomes_signaled(const Handle &fd);

struct Pipe {
    Pipe();
    Handle read_end, write_end;
};

/* Sets one of the process's resource limits until the end of the scope. */
class ScopedLimit
{
public:
    ScopedLimit(int resource, rlim_t value);
    ~ScopedLimit() { setrlimit(resource_, &before_); }
    ScopedLimit(const ScopedLimit &) = delete;
    ScopedLimit &operator=(const ScopedLimit &) = delete;

private:
    int resource_;
    rlimit before_{};
};

/* Takes every free fd number but `spare` of the highest, which is where the layers keep their own.
 * Lower RLIMIT_NOFILE first. */
std::vector<Handle> hoard_fds(size_t spare);
#endif

} // namespace harness
