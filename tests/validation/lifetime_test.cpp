/* When a private fence may be used again, and how the application can know. */
#include "commands.hpp"

using namespace harness;

FOR_EACH_COMMAND(NeedsFinishedWork, in_use);
FOR_EACH_COMMAND(Signals, signaled);

TEST_P(NeedsFinishedWork, WhileItRuns)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.submit(fence);
    Report report = EXPECT_VUID(GetParam().in_use, GetParam().call(gpu, fence));
    EXPECT_CONTAINS(report.message, "is still in use");
    EXPECT_EQ(gpu.driver.invalid_calls(), 0U);
    gpu.wait(fence);
    gpu.reset(fence);
    EXPECT_NO_VUID(GetParam().call(gpu, fence));
}

TEST_P(NeedsFinishedWork, ThatFinishedUnseen)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.submit(fence);
    gpu.driver.complete_all();
    Report report = EXPECT_VUID(GetParam().in_use, GetParam().call(gpu, fence));
    EXPECT_CONTAINS(report.message, "has not waited for any work on that queue");
}

TEST_P(NeedsFinishedWork, AndEarlierFencesAreNotBlamedForTheSameMissingWait)
{
    ScriptedGpu gpu;
    VkFence earlier = gpu.fence();
    VkFence fence = gpu.fence();
    gpu.submit(earlier);
    gpu.submit(fence);
    gpu.driver.complete_all();
    EXPECT_VUID_UNBLOCKED(GetParam().in_use, GetParam().call(gpu, fence));
    EXPECT_NO_VUID(gpu.destroy(earlier));
}

TEST_P(Signals, OnlyAnUnsignaledFence)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.signaled_fence();
    Report report = EXPECT_VUID(GetParam().signaled, GetParam().call(gpu, fence));
    EXPECT_CONTAINS(report.message, "created with VK_FENCE_CREATE_SIGNALED_BIT");
    gpu.reset(fence);
    GetParam().call(gpu, fence);
    gpu.wait(fence);
    report = EXPECT_VUID(GetParam().signaled, GetParam().call(gpu, fence));
    EXPECT_CONTAINS(report.message, "has not been reset since");
}

TEST_P(Signals, AndSoKeepsTheFenceInUse)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    GetParam().call(gpu, fence);
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
    gpu.wait(fence);
    EXPECT_NO_VUID(gpu.reset(fence), gpu.submit(fence));
}

TEST_P(Signals, NoFenceAtAll)
{
    ScriptedGpu gpu;
    EXPECT_NO_VUID(GetParam().call(gpu, VK_NULL_HANDLE));
}

TEST_P(Signals, NothingWhenItFails)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence(reference_type);
    for (const char *command :
         {"vkQueueSubmit", "vkQueueSubmit2", "vkQueueBindSparse", "vkAcquireNextImageKHR",
          "vkAcquireNextImage2KHR", "vkQueuePresentKHR"})
        gpu.driver.fail(command, VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_NO_VUID(MayFail(), GetParam().call(gpu, fence));
    EXPECT_NO_VUID(gpu.export_reference(fence), gpu.destroy(fence));
}

TEST(Lifetime, RealWorkOnARealDriver)
{
    Gpu gpu(Options().with_layers({validation}));
    ComputeWork work(gpu);
    VkFence fence = gpu.fence();
    for (int frame = 0; frame < 3; frame++) {
        Gate gate(gpu);
        work.submit(fence);
        EXPECT_EQ(gpu.wait(fence, 0), VK_TIMEOUT);
        EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
        EXPECT_VUID(reset_in_use, gpu.reset(fence));
        gate.open();
        EXPECT_NO_VUID(gpu.wait(fence), gpu.reset(fence));
    }
    EXPECT_EQ(work.runs(), 3U);
}

/* Each makes the application know that `fence`, the last on queue 0, is finished. */
using Way = std::function<void(ScriptedGpu &, VkFence fence, VkFence other)>;

static void expect_way_to_know(const Way &way)
{
    ScriptedGpu gpu(scripted_options().with_queues(2));
    gpu.driver.options.automatic = true;
    VkFence fence = gpu.fence();
    gpu.submit(fence);
    way(gpu, fence, gpu.fence(reference_type));
    EXPECT_NO_VUID(gpu.reset(fence));
    gpu.submit(fence);
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
}

