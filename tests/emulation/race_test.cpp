/* Linux: what the program may do while a queue command is still in the driver, or the driver is
 * behind. The scripted driver runs each `after` action inside the call, as another thread could. */
#include "semaphores.hpp"

#include <chrono>
#include <thread>

using namespace emulation_test;
using scripted::driver;

namespace
{

constexpr VkResult refusal = VK_ERROR_OUT_OF_DEVICE_MEMORY;

const std::pair<Via, const char *> queue_commands[] = {{Via::submit, "vkQueueSubmit"},
                                                       {Via::submit2, "vkQueueSubmit2"},
                                                       {Via::sparse, "vkQueueBindSparse"}};

/* The scripted driver has semaphore fds of its own. To have emulated ones, it imports lavapipe's.
 */
Options with_common_uuids(Options options)
{
    return options.with_emulation_setting("device_uuid", std::string(32, '1'))
        .with_emulation_setting("driver_uuid", std::string(32, '2'));
}

class Race : public testing::Test
{
protected:
    /* Two emulated semaphores that share a payload. */
    struct Twins {
        VkSemaphore ours, alias;
    };

    Twins binaries()
    {
        const Handle fd = source.export_semaphore(source.binary(), by_reference);
        return {gpu.imported(by_reference, fd.duplicate()),
                gpu.imported(by_reference, fd.duplicate())};
    }

    Twins timelines()
    {
        const Handle fd = source.export_semaphore(source.timeline(), by_reference);
        return {gpu.imported_timeline(fd.duplicate()), gpu.imported_timeline(fd.duplicate())};
    }

    /* Submits the batches and then a plain timeline's signal. `action` runs once the host has seen
     * that signal, before the command returns. */
    void once_seen(std::vector<Batch> batches, const std::function<void()> &action,
                   const std::pair<Via, const char *> &command, VkFence fence = VK_NULL_HANDLE)
    {
        SCOPED_TRACE(command.second);
        const Point done = {gpu.timeline_semaphore(), 1};
        batches.push_back(signals({done}));
        bool ran = false;
        driver().after(command.second, [&] {
            wait_all(gpu, {done});
            action();
            ran = true;
        });
        EXPECT_EQ(enqueue(gpu, batches, fence, 0, command.first), VK_SUCCESS);
        EXPECT_TRUE(ran);
    }

    VkResult from_other_queue(const Batch &batch)
    {
        return enqueue(gpu, {batch}, VK_NULL_HANDLE, 1);
    }

    void refuse(const std::vector<Batch> &batches, VkFence fence = VK_NULL_HANDLE,
                std::function<void()> meanwhile = nullptr)
    {
        driver().fail("vkQueueSubmit", refusal);
        driver().after("vkQueueSubmit", std::move(meanwhile));
        EXPECT_EQ(enqueue(gpu, batches, fence), refusal);
    }

    void expect_unsignaled(VkSemaphore semaphore)
    {
        const StderrCapture errors;
        EXPECT_EQ(enqueue(gpu, {waits({semaphore})}), VK_ERROR_INITIALIZATION_FAILED);
    }

    /* The fence is signaled, and that must say nothing of `timeline`, which is still pending. */
    void expect_no_bearing(VkFence fence, VkSemaphore timeline)
    {
        EXPECT_EQ(gpu.status(fence), VK_SUCCESS);
        EXPECT_EQ(gpu.wait(fence), VK_SUCCESS);
        EXPECT_EQ(gpu.value(timeline), 0U);
    }

    SemaphoreGpu source{with_common_uuids(emulation_only())};
    SemaphoreGpu gpu{with_common_uuids(on_scripted_driver()).with_queues(2)};
};

/* Returns whether the layer ended a queue's wait within the time that stands for a hang. */
bool sees_a_host_signal()
{
    const auto end = std::chrono::steady_clock::now() + std::chrono::nanoseconds(long_timeout);
    while (!driver().calls("vkSignalSemaphore") && std::chrono::steady_clock::now() < end)
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return driver().calls("vkSignalSemaphore") > 0;
}

} // namespace

TEST_F(Race, SignalThatFollowsAFinishedWaitIsKept)
{
    for (const auto &command : queue_commands) {
        const Twins binary = binaries();
        gpu.signal(binary.ours);
        gpu.queue_idle();
        const auto signal_again = [&] {
            EXPECT_EQ(from_other_queue(signals({binary.alias})), VK_SUCCESS);
        };
        once_seen({waits({binary.ours})}, signal_again, command);
        EXPECT_EQ(enqueue(gpu, {waits({binary.ours})}), VK_SUCCESS) << command.second;
        gpu.queue_idle(1);
    }
}

