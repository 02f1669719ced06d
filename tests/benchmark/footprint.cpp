/* Start-up time and memory. Each of these needs a fresh process, and runs once in it. */
#include "semaphore_frames.h"

#include <optional>
#include <sys/prctl.h>
#include <unistd.h>

namespace
{

/* Includes loading the layer's library. */
void start_up(benchmark::State &state)
{
    std::optional<Session> session;
    for ([[maybe_unused]] auto iteration : state)
        session.emplace();
    session.value().used_fences(1);
    state.counters["bytes"] = resident_bytes();
}

/* Reports how much memory `work` leaves in use, divided by `count`. */
template <class Work> void measure_growth(benchmark::State &state, double count, Work work)
{
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0); /* or memory could grow by 2 MB at a time */
    const double before = private_bytes();
    for ([[maybe_unused]] auto iteration : state)
        work();
    state.counters["bytes"] = (private_bytes() - before) / count;
}

void per_fence(benchmark::State &state)
{
    const size_t count = large_count(100'000);
    Session session;
    session.used_fences(1);
    measure_growth(state, count, [&] { session.used_fences(count); });
}

/* The growth over `count` steps, after a few have filled whatever is bounded. */
template <class Step> void measure_steps(benchmark::State &state, size_t count, Step step)
{
    const auto repeat = [&](size_t times) {
        for (size_t i = 0; i < times; i++)
            step();
    };
    repeat(10'000);
    measure_growth(state, 1, [&] { repeat(large_count(count)); });
}

void many_cycles(benchmark::State &state)
{
    Session session;
    VkFence plain = session.fence(), shareable = session.fence(opaque_fd);
    measure_steps(state, 10'000'000, [&] {
        session.cycle(plain);
        session.cycle(shareable);
    });
}

/* For tracing. The trace is written through mappings of its file, so those count too. */
void many_calls(benchmark::State &state)
{
    Session session;
    VkFence fence = session.fence();
    session.cycle(fence);
    const double before = resident_bytes();
    measure_steps(state, 10'000'000 / 3, [&] { session.cycle(fence); });
    state.counters["bytes"] = resident_bytes() - before;
}

void many_frames(benchmark::State &state)
{
    Session session;
    SemaphoreFrames frames(session);
    VkFence fence = session.fence(opaque_fd);
    measure_steps(state, 10'000'000, [&] {
        frames.submit(fence);
        session.wait_and_reset(&fence);
    });
}

void many_frames_by_timeline(benchmark::State &state)
{
    Session session;
    SemaphoreFrames frames(session);
    VkFence fence = session.fence();
    measure_steps(state, 10'000'000,
                  [&] { frames.wait_for_timeline_and_reset(frames.submit(fence), fence); });
}

void many_frames_never_waited_for(benchmark::State &state)
{
    Session session;
    SemaphoreFrames frames(session);
    measure_steps(state, 10'000'000, [&] { frames.submit(VK_NULL_HANDLE); });
}

void many_sync_exports(benchmark::State &state)
{
    Session session;
    VkFence fence = session.fence(sync_fd);
    measure_steps(state, 1'000'000, [&] {
        session.submit(fence);
        close(session.export_fd(fence, sync_fd));
    });
}

void many_opaque_exports(benchmark::State &state)
{
    Session session;
    VkFence fence = session.fence(opaque_fd);
    measure_steps(state, 100'000, [&] { close(session.export_fd(fence, opaque_fd)); });
}

} // namespace

#define ONCE(function) BENCHMARK(function)->Name("once/" #function)->Iterations(1)->UseRealTime()
ONCE(start_up);
ONCE(per_fence);
ONCE(many_cycles);
ONCE(many_calls);
ONCE(many_frames);
ONCE(many_frames_by_timeline);
ONCE(many_frames_never_waited_for);
ONCE(many_sync_exports);
ONCE(many_opaque_exports);
