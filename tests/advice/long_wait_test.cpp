/* Waits for fences that nothing can end, and those that stall. */
#include "waits.hpp"

#include <chrono>
#include <thread>

using namespace harness;

TEST(Hang, OnAFenceThatWasNeverSubmitted)
{
    InstantTimeouts gpu;
    const Report report = gpu.expect_hang(gpu.fence());
    EXPECT_EQ(report.severity, VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT);
    EXPECT_CONTAINS(report.message, "has been waited for 2.0 s");
    EXPECT_CONTAINS(report.message, "it was never submitted");
}

TEST(Hang, AfterAResetAndAnEarlyReturn)
{
    InstantTimeouts gpu;
    VkFence fence = gpu.signaled_fence();
    gpu.wait(fence);
    gpu.reset(fence);
    gpu.driver.fail("vkAcquireNextImageKHR", VK_ERROR_OUT_OF_DATE_KHR);
    gpu.acquire(0, gpu.semaphore());
    const Report report = gpu.expect_hang(fence);
    EXPECT_CONTAINS(report.message, "it was reset, and nothing was submitted since");
    EXPECT_CONTAINS(report.message, "History, oldest first");
}

TEST(Hang, AfterASubmitOrAnAcquireThatFailed)
{
    InstantTimeouts gpu;
    VkFence fence = gpu.fence();
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_DEVICE_MEMORY);
    EXPECT_RESULT(VK_ERROR_OUT_OF_DEVICE_MEMORY, gpu.submit(fence));
    EXPECT_CONTAINS(gpu.expect_hang(fence).message,
                    "vkQueueSubmit() returned VK_ERROR_OUT_OF_DEVICE_MEMORY");
    for (const VkResult result : {VK_NOT_READY, VK_TIMEOUT, VK_ERROR_OUT_OF_DATE_KHR}) {
        gpu.driver.fail("vkAcquireNextImageKHR", result);
        gpu.acquire(0, VK_NULL_HANDLE, fence);
    }
    const Report report = gpu.expect_hang(fence);
    EXPECT_CONTAINS(report.message, "vkAcquireNextImageKHR() returned VK_ERROR_OUT_OF_DATE_KHR");
    EXPECT_EQ(count_of(report.message, "\n  vkAcquireNextImageKHR"), 1U);
}

#ifndef _WIN32
TEST(Hang, AfterASyncFdExport)
{
    InstantTimeouts gpu;
    VkFence fence = gpu.fence(sync_fd);
    gpu.submit(fence);
    gpu.export_fd(fence, sync_fd);
    EXPECT_CONTAINS(gpu.expect_hang(fence).message, "exporting a sync fd reset it");
}
#endif

TEST(Hang, OnAFenceThatWasResetBesideAMisusedOne)
{
    InstantTimeouts gpu;
    const VkFence fences[] = {gpu.fence(), gpu.signaled_fence()};
    gpu.submit(fences[0]);
    EXPECT_VUID_UNBLOCKED(in_use, gpu.vk.ResetFences(gpu.device, 2, fences));
    EXPECT_NO_VUID(gpu.wait(fences[0], 9 * second));
    gpu.expect_hang(fences[1]);
}

TEST(Hang, IsToldOnceUntilSomethingHappensToTheFence)
{
    InstantTimeouts gpu;
    VkFence fence = gpu.fence();
    gpu.expect_hang(fence);
    EXPECT_NO_VUID(gpu.wait(fence, 60 * second));
    gpu.reset(fence);
    gpu.expect_hang(fence);
}

TEST(Hang, IsNotClaimedOfAFenceThatWasResetDuringItsAcquire)
{
    InstantTimeouts gpu;
    VkFence fence = gpu.fence();
    gpu.driver.after("vkAcquireNextImageKHR",
                     [&] { std::thread([&] { gpu.reset(fence); }).join(); });
    EXPECT_VUID("WARNING-Fencewatch-thread-race", gpu.acquire(0, VK_NULL_HANDLE, fence));
    EXPECT_NO_VUID(gpu.wait(fence, 9 * second));
}

TEST(Hang, IsToldOfEachNewFence)
{
    InstantTimeouts gpu;
    for (int i = 0; i < 100; i++) {
        VkFence fence = gpu.fence();
        gpu.expect_hang(fence);
        gpu.destroy(fence);
    }
}

TEST(Hang, IsNeverToldOfPollsAndShortTimeouts)
{
    InstantTimeouts gpu;
    VkFence fence = gpu.fence();
    for (int i = 0; i < 20; i++)
        EXPECT_NO_VUID(gpu.status(fence), gpu.wait(fence, 0), gpu.wait(fence, millisecond),
                       gpu.wait(fence, 2 * second));
    EXPECT_EQ(gpu.driver.calls("vkWaitForFences"), 60U);
}

