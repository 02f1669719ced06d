/* How time grows with the number of fences, frames in flight, semaphores and exports. */
#include "semaphore_frames.h"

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

/* Each iteration has `finish` end the oldest frame, given its timeline value and its fence, and
 * then submits another. */
template <class Finish> void run_frames_in_flight(benchmark::State &state, Finish finish)
{
    Session session;
    SemaphoreFrames frames(session);
    const std::vector<VkFence> fences = session.used_fences(static_cast<size_t>(state.range()));
    for (VkFence fence : fences)
        frames.submit(fence);
    uint64_t oldest = 1;
    size_t next = 0;
    for ([[maybe_unused]] auto iteration : state) {
        finish(frames, oldest++, fences[next]);
        frames.submit(fences[next]);
        if (++next == fences.size())
            next = 0;
    }
}

void frames_in_flight(benchmark::State &state)
{
    run_frames_in_flight(state, [](SemaphoreFrames &frames, uint64_t, VkFence fence) {
        frames.session.wait_and_reset(&fence);
    });
}

void frames_in_flight_by_timeline(benchmark::State &state)
{
    run_frames_in_flight(state, [](SemaphoreFrames &frames, uint64_t value, VkFence fence) {
        frames.wait_for_timeline_and_reset(value, fence);
    });
}

void run_frames(benchmark::State &state, SemaphoreFrames &frames)
{
    VkFence fence = frames.session.fence();
    for ([[maybe_unused]] auto iteration : state) {
        frames.submit(fence);
        frames.session.wait_and_reset(&fence);
    }
}

/* The other semaphores have each been signaled, by work that nobody has waited for. */
void frame_among_semaphores(benchmark::State &state)
{
    Session session;
    SemaphoreFrames frames(session), others(session, static_cast<size_t>(state.range()) + 1);
    for (int64_t i = 0; i < state.range(); i++)
        others.submit(VK_NULL_HANDLE);
    run_frames(state, frames);
}

void frame_through_semaphores(benchmark::State &state)
{
    Session session;
    SemaphoreFrames frames(session, static_cast<size_t>(state.range()) + 1);
    run_frames(state, frames);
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

/* Each batch waits for the one before, on another queue, and the first for a value that nobody has
 * submitted. So the wait for idle searches them all, and finds no deadlock. */
void search_held_batches(benchmark::State &state)
{
    Session session;
    constexpr size_t queue_count = std::extent_v<decltype(Session::queues)>;
    std::vector<VkSemaphore> timelines(queue_count + 1);
    for (VkSemaphore &timeline : timelines)
        timeline = session.semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    uint64_t value = 0;
    for ([[maybe_unused]] auto iteration : state) {
        size_t before = queue_count;
        for (size_t i = 0; i < static_cast<size_t>(state.range()); i++) {
            const size_t queue = queue_count - 1 - i % queue_count;
            const uint64_t values[] = {i ? value : value + 1, value + 1};
            const VkTimelineSemaphoreSubmitInfo both = {
                VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                nullptr,
                1,
                &values[0],
                1,
                &values[1]};
            const VkSubmitInfo batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO,
                                        &both,
                                        1,
                                        &timelines[before],
                                        &stage,
                                        0,
                                        nullptr,
                                        1,
                                        &timelines[queue]};
            check(session.vkQueueSubmit(session.queues[queue], 1, &batch, VK_NULL_HANDLE));
            before = queue;
            value++;
        }
        check(vkDeviceWaitIdle(session.device));
    }
}

} // namespace

#define SCALING(function) TIMED("scaling", function)->RangeMultiplier(10)->Range(1, 10'000)
SCALING(wait_and_reset);
SCALING(frames_in_flight);
SCALING(frames_in_flight_by_timeline);
SCALING(frame_among_semaphores);
SCALING(frame_through_semaphores);
SCALING(search_held_batches);
SCALING(import_among_exports);