TEST_F(Race, SignalThatFollowsAPresentsWaitIsKept)
{
    const Twins binary = binaries();
    gpu.signal(binary.ours);
    gpu.queue_idle();
    driver().after("vkQueuePresentKHR", [&] {
        driver().complete_all();
        EXPECT_EQ(from_other_queue(signals({binary.alias})), VK_SUCCESS);
    });
    EXPECT_EQ(present_image(gpu, {}, 0, {binary.ours}), VK_SUCCESS);
    EXPECT_EQ(enqueue(gpu, {waits({binary.ours})}), VK_SUCCESS);
    gpu.queue_idle(1);
}

TEST_F(Race, FinishedSignalCanBeWaitedFor)
{
    for (const auto &command : queue_commands) {
        const Twins binary = binaries();
        const auto wait = [&] { EXPECT_EQ(from_other_queue(waits({binary.alias})), VK_SUCCESS); };
        once_seen({signals({binary.ours})}, wait, command);
        expect_unsignaled(binary.ours);
    }
}

TEST_F(Race, FenceOfFinishedWorkCanBeExportedByItsOtherHolder)
{
    for (const auto &command : queue_commands) {
        const SharedPair pair(gpu);
        Handle fd;
        const auto export_it = [&] { fd = gpu.export_fd(pair.importer, sync_fd); };
        once_seen({}, export_it, command, pair.exporter);
        gpu.queue_idle();
        EXPECT_EQ(poll_events(fd), POLLIN);
        EXPECT_EQ(gpu.status(pair.exporter), VK_NOT_READY);
    }
}

TEST_F(Race, EarlierBatchShowsOnceALaterOneHas)
{
    for (const auto &command : queue_commands) {
        const Twins timeline = timelines();
        const auto poll_it = [&] {
            EXPECT_EQ(gpu.wait_on_host({{timeline.ours, 1}}, 0), VK_SUCCESS);
            EXPECT_EQ(gpu.value(timeline.alias), 1U);
        };
        once_seen({signals({{timeline.ours, 1}})}, poll_it, command);
    }
}

/* Mesa stays in such a call until the first batch's wait is over. */
TEST_F(Race, WaitEndsWhileTheDriverBlocksInItsCall)
{
    PendingWork producer;
    VkSemaphore drivers = gpu.binary();
    driver().after("vkQueueSubmit", [&] {
        producer.finish();
        EXPECT_TRUE(sees_a_host_signal());
    });
    gpu.run({waits({gpu.imported(by_copy, producer.fd())}, {drivers}), waits({drivers})});
}

TEST_F(Race, WaitForAnEarlierBatchEndsWhileTheDriverBlocksInItsCall)
{
    VkSemaphore emulated = binaries().ours;
    VkSemaphore drivers = gpu.binary();
    driver().after("vkQueueSubmit", [&] {
        driver().complete_all();
        EXPECT_TRUE(sees_a_host_signal());
    });
    gpu.run({signals({emulated}), waits({emulated}, {drivers}), waits({drivers})});
}

/* As lavapipe's is, if its thread stalls between the two. */
TEST_F(Race, FenceThatIsAheadOfItsSemaphoresShowsThem)
{
    const Twins timeline = timelines();
    VkFence fence = gpu.fence();
    const Gate stall(gpu);
    gpu.signal({timeline.ours, 1});
    gpu.run({signals({{timeline.ours, 2}})}, fence);
    gpu.signal({timeline.ours, 3});
    driver().peer_signal(fence);
    EXPECT_EQ(gpu.status(fence), VK_SUCCESS);
    EXPECT_EQ(gpu.value(timeline.alias), 2U);
}

TEST_F(Race, FenceThatIsSubmittedAgainDuringAQueryShowsNothingOfThatWork)
{
    const Twins timeline = timelines();
    VkFence fence = gpu.signaled_fence();
    driver().after("vkGetFenceStatus", [&] {
        gpu.reset(fence);
        gpu.run({signals({{timeline.ours, 1}})}, fence);
    });
    EXPECT_EQ(gpu.status(fence), VK_SUCCESS);
    EXPECT_EQ(gpu.value(timeline.alias), 0U);
}

TEST_F(Race, NewFenceWithAnExportedFencesHandleHasNoPartInItsWork)
{
    driver().options.reuse_handles = true;
    VkSemaphore timeline = timelines().ours;
    VkFence exported = gpu.fence(sync_fd);
    gpu.run({signals({{timeline, 1}})}, exported);
    const Handle fd = gpu.export_fd(exported, sync_fd);
    gpu.destroy(exported);
    ASSERT_EQ(gpu.signaled_fence(), exported);
    expect_no_bearing(exported, timeline);
    EXPECT_EQ(poll_events(fd), 0);
}