TEST(Hang, NeedsAPrivateFenceWithNothingPending)
{
    InstantTimeouts gpu;
    VkFence pending = gpu.fence();
    VkFence shared = gpu.fence(reference_type);
    gpu.submit(pending);
    gpu.export_reference(shared);
    EXPECT_NO_VUID(gpu.wait(pending, 9 * second), gpu.wait(shared, 9 * second));
}

TEST(Hang, NeedsOneHopelessFenceOfAllAndEveryFenceOfAny)
{
    InstantTimeouts gpu;
    VkFence pending = gpu.fence();
    gpu.submit(pending);
    EXPECT_NO_VUID(gpu.wait_any({gpu.fence(), pending}, 9 * second));
    EXPECT_VUID(never_ends, gpu.wait_any({gpu.fence(), gpu.fence()}, 9 * second));
    EXPECT_CONTAINS(
        EXPECT_VUID(never_ends, gpu.wait_all({pending, gpu.fence()}, 9 * second)).message,
        "pFences[1]");
}

TEST(Hang, CanBeSilencedOrTurnedOffAndThenAWaitIsOneCall)
{
    {
        InstantTimeouts gpu(program_options().with_setting("message_id_filter", never_ends));
        EXPECT_NO_VUID(gpu.wait(gpu.fence(), 60 * second));
    }
    InstantTimeouts gpu(program_options()
                            .with_setting("hang_warning_ms", "0")
                            .with_setting("stall_notice_ms", "0"));
    const Notices notices(*gpu.instance);
    VkFence pending = gpu.fence();
    gpu.submit(pending);
    EXPECT_NO_VUID(gpu.wait(gpu.fence(), 60 * second), gpu.wait(pending, 60 * second));
    EXPECT_EQ(gpu.driver.calls("vkWaitForFences"), 2U);
    EXPECT_EQ(gpu.driver.short_waits_ns(), 120 * second);
}

TEST(Hang, IsLookedForAgainLongBeforeALateStallNotice)
{
    InstantTimeouts gpu(program_options().with_setting("stall_notice_ms", "600000"));
    VkSemaphore frames = gpu.timeline_semaphore();
    VkFence fence = gpu.fence();
    enqueue(gpu, {waits({{frames, 1}})}, fence);
    gpu.driver.after("vkWaitForFences", [&] {
        gpu.driver.after("vkWaitForFences", [&] { enqueue(gpu, {signals({{frames, 1}})}); });
    });
    EXPECT_VUID(deadlock, gpu.wait(fence, 60 * second));
    gpu.abandon(fence);
}

TEST(Hang, LeavesTheResultOfALaterSliceAsItIs)
{
    InstantTimeouts gpu;
    VkFence fence = gpu.fence();
    gpu.driver.fail("vkWaitForFences", VK_ERROR_DEVICE_LOST, 2);
    EXPECT_VUID(never_ends, EXPECT_EQ(gpu.wait(fence, UINT64_MAX), VK_ERROR_DEVICE_LOST));
}

TEST(HangOnARealDriver, IsToldWhileTheWaitGoesOnAndTheWaitIsNotCutShort)
{
    Gpu gpu(Options().with_layers({validation}).with_setting("hang_warning_ms", "20"));
    VkFence fence = gpu.fence();
    const auto start = std::chrono::steady_clock::now();
    EXPECT_VUID(never_ends, EXPECT_EQ(gpu.wait(fence, 200 * millisecond), VK_TIMEOUT));
    /* Less the coarsest tick of a Windows timer. */
    EXPECT_GE(std::chrono::steady_clock::now() - start, std::chrono::milliseconds(200 - 16));

    gpu.reset(fence);
    Capture capture;
    std::thread waiter([&] { EXPECT_EQ(gpu.wait(fence, UINT64_MAX), VK_SUCCESS); });
    std::vector<Report> reports;
    while ((reports = capture.take()).empty())
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    EXPECT_EQ(reports[0].id, never_ends);
    EXPECT_VUID("WARNING-Fencewatch-thread-race", gpu.submit(fence));
    waiter.join();
}

TEST_F(Stall, NamesTheQueueAndItsLabels)
{
    gpu.name(VK_OBJECT_TYPE_QUEUE, handle_bits(gpu.queues[1]), "compute");
    const VkDebugUtilsLabelEXT label = {
        VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "shadows", {}};
    gpu.vk.QueueBeginDebugUtilsLabelEXT(gpu.queues[1], &label);
    gpu.submit(fence, 1);
    const std::string message = expect_stall(fence);
    EXPECT_CONTAINS(message, "has been waited for 10.0 s");
    EXPECT_CONTAINS(message, "\"compute\", whose labels are now \"shadows\"");
    EXPECT_LACKS(message, "needs timeline value");
    EXPECT_NO_VUID(gpu.wait(fence, 60 * second));
}

