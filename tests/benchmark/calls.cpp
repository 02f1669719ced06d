/* The time of fence calls on the null driver. */
#include "semaphore_frames.h"

#include <unistd.h>

namespace
{

/* Google Benchmark calls each function many times, so what is slow to set up is kept. It is never
 * destroyed, because the Khronos layer's own statics would be gone by then. */
Session &session()
{
    static auto *const kept = new Session;
    return *kept;
}

struct Crowd {
    Session session;
    std::vector<VkFence> fences = session.used_fences(large_count(200'000));
    size_t next = 0;
};

Crowd &crowd()
{
    static auto *const kept = new Crowd;
    return *kept;
}

void run_cycles(benchmark::State &state, const Session &on, VkFence fence)
{
    const auto queue = static_cast<uint32_t>(state.thread_index());
    for ([[maybe_unused]] auto iteration : state)
        on.cycle(fence, queue);
}

void cycle(benchmark::State &state)
{
    run_cycles(state, session(), session().fence());
}

void cycle_two_threads(benchmark::State &state)
{
    static const std::vector<VkFence> fences = session().used_fences(2);
    run_cycles(state, session(), fences[static_cast<size_t>(state.thread_index())]);
}

void cycle_shareable(benchmark::State &state)
{
    run_cycles(state, session(), session().fence(opaque_fd));
}

VkFence shared_fence()
{
    VkFence fence = session().fence(opaque_fd);
    close(session().export_fd(fence, opaque_fd));
    return fence;
}

void cycle_shared(benchmark::State &state)
{
    run_cycles(state, session(), shared_fence());
}

void run_frames(benchmark::State &state, VkFence fence)
{
    SemaphoreFrames frames(session());
    for ([[maybe_unused]] auto iteration : state) {
        frames.submit(fence);
        frames.session.wait_and_reset(&fence);
    }
}

void semaphore_frame(benchmark::State &state)
{
    run_frames(state, session().fence());
}

void semaphore_frame_shared(benchmark::State &state)
{
    run_frames(state, shared_fence());
}

void semaphore_frame_by_timeline(benchmark::State &state)
{
    SemaphoreFrames frames(session());
    VkFence fence = session().fence();
    for ([[maybe_unused]] auto iteration : state)
        frames.wait_for_timeline_and_reset(frames.submit(fence), fence);
}

void cycle_one_of_many(benchmark::State &state)
{
    run_cycles(state, crowd().session, crowd().fences[crowd().fences.size() / 2]);
}

void cycle_each_of_many(benchmark::State &state)
{
    Crowd &all = crowd();
    for ([[maybe_unused]] auto iteration : state) {
        all.session.cycle(all.fences[all.next]);
        if (++all.next == all.fences.size())
            all.next = 0;
    }
}

void run_status(benchmark::State &state, VkFence fence)
{
    const Session &on = session();
    for ([[maybe_unused]] auto iteration : state)
        benchmark::DoNotOptimize(on.vkGetFenceStatus(on.device, fence));
}

void status_signaled(benchmark::State &state)
{
    VkFence fence = session().fence();
    session().submit(fence);
    check(session().vkWaitForFences(session().device, 1, &fence, VK_TRUE, UINT64_MAX));
    run_status(state, fence);
}

void status_unsignaled(benchmark::State &state)
{
    run_status(state, session().fence());
}

void create_destroy(benchmark::State &state)
{
    const Session &on = session();
    const auto info = structure<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
    for ([[maybe_unused]] auto iteration : state) {
        VkFence fence = VK_NULL_HANDLE;
        check(on.vkCreateFence(on.device, &info, nullptr, &fence));
        on.vkDestroyFence(on.device, fence, nullptr);
    }
}

void sync_fd_handover(benchmark::State &state)
{
    Session &on = session();
    VkFence producer = on.fence(sync_fd), consumer = on.fence();
    for ([[maybe_unused]] auto iteration : state) {
        on.submit(producer);
        on.import_fd(consumer, sync_fd, on.export_fd(producer, sync_fd));
        on.wait_and_reset(&consumer);
    }
    check(vkDeviceWaitIdle(on.device));
}

void semaphore_handover(benchmark::State &state)
{
    run_semaphore_handovers(state, session());
}

} // namespace

TIMED("calls", cycle);
TIMED("calls", cycle_two_threads)->Threads(2);
TIMED("calls", cycle_shareable);
TIMED("calls", cycle_shared);
TIMED("calls", semaphore_frame);
TIMED("calls", semaphore_frame_shared);
TIMED("calls", semaphore_frame_by_timeline);
TIMED("calls", status_signaled);
TIMED("calls", status_unsignaled);
TIMED("calls", create_destroy);
TIMED("calls", sync_fd_handover);
TIMED("calls", semaphore_handover);
TIMED("crowd", cycle_one_of_many);
TIMED("crowd", cycle_each_of_many);
