/* Waits that are followed through queues and semaphores, and loops that poll. */
#include "waits.hpp"

#include <chrono>
#include <thread>

using namespace harness;

namespace
{

class Chain : public Stall
{
protected:
    /* The scripted driver would block for ever in a wait for idle, so that is made to fail. */
    void wait_for_queue(uint32_t queue = 0)
    {
        gpu.driver.fail("vkQueueWaitIdle", VK_ERROR_OUT_OF_HOST_MEMORY);
        EXPECT_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, gpu.queue_idle(queue));
    }

    void TearDown() override { gpu.abandon(fence); }

    VkSemaphore frames = timeline("frames");
};

TEST_F(Chain, AHostWaitForAValueThatNobodyHasSubmittedIsNoWarning)
{
    enqueue(gpu, {signals({{frames, 2}})});
    const Report report = EXPECT_VUID(stalled, EXPECT_EQ(wait_for({{frames, 3}}), VK_TIMEOUT));
    EXPECT_CONTAINS(report.message, "vkWaitSemaphores");
    EXPECT_CONTAINS(report.message, "timeline value 3 of VkSemaphore " + hex(handle_bits(frames)));
    EXPECT_CONTAINS(report.message,
                    "\"frames\", which nobody has submitted or signaled: the highest so far is 2.");
    EXPECT_EQ(report.objects.at(0).handle, handle_bits(frames));
    EXPECT_EQ(report.objects.at(0).name, "frames");
}

TEST_F(Chain, ASignalBehindItsOwnWaitIsADeadlockInEveryKindOfWait)
{
    enqueue(gpu, {waits({{frames, 1}})});
    enqueue(gpu, {signals({{frames, 1}})}, fence);
    gpu.driver.fail("vkDeviceWaitIdle", VK_ERROR_OUT_OF_HOST_MEMORY);
    const Report reports[] = {
        EXPECT_VUID(deadlock, gpu.wait(fence, 60 * second)),
        EXPECT_VUID(deadlock, wait_for({{frames, 1}})),
        EXPECT_VUID(deadlock, wait_for_queue()),
        EXPECT_VUID(deadlock, EXPECT_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, gpu.device_idle())),
    };
    for (const Report &report : reports) {
        EXPECT_EQ(report.severity, VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT);
        EXPECT_CONTAINS(report.message, "\"frames\"");
        EXPECT_CONTAINS(report.message, "the signal is queued behind that very wait");
    }
    EXPECT_NO_VUID(wait_for_queue(1));
}

TEST_F(Chain, ASignalOnAnotherQueueIsNoDeadlock)
{
    enqueue(gpu, {waits({{frames, 1}})}, fence);
    enqueue(gpu, {signals({{frames, 1}})}, VK_NULL_HANDLE, 1);
    EXPECT_NO_VUID(wait_for_queue());
    EXPECT_CONTAINS(expect_stall(fence), "the work is slow");
}

TEST_F(Chain, ACircleThatTheHostCouldBreakIsNoDeadlock)
{
    enqueue(gpu, {waits({{frames, 1}}, {{frames, 2}})}, fence);
    EXPECT_NO_VUID(wait_for_queue());
    const std::string message = expect_stall(fence);
    EXPECT_CONTAINS(message, "Nothing signals exactly timeline value 1 of");
    EXPECT_CONTAINS(message, "the highest submitted is 2.");
    EXPECT_LACKS(message, "deadlock");
}

TEST_F(Chain, EachLinkOfACircleHasItsNamesAndLabels)
{
    VkSemaphore uploads = timeline("uploads");
    gpu.name(VK_OBJECT_TYPE_QUEUE, handle_bits(gpu.queues[0]), "graphics");
    gpu.name(VK_OBJECT_TYPE_QUEUE, handle_bits(gpu.queues[1]), "transfer");
    const VkDebugUtilsLabelEXT label = {
        VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "textures", {}};
    gpu.vk.QueueBeginDebugUtilsLabelEXT(gpu.queues[1], &label);
    enqueue(gpu, {waits({{frames, 1}}, {{uploads, 1}})}, VK_NULL_HANDLE, 1);
    gpu.vk.QueueEndDebugUtilsLabelEXT(gpu.queues[1]);
    enqueue(gpu, {waits({{uploads, 1}}, {{frames, 1}})}, fence);
    const std::string message = EXPECT_VUID(deadlock, gpu.wait(fence, 60 * second)).message;
    size_t place = 0;
    for (const char *part : {"\"graphics\"", "\"uploads\"", "\"transfer\"", "labels \"textures\"",
                             "\"frames\"", "\"graphics\"", "remove one wait"})
        ASSERT_NE(place = message.find(part, place), std::string::npos) << part << "\n" << message;
}

TEST_F(Chain, ALinkThroughABinarySemaphoreIsNamed)
{
    VkSemaphore ready = named(gpu.semaphore(), "ready");
    enqueue(gpu, {waits({{frames, 1}}, {ready})}, VK_NULL_HANDLE, 1);
    enqueue(gpu, {waits({ready})}, fence);
    EXPECT_CONTAINS(expect_stall(fence), hex(handle_bits(ready)) + " \"ready\"");
}