TEST_F(Race, FenceThatHasMovedOnHasNoPartInItsOldWork)
{
    driver().options.reuse_handles = true;
    const std::function<void(VkFence)> moves[] = {
        [&](VkFence fence) {
            gpu.destroy(fence);
            ASSERT_EQ(gpu.fence(), fence);
        },
        [&](VkFence fence) { gpu.reset(fence); },
        [&](VkFence fence) {
            gpu.import_fd(fence, sync_fd, -1, temporary);
            gpu.export_fd(fence, sync_fd);
        },
        [&](VkFence fence) { acquire_image(gpu, {}, {}, fence, 0); },
    };
    for (const auto &move_on : moves) {
        SCOPED_TRACE(&move_on - moves);
        VkSemaphore timeline = timelines().ours;
        VkFence fence = gpu.fence();
        gpu.run({signals({{timeline, 1}})}, fence);
        move_on(fence);
        driver().peer_signal(fence);
        expect_no_bearing(fence, timeline);
    }
}

TEST_F(Race, FailedCallUndoesEachOfItsOperations)
{
    const Twins unsignaled = binaries();
    const Twins signaled = binaries();
    const Twins timeline = timelines();
    const SharedPair pair(gpu);
    gpu.signal(signaled.ours);
    gpu.queue_idle();
    refuse({waits({signaled.ours}, {unsignaled.ours, {timeline.ours, 1}}),
            waits({unsignaled.alias}, {signaled.alias}), waits({signaled.ours}, {unsignaled.ours})},
           pair.exporter);
    gpu.queue_idle();
    expect_unsignaled(unsignaled.alias);
    EXPECT_EQ(poll_events(gpu.export_semaphore(signaled.alias, by_copy)), POLLIN);
    EXPECT_EQ(gpu.value(timeline.alias), 0U);
    EXPECT_EQ((MayFail(), gpu.export_fd(pair.importer, sync_fd).get()), -1);

    gpu.run({signals({{timeline.ours, 1}})}, pair.exporter);
    driver().complete_all();
    EXPECT_EQ(gpu.wait(pair.importer), VK_SUCCESS);
    EXPECT_EQ(gpu.value(timeline.alias), 1U);
    EXPECT_EQ(driver().invalid_calls(), 0U) << driver().last_invalid_call();
}

TEST_F(Race, FailedCallLeavesTheQueuesEarlierSignalsPending)
{
    const Twins timeline = timelines();
    gpu.signal({timeline.ours, 1});
    refuse({signals({{timeline.ours, 2}})});
    gpu.signal({timeline.ours, 3});
    for (const uint64_t value : {1U, 3U}) {
        driver().complete(gpu.queues[0], 1);
        EXPECT_EQ(gpu.value(timeline.alias), value);
    }
}

TEST_F(Race, FailedWaitGivesBackASignalThatArrivedDuringTheCall)
{
    const Twins binary = binaries();
    from_other_queue(signals({binary.alias}));
    refuse({waits({binary.ours})}, VK_NULL_HANDLE, [&] { gpu.queue_idle(1); });
    const Handle fd = gpu.export_semaphore(binary.alias, by_copy);
    EXPECT_EQ(poll_events(fd), POLLIN);
}

TEST_F(Race, SyncFdTakenFromACallThatThenFailsIsNotLeftPending)
{
    const SharedPair pair(gpu);
    Handle fd;
    refuse({}, pair.exporter, [&] { fd = gpu.export_fd(pair.importer, sync_fd); });
    EXPECT_EQ(poll_events(fd, long_timeout), POLLIN);
    EXPECT_EQ(gpu.status(pair.exporter), VK_NOT_READY);
}

CHILD_PROCESS(refused_signaler)
{
    SemaphoreGpu gpu(with_common_uuids(on_scripted_driver()));
    VkSemaphore timeline = gpu.imported_timeline(parent.receive_handle());
    driver().fail("vkQueueSubmit", refusal);
    EXPECT_EQ(enqueue(gpu, {signals({{timeline, 1}})}), refusal);
}

TEST_F(Race, ValueOfAFailedCallIsNotReachedWhenItsProcessEnds)
{
    VkSemaphore timeline = source.timeline();
    Child child("refused_signaler");
    child.send_handle(source.export_semaphore(timeline, by_reference));
    child.join();
    EXPECT_EQ(source.value(timeline), 0U);
}