TEST_F(Stall, FindsTheValueThatNobodyHasSubmittedThroughOtherQueues)
{
    VkSemaphore uploads = gpu.timeline_semaphore();
    VkSemaphore copies = gpu.timeline_semaphore();
    VkSemaphore binary = gpu.semaphore();
    gpu.name_semaphore(uploads, "uploads");
    enqueue(gpu, {waits({{uploads, 7}}, {binary})}, VK_NULL_HANDLE, 0);
    enqueue(gpu, {waits({binary}, {{copies, 1}})}, VK_NULL_HANDLE, 1);
    enqueue(gpu, {waits({{copies, 1}})}, fence, 2);
    enqueue(gpu, {waits({{copies, 2}})}, VK_NULL_HANDLE, 2);
    const std::string message = expect_stall(fence);
    EXPECT_CONTAINS(message, "needs timeline value 7 of VkSemaphore " + hex(handle_bits(uploads)));
    EXPECT_CONTAINS(message, "\"uploads\", which nobody has submitted or signaled");

    signal_from_host(gpu, {uploads, 7});
    VkFence other = gpu.fence();
    gpu.submit(other, 1);
    EXPECT_LACKS(expect_stall(other), "needs timeline value");
    signal_from_host(gpu, {copies, 2});
}

TEST_F(Stall, DoesNotBlameAnybodyForASharedTimeline)
{
    VkSemaphore timeline = gpu.timeline_semaphore();
    gpu.name_semaphore(timeline, "theirs");
    gpu.import_semaphore(timeline, gpu.export_semaphore(gpu.timeline_semaphore(semaphore_type())),
                         false);
    enqueue(gpu, {waits({{timeline, 1}})}, fence);
    EXPECT_CONTAINS(expect_stall(fence), "\"theirs\", which is shared");
    gpu.driver.peer_signal_semaphore(timeline, 1);
}

TEST_F(Stall, AddsUpWaitsThatTimeOutUntilOneSucceeds)
{
    for (int frame = 0; frame < 2; frame++) {
        gpu.submit(fence);
        for (int i = 0; i < 99; i++)
            EXPECT_NO_VUID(gpu.wait(fence, 0), gpu.wait(fence, 100 * millisecond));
        EXPECT_VUID(stalled, gpu.wait(fence, 100 * millisecond));
        EXPECT_NO_VUID(gpu.wait(fence, 100 * millisecond));
        gpu.driver.complete_all();
        EXPECT_NO_VUID(gpu.wait(fence), gpu.reset(fence));
    }
}

TEST_F(Stall, StartsAfreshAfterAWaitThatFailed)
{
    gpu.submit(fence);
    gpu.wait(fence, 5 * second);
    gpu.driver.fail("vkWaitForFences", VK_ERROR_OUT_OF_HOST_MEMORY, 2);
    EXPECT_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, gpu.wait(fence, 9 * second));
    EXPECT_NO_VUID(gpu.wait(fence, 9 * second));
}

TEST_F(Stall, IsNotSlowFramesThatAddUp)
{
    for (int frame = 0; frame < 5; frame++) {
        EXPECT_NO_VUID(gpu.submit(fence), gpu.wait(fence, 9 * second));
        gpu.driver.complete_all();
        EXPECT_NO_VUID(gpu.device_idle(), gpu.reset(fence));
    }
}

TEST_F(Stall, IsNotSlowFramesWithAFenceEach)
{
    for (int frame = 0; frame < 200; frame++) {
        VkFence own = gpu.fence();
        if (frame >= 100) /* its history is then as long as its record's last was */
            gpu.reset(own);
        EXPECT_NO_VUID(gpu.submit(own), gpu.wait(own, 9 * second));
        gpu.driver.complete_all();
        EXPECT_NO_VUID(gpu.device_idle(), gpu.destroy(own));
    }
}

TEST_F(Stall, IsNotAPeersSlowFramesThatAddUp)
{
    gpu.import_reference(fence, Handle(gpu.driver.peer_export(reference_type, true)));
    for (int frame = 0; frame < 8; frame++) {
        EXPECT_EQ(frame < 4 ? gpu.wait(fence) : gpu.status(fence), VK_SUCCESS);
        gpu.driver.peer_reset(fence);
        EXPECT_NO_VUID(gpu.wait(fence, 9 * second));
        gpu.driver.peer_signal(fence);
    }
}