TEST_F(Chain, ADeadlockThatAnotherThreadClosesLaterIsFound)
{
    enqueue(gpu, {waits({{frames, 1}})}, fence);
    std::function<void(int)> after_slices = [&](int left) {
        if (left == 0)
            std::thread([&] { enqueue(gpu, {signals({{frames, 1}})}); }).join();
        else
            gpu.driver.after("vkWaitForFences", [&, left] { after_slices(left - 1); });
    };
    after_slices(6);
    Capture capture;
    gpu.wait(fence, 600 * second);
    const std::vector<Report> reports = capture.take();
    ASSERT_EQ(reports.size(), 2U);
    EXPECT_EQ(reports[0].id, stalled);
    EXPECT_EQ(reports[1].id, deadlock);
}

TEST_F(Chain, AWaitForAnyIsDeadlockedOnlyIfEachIs)
{
    VkSemaphore open = timeline("open");
    enqueue(gpu, {waits({{frames, 1}}, {{frames, 1}})});
    EXPECT_NO_VUID(wait_for({{frames, 1}, {open, 1}}, 9 * second, VK_SEMAPHORE_WAIT_ANY_BIT));
    EXPECT_CONTAINS(EXPECT_VUID(deadlock, wait_for({{open, 1}, {frames, 1}}, 9 * second)).message,
                    "pSemaphores[1]");
}

TEST_F(Chain, ABinarySemaphoreWithNoSignalSaysWhatTookIt)
{
    const auto expect_reason = [&](VkSemaphore binary, uint32_t queue, const char *reason) {
        VkFence done = gpu.fence();
        enqueue(gpu, {waits({named(binary, "ready")})}, done, queue);
        EXPECT_CONTAINS(gpu.expect_hang(done).message,
                        std::string("\"ready\", which had no signal pending: ") + reason);
    };
    VkSemaphore taken = gpu.semaphore();
    enqueue(gpu, {signals({taken}), waits({taken})});
    expect_reason(taken, 0, "an earlier wait took its signal");

    VkSemaphore unsubmitted = gpu.semaphore();
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_DEVICE_MEMORY);
    EXPECT_RESULT(VK_ERROR_OUT_OF_DEVICE_MEMORY, enqueue(gpu, {signals({unsubmitted})}));
    expect_reason(unsubmitted, 1, "the submit that was to signal it failed");

    VkSemaphore unacquired = gpu.semaphore();
    gpu.driver.fail("vkAcquireNextImageKHR", VK_ERROR_OUT_OF_DATE_KHR);
    gpu.acquire(0, unacquired);
    expect_reason(unacquired, 2, "the acquire that was to signal it gave no image");
}

TEST_F(Chain, ANewSemaphoreHasNoSignalWhateverEarlierOnesHad)
{
    for (int i = 0; i < 50; i++) {
        VkSemaphore earlier = gpu.semaphore();
        enqueue(gpu, {signals({earlier})});
        gpu.driver.complete_all();
        gpu.queue_idle();
        gpu.destroy_semaphore(earlier);
    }
    enqueue(gpu, {waits({gpu.semaphore()})}, fence);
    EXPECT_CONTAINS(gpu.expect_hang(fence).message, "which had no signal pending");
}

#ifndef _WIN32
TEST_F(Chain, AnExportTakesTheSignalOfABinarySemaphore)
{
    VkSemaphore binary = gpu.semaphore(semaphore_type(true));
    enqueue(gpu, {signals({binary})});
    gpu.export_semaphore(binary, true);
    enqueue(gpu, {waits({binary})}, fence);
    EXPECT_CONTAINS(gpu.expect_hang(fence).message, "Exporting a sync fd counts as a wait");
}

TEST_F(Chain, ASemaphoreWithAnImportedSyncFdIsNamedWithItsImport)
{
    VkSemaphore binary = named(gpu.semaphore(), "released");
    Handle fd(gpu.driver.peer_export(sync_fd, false));
    const int number = fd.get();
    gpu.import_semaphore(binary, std::move(fd), true, true);
    enqueue(gpu, {waits({binary})}, fence);
    EXPECT_NO_VUID(wait_for_queue());
    EXPECT_CONTAINS(expect_stall(fence),
                    "\"released\", into which vkImportSemaphoreFdKHR() imported the sync fd " +
                        std::to_string(number));
}
#endif

TEST_F(Chain, ATimelineThatAPeerTakesTurnsOnIsThePeersToSignal)
{
    frames = gpu.timeline_semaphore(semaphore_type());
    gpu.name_semaphore(frames, "frames");
    gpu.export_semaphore(frames);
    enqueue(gpu, {waits({{frames, 1}}, {{frames, 2}})}, fence);
    const std::string message = expect_stall(fence);
    EXPECT_CONTAINS(message, "the next that is submitted, 2, is behind this wait");
    EXPECT_LACKS(message, "circle");
}

TEST_F(Chain, WaitsForDifferentValuesDoNotAddUp)
{
    for (uint64_t i = 1; i < 4; i++) {
        EXPECT_NO_VUID(wait_for({{frames, i << 32}}, 9 * second));
        signal_from_host(gpu, {frames, i << 32});
    }
}

