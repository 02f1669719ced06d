/* How time grows with the number of fences and of exports. */
#include "session.h"

#include <sys/eventfd.h>
#include <unistd.h>

namespace
{

/* The fences are submitted inside the timing, which stopping the clock would disturb more. */
void wait_and_reset(benchmark::State &state)
{
    Session session;
    const std::vector<VkFence> fences = session.used_fences(static_cast<size_t>(state.range()));
    for ([[maybe_unused]] auto iteration : state) {
        for (VkFence fence : fences)
            session.submit(fence);
        session.wait_and_reset(fences.data(), static_cast<uint32_t>(fences.size()));
    }
}

/* The worst case: an fd that matches none of the exports, whose fences are all alive. */
void import_among_exports(benchmark::State &state)
{
    static auto *const session = new Session;
    static int64_t exports = 0;
    for (; exports < state.range(); exports++)
        close(session->export_fd(session->fence(opaque_fd), opaque_fd));

    VkFence importer = session->fence();
    const int stranger = eventfd(0, EFD_CLOEXEC);
    for ([[maybe_unused]] auto iteration : state)
        session->import_fd(importer, opaque_fd, dup(stranger));
    close(stranger);
}

} // namespace

#define SCALING(function)                                                                          \
    BENCHMARK(function)                                                                            \
        ->Name("scaling/" #function)                                                               \
        ->UseRealTime()                                                                            \
        ->RangeMultiplier(10)                                                                      \
        ->Range(1, 10'000)
SCALING(wait_and_reset);
SCALING(import_among_exports);
