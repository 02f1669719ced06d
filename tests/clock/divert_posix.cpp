/* Linked into a test, or preloaded, this takes the place of the C library's clock_gettime(). */
#include "clock/divert.hpp"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

namespace harness
{

void divert_clock() noexcept
{
    const char *path = std::getenv(clock_variable);
    if (!path)
        return;
    const int fd = open(path, O_RDWR | O_CLOEXEC);
    void *view = mmap(nullptr, sizeof(ClockFile), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (view == MAP_FAILED) {
        std::perror(path);
        std::abort();
    }
    close(fd);
    diverted_clock = static_cast<ClockFile *>(view);
}

void restore_clock()
{
    munmap(diverted_clock.exchange(nullptr), sizeof(ClockFile));
}

[[maybe_unused]] static const bool diverted_at_start = (divert_clock(), true);

static bool is_in_validation_layer_or_launcher(const void *code)
{
    Dl_info module{};
    if (!dladdr(code, &module))
        return false;
    const char *name = basename(module.dli_fname);
    return std::strcmp(name, "libVkLayer_fencewatch_validation.so") == 0 ||
           std::strcmp(name, "fencewatch") == 0;
}

} // namespace harness

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the C library's are reserved
extern "C" int clock_gettime(clockid_t id, timespec *now) noexcept
{
    static const auto real =
        reinterpret_cast<decltype(&clock_gettime)>(dlsym(RTLD_NEXT, "clock_gettime"));
    harness::ClockFile *clock = harness::diverted_clock;
    if (!clock || id != CLOCK_MONOTONIC ||
        !harness::is_in_validation_layer_or_launcher(__builtin_return_address(0)))
        return real(id, now);
    const uint64_t time = clock->read_microseconds();
    *now = {static_cast<time_t>(time / 1'000'000), static_cast<long>(time % 1'000'000 * 1000)};
    return 0;
}