TEST_F(Chain, AFenceWhoseTimelineWasSeenStillNamesItsQueue)
{
    enqueue(gpu, {signals({{frames, 1}})}, fence);
    gpu.driver.complete(gpu.queues[0], 1);
    ASSERT_EQ(wait_for({{frames, 1}}), VK_SUCCESS);
    EXPECT_CONTAINS(expect_stall(fence), "It is waiting on VkQueue");
}

/* Each batch waits for the one before, on the next queue, and the first for the last. */
TEST(LongChain, OfTenThousandBatchesOnSixteenQueuesGivesAShortReport)
{
    constexpr uint32_t count = 10000, queues = 16;
    InstantTimeouts gpu(program_options().with_queues(queues));
    std::vector<VkSemaphore> timelines(queues);
    for (VkSemaphore &timeline : timelines)
        timeline = gpu.timeline_semaphore();
    const auto point = [&](uint32_t batch) {
        return Point(timelines[batch % queues], batch / queues + 1);
    };
    VkFence fence = gpu.fence();
    for (uint32_t i = 0; i < count; i++)
        enqueue(gpu, {waits({point(i ? i - 1 : count - 1)}, {point(i)})},
                i == count - 1 ? fence : VK_NULL_HANDLE, i % queues);
    const std::string message = EXPECT_VUID(deadlock, gpu.wait(fence, 60 * second)).message;
    EXPECT_EQ(count_of(message, "where a submit needs"), queues);
    gpu.abandon(fence);
}

TEST(Backtraces, GiveTheSiteOfEachLinkAndOfASemaphoresEvents)
{
    InstantTimeouts gpu(program_options().with_setting("backtraces", "true"));
    const std::string site = fd_or_win32("advice_test+0x", "advice_test.exe+0x");
    VkSemaphore timeline = gpu.timeline_semaphore();
    VkFence fence = gpu.fence();
    enqueue(gpu, {waits({{timeline, 1}}, {{timeline, 1}})}, fence);
    const std::string hang = EXPECT_VUID(deadlock, gpu.wait(fence, 60 * second)).message;
    EXPECT_CONTAINS(hang.substr(0, hang.find("\nCalled at ")), site);

    const Report refusal =
        EXPECT_VUID(fd_or_win32("VUID-VkSemaphoreGetFdInfoKHR-handleType-01132",
                                "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01126"),
                    export_and_close(gpu, timeline));
    EXPECT_EQ(count_of(refusal.message.substr(refusal.message.find("\nHistory")), site), 3U)
        << "the creation, the wait and the signal";
    gpu.abandon(fence);
}

/* Returns the first report. */
Report poll_until_reported(const std::function<void()> &poll)
{
    Capture capture;
    std::vector<Report> reports;
    const auto limit = std::chrono::steady_clock::now() + std::chrono::nanoseconds(long_timeout);
    while ((reports = capture.take()).empty() && std::chrono::steady_clock::now() < limit)
        poll();
    for (int i = 0; i < 1000; i++)
        poll();
    EXPECT_EQ(capture.take().size(), 0U);
    return reports.empty() ? Report() : reports[0];
}

class Polling : public testing::Test
{
protected:
    InstantTimeouts gpu{program_options()
                            .with_setting("hang_warning_ms", "1")
                            .with_setting("stall_notice_ms", "1")};
    Notices notices{*gpu.instance};
};

TEST_F(Polling, InVainIsToldOnceAndIsNeverAWarning)
{
    VkFence asked = gpu.fence();
    VkFence waited = gpu.fence();
    VkSemaphore pending = gpu.timeline_semaphore();
    VkSemaphore idle = gpu.timeline_semaphore();
    enqueue(gpu, {signals({{pending, 5}})});
    const std::pair<const char *, std::function<void()>> loops[] = {
        {"never submitted", [&] { gpu.status(asked); }},
        {"never submitted", [&] { gpu.wait(waited, 0); }},
        {"timeline value 5", [&] { counter_value(gpu, pending); }},
        {"timeline value 1", [&] { counter_value(gpu, idle); }},
    };
    for (const auto &[part, poll] : loops) {
        const Report report = poll_until_reported(poll);
        EXPECT_EQ(report.id, stalled);
        EXPECT_CONTAINS(report.message, "has been polled for");
        EXPECT_CONTAINS(report.message, part);
    }
}

TEST_F(Polling, OfAFenceAFewTimesInEachFrameIsNoLoop)
{
    VkFence fence = gpu.fence();
    for (int frame = 0; frame < 3; frame++) {
        for (int poll = 0; poll < 4; poll++)
            EXPECT_NO_VUID(gpu.status(fence));
        gpu.reset(fence);
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
}

TEST_F(Polling, OfAnIdleTimelineInEachFrameIsNoLoop)
{
    VkSemaphore idle = gpu.timeline_semaphore();
    for (int frame = 0; frame < 12; frame++) {
        EXPECT_NO_VUID(gpu.submit(VK_NULL_HANDLE), counter_value(gpu, idle),
                       counter_value(gpu, idle));
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
}

} // namespace