#define WAY_TO_KNOW(name, ...)                                                                     \
    TEST(WayToKnow, name)                                                                          \
    {                                                                                              \
        expect_way_to_know([](ScriptedGpu &gpu, [[maybe_unused]] VkFence fence,                    \
                              [[maybe_unused]] VkFence later) { __VA_ARGS__; });                   \
    }

WAY_TO_KNOW(Status, gpu.status(fence))
WAY_TO_KNOW(WaitForAll, gpu.wait_all({fence, gpu.signaled_fence()}))
WAY_TO_KNOW(WaitForAny, gpu.wait_any({fence, later}))
WAY_TO_KNOW(QueueIdle, gpu.queue_idle())
WAY_TO_KNOW(DeviceIdle, gpu.device_idle())
WAY_TO_KNOW(ALaterFence, gpu.submit(later), gpu.wait(later))
WAY_TO_KNOW(ALaterFenceInAWaitForAny, gpu.submit(later), gpu.wait_any({gpu.fence(), later}))
WAY_TO_KNOW(ALaterSharedFence, gpu.export_reference(later), gpu.submit(later))
WAY_TO_KNOW(ALaterFenceSharedAfterwards, gpu.submit(later), gpu.export_reference(later))
WAY_TO_KNOW(ALaterPresentFence, gpu.present(later), gpu.wait(later))

TEST(NoWayToKnow, EarlierFencesOtherQueuesAndLaterWorkNeverWaitedFor)
{
    ScriptedGpu gpu(scripted_options().with_queues(2));
    gpu.driver.options.automatic = true;
    VkFence earlier = gpu.fence();
    VkFence fence = gpu.fence();
    VkFence elsewhere = gpu.fence();
    submit_batch(gpu, signals({gpu.semaphore()}), earlier);
    gpu.submit(fence);
    gpu.submit(gpu.fence());
    gpu.submit(VK_NULL_HANDLE);
    gpu.submit(elsewhere, 1);
    gpu.wait_all({earlier, elsewhere});
    gpu.queue_idle(1);
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
}

TEST(NoWayToKnow, WaitsThatFailed)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.submit(fence);
    for (const char *command : {"vkWaitForFences", "vkQueueWaitIdle", "vkDeviceWaitIdle"})
        gpu.driver.fail(command, VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_NO_VUID(MayFail(), gpu.wait(fence), gpu.queue_idle(), gpu.device_idle());
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
}

TEST(Lifetime, AWaitForAnyDoesNotFinishTheOthers)
{
    ScriptedGpu gpu;
    VkFence running = gpu.fence();
    gpu.submit(running);
    gpu.wait_any({running, gpu.signaled_fence()});
    EXPECT_VUID(reset_in_use, gpu.reset(running));
}

TEST(Lifetime, CompletionLearntFromASemaphoreOnARealDriver)
{
    Gpu gpu;
    VkSemaphore timeline = gpu.timeline_semaphore();
    VkFence fence = gpu.fence();
    for (uint64_t frame = 1; frame <= 200; frame++) {
        submit_batch(gpu, signals({{timeline, frame}}), fence);
        wait_all(gpu, {{timeline, frame}});
        EXPECT_NO_VUID(gpu.reset(fence));
    }
}

TEST(Lifetime, AWaitMayReturnBeforeTheSubmitDoes)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.driver.after("vkQueueSubmit", [&] { gpu.wait(fence); });
    gpu.submit(fence);
    EXPECT_NO_VUID(gpu.reset(fence));
}

TEST(Lifetime, AResetThatFailedResetsNothing)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.signaled_fence();
    gpu.driver.fail("vkResetFences", VK_ERROR_OUT_OF_DEVICE_MEMORY);
    EXPECT_RESULT(VK_ERROR_OUT_OF_DEVICE_MEMORY, gpu.reset(fence));
    EXPECT_VUID(submit_signaled, gpu.submit(fence));
}