TEST_F(Stall, ThatEndsCountsAsAWait)
{
    gpu.submit(fence);
    gpu.driver.after("vkWaitForFences", [&] { gpu.driver.complete_all(); });
    EXPECT_NO_VUID(gpu.wait(fence), gpu.reset(fence));
}

TEST_F(Stall, DoesNotBlameAValueThatAPeerIsKnownToHaveSignaled)
{
    VkSemaphore timeline = gpu.timeline_semaphore(semaphore_type());
    gpu.export_semaphore(timeline);
    enqueue(gpu, {waits({{timeline, 1}})});
    gpu.driver.peer_signal_semaphore(timeline, 1);
    gpu.driver.complete_all();
    gpu.queue_idle();
    gpu.submit(fence);
    EXPECT_LACKS(expect_stall(fence), "needs timeline value");

    VkFence next = gpu.fence();
    gpu.driver.peer_signal_semaphore(timeline, 2);
    wait_all(gpu, {{timeline, 2}});
    enqueue(gpu, {waits({{timeline, 2}})}, next);
    EXPECT_LACKS(expect_stall(next), "needs timeline value");
}

TEST_F(Stall, NamesTheFenceOfSeveralThatIsUnsignaled)
{
    VkFence finished = gpu.fence();
    gpu.submit(finished);
    gpu.driver.complete_all();
    gpu.present(0, {}, fence);
    const Report report = EXPECT_VUID(stalled, gpu.wait_all({finished, fence}, 60 * second));
    EXPECT_EQ(report.severity, VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT);
    EXPECT_CONTAINS(report.message, "pFences[1]");
    EXPECT_CONTAINS(report.message, "waiting on a present");
}

TEST_F(Stall, OnAPayloadOfUnknownOrigin)
{
    gpu.import_reference(fence, Handle(gpu.driver.peer_export(reference_type, false)));
    EXPECT_CONTAINS(expect_stall(fence), "no work of its own pending. Its payload is shared");
#ifndef _WIN32
    gpu.import_fd(fence, sync_fd, Handle(gpu.driver.peer_export(sync_fd, false)), temporary);
    EXPECT_CONTAINS(expect_stall(fence), "an imported sync fd");
#endif
}

TEST_F(Stall, IsToldAgainAfterOneThatEnded)
{
    gpu.import_reference(fence, Handle(gpu.driver.peer_export(reference_type, true)));
    gpu.wait(fence);
    for (int round = 0; round < 2; round++) {
        gpu.driver.peer_reset(fence);
        /* The slices end at 2, 4, 8 and, with the notice, 10 seconds. */
        std::function<void(int)> after_slices = [&](int left) {
            if (left == 0)
                gpu.driver.peer_signal(fence);
            else
                gpu.driver.after("vkWaitForFences", [&, left] { after_slices(left - 1); });
        };
        after_slices(4);
        EXPECT_VUID(stalled, gpu.wait(fence));
    }
}

CHILD_PROCESS(idle_exporter)
{
    Gpu gpu;
    parent.send_handle(gpu.export_reference(gpu.fence(reference_type)));
    parent.receive();
}

TEST(StallAcrossProcesses, SaysWhetherTheExporterIsAlive)
{
    Child child("idle_exporter");
    Gpu gpu(Options().with_setting("stall_notice_ms", "10"));
    const Notices notices(*gpu.instance);
    const Handle handle = child.receive_handle();
    const VkFence fences[] = {gpu.fence(), gpu.fence()};
    for (VkFence fence : fences)
        gpu.import_reference(fence, handle);
    const Report alive = EXPECT_VUID(stalled, gpu.wait(fences[0], 20 * millisecond));
    EXPECT_CONTAINS(alive.message, "exported by process " + std::to_string(child.id()));
    EXPECT_CONTAINS(alive.message, "which is still alive");
    child.kill();
    EXPECT_CONTAINS(EXPECT_VUID(stalled, gpu.wait(fences[1], 20 * millisecond)).message,
                    "which has ended");
}

TEST(StallByDefault, IsPrintedAndFailsNoTest)
{
    for (const bool wanted : {true, false}) {
        Options options = program_options();
        InstantTimeouts gpu(wanted ? options : options.with_setting("report_flags", "error,warn"));
        VkFence fence = gpu.fence();
        gpu.submit(fence);
        testing::internal::CaptureStderr();
        EXPECT_NO_VUID(gpu.wait(fence, 60 * second));
        EXPECT_EQ(count_of(testing::internal::GetCapturedStderr(),
                           std::string("Fencewatch info: ") + stalled),
                  wanted ? 1U : 0U);
    }
}
