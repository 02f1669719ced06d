/* What the trace shows of one process. */
#include "clock/stepped_clock.hpp"
#include "trace/timeline.hpp"

#include <chrono>
#include <sstream>
#include <thread>

using namespace harness;
using namespace timeline;

namespace
{

using Drawing = Traced;

VkFence fence_called(Gpu &gpu, const char *name, VkExternalFenceHandleTypeFlags types = 0)
{
    VkFence fence = gpu.fence(types);
    gpu.name(fence, name);
    return fence;
}

void name_queue(Gpu &gpu, const char *name)
{
    gpu.name(VK_OBJECT_TYPE_QUEUE, reinterpret_cast<uintptr_t>(gpu.queues[0]), name);
}

template <typename Function> Function device_function(Gpu &gpu, const std::string &name)
{
    return reinterpret_cast<Function>(gpu.vk.GetDeviceProcAddr(gpu.device, name.c_str()));
}

TEST_F(Drawing, AFrameHasItsCallsItsStatesAndAnArrow)
{
    Gpu gpu;
    name_queue(gpu, "graphics");
    run_frames(gpu, fence_called(gpu, "frame"), 1);

    const Timeline trace = read();
    const Entry submit = trace.only("vkQueueSubmit");
    const Entry wait = trace.only("vkWaitForFences");
    EXPECT_CONTAINS(trace.processes.at(process_id()), "trace_test");
    EXPECT_EQ(trace.on_track(wait.track),
              (Strings{"Times are the host's", "vkCreateFence", "vkQueueSubmit", "vkWaitForFences",
                       "vkResetFences"}));
    EXPECT_EQ(wait.members.at("args.fence"), "frame");
    EXPECT_EQ(trace.on_track("VkFence frame"), (Strings{"pending", "signaled"}));
    EXPECT_EQ(trace.on_track("VkQueue graphics"), Strings{"pending: frame"});
    EXPECT_EQ(trace.only("pending").start, submit.start);
    EXPECT_EQ(trace.arrow_ends(), Strings{"vkQueueSubmit -> vkWaitForFences"});
}

TEST_F(Drawing, AWaitEndsTheWorkThatItProvesOnAnotherQueue)
{
    Gpu gpu(scripted_options().with_queues(2));
    VkSemaphore link = gpu.semaphore();
    VkFence last = gpu.fence();
    submit_batch(gpu, signals({link}), fence_called(gpu, "first"));
    submit_batch(gpu, waits({link}), last, 1);
    scripted::driver().complete_all();
    gpu.wait(last);
    EXPECT_EQ(read().on_track("VkFence first"), (Strings{"pending", "signaled"}));
}

TEST_F(Drawing, WorkIsPendingUntilTheHostLearnsOfItsEnd)
{
    Gpu gpu(scripted_options());
    VkFence fence = gpu.fence();
    gpu.submit(fence);
    scripted::driver().complete_all();
    gpu.fence();
    EXPECT_TRUE(read().only("pending").is_unfinished);
    gpu.status(fence);
    gpu.wait(fence);

    const Timeline trace = read();
    EXPECT_GT(trace.only("pending").end, trace.only("vkGetFenceStatus").start);
    EXPECT_LT(trace.only("pending").end, trace.only("vkWaitForFences").start);
    EXPECT_EQ(trace.arrow_ends(), Strings{"vkQueueSubmit -> vkGetFenceStatus"});
}

TEST_F(Drawing, AWaitLastsAsLongAsItBlocked)
{
    const auto start = std::chrono::steady_clock::now();
    Gpu gpu;
    EXPECT_RESULT(VK_TIMEOUT, gpu.wait(gpu.fence(), 60'000'000));
    const std::chrono::nanoseconds elapsed = std::chrono::steady_clock::now() - start;
    const Timeline trace = read();
    const Entry wait = trace.only("vkWaitForFences");
    EXPECT_GE(wait.end - wait.start, 30'000'000U);
    EXPECT_LT(wait.end - wait.start, static_cast<uint64_t>(elapsed.count()));
    EXPECT_LT(trace.only("VK_TIMEOUT").start, wait.end);
}

TEST_F(Drawing, AWaitThatBeganBeforeTheSubmitGetsItsArrow)
{
    Gpu gpu(scripted_options());
    VkFence fence = gpu.fence(reference_type);
    VkFence twin = gpu.fence();
    gpu.import_reference(twin, gpu.export_reference(fence));
    std::thread waiter([&] { gpu.wait(twin); });
    while (scripted::driver().calls("vkWaitForFences") == 0)
        std::this_thread::yield();
    gpu.submit(fence);
    scripted::driver().complete_all();
    waiter.join();

    const Timeline trace = read();
    ASSERT_EQ(trace.arrows.size(), 2U);
    EXPECT_EQ(trace.arrow_ends()[1], "vkQueueSubmit -> vkWaitForFences");
    EXPECT_GT(trace.arrows[1].from.start, trace.arrows[1].to.start);
}

TEST_F(Drawing, ALaterFenceAndIdleEndEarlierWork)
{
    Gpu gpu(scripted_options());
    const VkFence fences[] = {fence_called(gpu, "a"), fence_called(gpu, "b"),
                              fence_called(gpu, "c")};
    for (VkFence fence : fences)
        gpu.submit(fence);
    name_queue(gpu, "late name");
    gpu.wait(fences[1]);
    EXPECT_EQ(read().on_track("VkFence a"), (Strings{"pending", "signaled"}));
    EXPECT_EQ(read().on_track("VkFence c"), Strings{"pending"});
    gpu.queue_idle();

    const Timeline trace = read();
    EXPECT_EQ(trace.on_track("VkFence c"), (Strings{"pending", "signaled"}));
    EXPECT_EQ(trace.on_track("VkQueue late name"), Strings{"pending: c"});
    EXPECT_FALSE(trace.only("pending: c").is_unfinished);
    ASSERT_EQ(trace.arrow_ends(),
              (Strings{"vkQueueSubmit -> vkWaitForFences", "vkQueueSubmit -> vkQueueWaitIdle"}));
    EXPECT_EQ(trace.arrows[0].from.members.at("args.fence"), "b");
    EXPECT_EQ(trace.arrows[1].from.members.at("args.fence"), "c");
}

TEST_F(Drawing, ATimelineWaitOrCounterEndsTheWork)
{
    Gpu gpu(scripted_options());
    VkFence fence = fence_called(gpu, "frame");
    VkSemaphore semaphore = gpu.timeline_semaphore();
    uint64_t value = 0;
    Strings arrows;
    for (const std::string suffix : {"", "KHR"}) {
        const std::string wait = "vkWaitSemaphores" + suffix;
        const VkSemaphoreWaitInfo info = {
            VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &semaphore, &value};
        submit_batch(gpu, signals({{semaphore, ++value}}), fence);
        device_function<PFN_vkWaitSemaphores>(gpu, wait)(gpu.device, &info, UINT64_MAX);
        gpu.reset(fence);

        const std::string get = "vkGetSemaphoreCounterValue" + suffix;
        const auto get_value = device_function<PFN_vkGetSemaphoreCounterValue>(gpu, get);
        uint64_t reached = 0;
        submit_batch(gpu, signals({{semaphore, ++value}}), fence);
        get_value(gpu.device, semaphore, &reached);
        scripted::driver().complete_all();
        get_value(gpu.device, semaphore, &reached);
        gpu.reset(fence);
        EXPECT_EQ(read().all(get).size(), 1U);
        arrows.insert(arrows.end(), {"vkQueueSubmit -> " + wait, "vkQueueSubmit -> " + get});
    }
    EXPECT_EQ(read().all("signaled").size(), 4U);
    EXPECT_EQ(read().arrow_ends(), arrows);
}

TEST_F(Drawing, EveryKindOfSubmitHasItsArrow)
{
    Gpu gpu(scripted_options());
    const VkFence fences[] = {gpu.fence(), gpu.fence(), gpu.fence()};
    gpu.vk.QueueSubmit2(gpu.queues[0], 0, nullptr, fences[0]);
    gpu.vk.QueueSubmit2KHR(gpu.queues[0], 0, nullptr, fences[1]);
    gpu.vk.QueueBindSparse(gpu.queues[0], 0, nullptr, fences[2]);
    gpu.wait_all({fences[0], fences[1], fences[2]});

    const Timeline trace = read();
    EXPECT_EQ(trace.only("vkWaitForFences").members.at("args.fence"), "#1, #2, #3");
    EXPECT_EQ(trace.arrow_ends(),
              (Strings{"vkQueueSubmit2 -> vkWaitForFences", "vkQueueSubmit2KHR -> vkWaitForFences",
                       "vkQueueBindSparse -> vkWaitForFences"}));
}

TEST_F(Drawing, AWaitForAnyTellsOfNoFence)
{
    Gpu gpu(scripted_options());
    std::vector<VkFence> fences(10);
    for (VkFence &fence : fences)
        fence = gpu.fence();
    gpu.submit(fences[0]);
    gpu.wait_any(fences);

    const Timeline trace = read();
    EXPECT_CONTAINS(trace.only("vkWaitForFences").members.at("args.fence"), "#8, ...");
    EXPECT_EQ(trace.on_track("VkFence #1"), Strings{"pending"});
    EXPECT_EQ(trace.arrow_ends(), Strings{});
}

TEST_F(Drawing, ASubmitThatFailsShowsItsResultAndNoWork)
{
    Gpu gpu(scripted_options());
    VkFence fence = fence_called(gpu, "frame");
    scripted::driver().fail("vkQueueSubmit", VK_ERROR_OUT_OF_DEVICE_MEMORY);
    EXPECT_RESULT(VK_ERROR_OUT_OF_DEVICE_MEMORY, gpu.submit(fence));
    scripted::driver().fail("vkQueueSubmit", VK_ERROR_FRAGMENTED_POOL);
    EXPECT_RESULT(VK_ERROR_FRAGMENTED_POOL, gpu.submit(fence));

    const Timeline trace = read();
    EXPECT_TRUE(trace.only("VK_ERROR_OUT_OF_DEVICE_MEMORY").is_marker);
    EXPECT_TRUE(trace.only("VkResult -12").is_marker);
    EXPECT_EQ(trace.on_track("VkFence frame"), Strings{});
}

TEST_F(Drawing, SkippedCallsLeaveTheWorkPending)
{
    Gpu gpu(scripted_options());
    VkFence fence = fence_called(gpu, "frame");
    gpu.submit(fence);
    EXPECT_VUID("VUID-vkQueueSubmit-fence-00064", gpu.submit(fence));
    EXPECT_VUID("VUID-vkDestroyFence-fence-01120", gpu.vk.DestroyFence(gpu.device, fence, nullptr));
    gpu.wait(fence);

    const Timeline trace = read();
    EXPECT_EQ(trace.on_track("VkFence frame"), (Strings{"pending", "signaled"}));
    ASSERT_EQ(trace.arrows.size(), 1U);
    EXPECT_EQ(trace.arrows[0].from.start, trace.all("vkQueueSubmit")[0].start);
}

TEST_F(Drawing, AcquiresAndPresentsSignalFencesToo)
{
    Gpu gpu(scripted_options());
    const HeadlessSwapchain swapchain(gpu, 2);
    VkFence fence = fence_called(gpu, "image");
    acquire_image(gpu, swapchain.handle, VK_NULL_HANDLE, fence, UINT64_MAX);
    gpu.wait(fence);
    gpu.reset(fence);
    const VkSwapchainPresentFenceInfoEXT fences = {
        VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr, 1, &fence};
    present_image(gpu, swapchain.handle, 0, {}, &fences);
    gpu.device_idle();
    gpu.reset(fence);
    acquire_image2(gpu, swapchain.handle, VK_NULL_HANDLE, fence, UINT64_MAX);
    gpu.wait(fence);

    const Timeline trace = read();
    EXPECT_EQ(trace.on_track("VkFence image"),
              (Strings{"pending, temporary payload", "signaled, temporary payload", "pending",
                       "signaled", "pending, temporary payload", "signaled, temporary payload"}));
    EXPECT_EQ(trace.arrow_ends(), (Strings{"vkAcquireNextImageKHR -> vkWaitForFences",
                                           "vkQueuePresentKHR -> vkDeviceWaitIdle",
                                           "vkAcquireNextImage2KHR -> vkWaitForFences"}));
}

TEST_F(Drawing, AnEventFenceIsPendingFromTheStart)
{
    Gpu gpu(scripted_options());
    const VkDeviceEventInfoEXT event = {VK_STRUCTURE_TYPE_DEVICE_EVENT_INFO_EXT, nullptr,
                                        VK_DEVICE_EVENT_TYPE_DISPLAY_HOTPLUG_EXT};
    VkFence fence = VK_NULL_HANDLE;
    gpu.vk.RegisterDeviceEventEXT(gpu.device, &event, nullptr, &fence);
    scripted::driver().complete_all();
    gpu.wait(fence);
    gpu.destroy(fence);
    EXPECT_EQ(read().on_track("VkFence #1"), (Strings{"pending", "signaled"}));
    std::ostringstream numbered;
    numbered << "#1, 0x" << std::hex << handle_bits(fence);
    EXPECT_EQ(read().only("vkRegisterDeviceEventEXT").members.at("args.fence"), numbered.str());
}

TEST_F(Drawing, ASpinningThreadMakesFewSlices)
{
    const SteppedClock clock; /* a pause starts a new slice */
    Gpu gpu(scripted_options());
    VkFence fence = gpu.fence();
    for (int i = 0; i < 20000; i++)
        gpu.vk.GetFenceStatus(gpu.device, fence);
    gpu.reset(fence);
    gpu.vk.GetFenceStatus(gpu.device, fence);

    const Timeline trace = read();
    const std::vector<Entry> polls = trace.all("vkGetFenceStatus: not ready");
    ASSERT_EQ(polls.size(), 2U);
    EXPECT_GT(polls.back().start, trace.only("vkResetFences").end);
}

TEST_F(Drawing, AFenceForEachFrameDoesNotMakeATrackForEachFrame)
{
    Gpu gpu(scripted_options());
    for (int i = 0; i < 50; i++) {
        VkFence named = gpu.signaled_fence();
        gpu.name(named, "frame");
        gpu.name(named, "frame");
        VkFence unnamed = gpu.signaled_fence();
        gpu.destroy(named);
        gpu.destroy(unnamed);
    }
    const Timeline trace = read();
    EXPECT_EQ(trace.tracks.size(), 3U);
    EXPECT_EQ(trace.on_track("VkFence frame"), Strings(50, "signaled"));
    EXPECT_EQ(trace.on_track("VkFence #1"), Strings(50, "signaled"));
}

TEST_F(Drawing, StatesThatOutlastManyChunksStillEnd)
{
    Gpu gpu(scripted_options());
    std::vector<VkFence> fences(300);
    for (VkFence &fence : fences)
        fence = gpu.signaled_fence();
    run_frames(gpu, gpu.fence(), 300);
    gpu.destroy_device();
    for (const Entry &entry : read().entries)
        ASSERT_FALSE(entry.is_unfinished) << entry.name << " on " << entry.track;
}

TEST_F(Drawing, NamesStayText)
{
    Gpu gpu(scripted_options());
    run_frames(gpu, fence_called(gpu, "\"}],\\ <b>caf\xc3\xa9 \xf0\x9f\x8e\x9e\n\x1b\xff"), 1);
    std::string accents;
    for (int i = 0; i < 2000; i++)
        accents += "\xc3\xa9";
    run_frames(gpu, fence_called(gpu, ("a" + accents).c_str()), 1);

    const Timeline trace = read();
    const Strings frame = {"pending", "signaled"};
    EXPECT_EQ(trace.on_track("VkFence \"}],\\ <b>caf\xc3\xa9 \xf0\x9f\x8e\x9e\n\\u001b\\ufffd"),
              frame);
    EXPECT_EQ(trace.on_track("VkFence a" + accents.substr(0, 254)), frame);
}

TEST_F(Drawing, AReportIsAMarkerInItsCall)
{
    Gpu gpu(scripted_options());
    VkFence fence = fence_called(gpu, "frame");
    gpu.submit(fence);
    const Report report = EXPECT_VUID("VUID-vkResetFences-pFences-01123", gpu.reset(fence));

    const Timeline trace = read();
    const Entry marker = trace.only("error: VUID-vkResetFences-pFences-01123");
    EXPECT_EQ(marker.members.at("args.message"), report.message);
    EXPECT_GT(marker.start, trace.only("vkResetFences").start);
    EXPECT_LT(marker.start, trace.only("vkResetFences").end);
}

TEST_F(Drawing, BadArgumentsAreOnlyReported)
{
    Gpu gpu(scripted_options());
    VkFence dead = gpu.fence();
    gpu.destroy(dead);
    EXPECT_VUID("VUID-vkResetFences-pFences-parameter", gpu.vk.ResetFences(gpu.device, 1, nullptr));
    EXPECT_VUID("VUID-vkWaitForFences-pFences-parameter", gpu.wait(dead));
    EXPECT_VUID("VUID-vkQueueSubmit-fence-parameter", gpu.submit(dead));
    EXPECT_VUID("VUID-vkQueuePresentKHR-pPresentInfo-parameter",
                gpu.vk.QueuePresentKHR(gpu.queues[0], nullptr));
    EXPECT_EQ(read().only("vkWaitForFences").members.at("args.fence"), "(unknown)");
    EXPECT_EQ(read().all("VK_ERROR_VALIDATION_FAILED_EXT").size(), 4U);
}

} // namespace