TEST(Lifetime, AResetNamesEachFenceAtFaultAndResetsAllOrNone)
{
    ScriptedGpu gpu;
    const VkFence fences[] = {gpu.signaled_fence(), gpu.fence(), gpu.signaled_fence()};
    gpu.submit(fences[1]);
    Report report = EXPECT_VUID(reset_in_use, gpu.vk.ResetFences(gpu.device, 3, fences));
    EXPECT_CONTAINS(report.message, "pFences[1] (VkFence " + hex(handle_bits(fences[1])));
    EXPECT_VUID(submit_signaled, gpu.submit(fences[0]));
    gpu.wait(fences[1]);
    gpu.vk.ResetFences(gpu.device, 3, fences);
    gpu.driver.peer_signal(fences[0]);
    EXPECT_NO_VUID(gpu.submit(fences[0]));
}

TEST(Lifetime, OneMistakeGivesOneReport)
{
    ScriptedGpu gpu;
    VkFence earlier = gpu.fence();
    VkFence fence = gpu.fence(fd_or_win32(sync_fd, opaque_kmt));
    gpu.submit(earlier);
    gpu.submit(fence);
    EXPECT_VUID_UNBLOCKED(reset_in_use, gpu.reset(fence));
#ifndef _WIN32
    EXPECT_NO_VUID(MayFail(), gpu.export_fd(fence, sync_fd));
#endif
    gpu.driver.complete_all();
    EXPECT_NO_VUID(gpu.destroy(fence), gpu.destroy(earlier));
}

TEST(Lifetime, AfterDeviceLossStateRulesAreSilent)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    VkFence signaled = gpu.signaled_fence();
    gpu.submit(fence);
    gpu.driver.lose_device(gpu.device);
    EXPECT_NO_VUID(gpu.destroy(fence));
    const uint64_t questions = gpu.driver.calls("vkGetFenceStatus");
    EXPECT_RESULT(VK_ERROR_DEVICE_LOST, gpu.submit(signaled));
    EXPECT_EQ(gpu.driver.calls("vkGetFenceStatus"), questions);
}

TEST(Lifetime, AnEventFenceSignalsWhenItWill)
{
    ScriptedGpu gpu;
    VkFence pending = gpu.display_event();
    EXPECT_NO_VUID(gpu.vk.DestroyFence(gpu.device, pending, nullptr));
    VkFence fired = gpu.device_event();
    gpu.driver.complete_all();
    EXPECT_VUID(submit_signaled, gpu.submit(fired));
    gpu.vk.DestroyFence(gpu.device, fired, nullptr);
}

TEST(Lifetime, ANewFenceInheritsNothingFromADestroyedOne)
{
    ScriptedGpu gpu;
    gpu.driver.options.automatic = true;
    std::vector<VkFence> pool(50);
    for (VkFence &fence : pool)
        fence = gpu.shared_fence();
    for (size_t i = 0; i < 1000; i++) {
        VkFence &fence = pool[i * 7 % pool.size()];
        VkFence old = std::exchange(fence, gpu.fence());
        gpu.destroy(old);
        EXPECT_CONTAINS(EXPECT_VUID("VUID-vkQueueSubmit-fence-parameter", gpu.submit(old)).message,
                        "has been destroyed");
        for (int frame = 0; frame < 5; frame++)
            EXPECT_NO_VUID(gpu.reset(fence), gpu.submit(fence), gpu.wait(fence));
        EXPECT_LACKS(EXPECT_VUID(submit_signaled, gpu.submit(fence)).message, "vkGetFence");
    }
}

TEST(Lifetime, EachFenceLeftAtDestroyDeviceIsNamed)
{
    Gpu gpu(scripted_options());
    gpu.fence();
    VkFence left = gpu.fence(reference_type);
    gpu.name(left, "forgotten");
    gpu.export_reference(left);
    gpu.disown(left);
    Report report = EXPECT_VUID("VUID-vkDestroyDevice-device-05137", gpu.destroy_device());
    EXPECT_CONTAINS(report.message,
                    hex(handle_bits(left)) + " \"forgotten\") has not been destroyed");
    EXPECT_EQ(scripted::driver().calls("vkDestroyDevice"), 1U);
}
