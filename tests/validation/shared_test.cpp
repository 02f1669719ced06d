/* Payloads that others hold too, and the witness. */
#include "commands.hpp"

#ifndef _WIN32
#include <poll.h>
#endif

using namespace harness;

FOR_EACH_COMMAND(SharedNeedsFinishedWork, in_use);

static VkFence shared_fence(Gpu &gpu)
{
    VkFence fence = gpu.fence(reference_type);
    gpu.export_reference(fence);
    return fence;
}

TEST_P(SharedNeedsFinishedWork, ExportedOrImported)
{
    ScriptedGpu gpu;
    VkFence exported_later = gpu.fence(reference_type);
    VkFence imported = gpu.fence();
    gpu.import_reference(imported, Handle(gpu.driver.peer_export(reference_type, false)),
                         temporary);
    gpu.submit(exported_later);
    gpu.submit2(imported);
    gpu.export_reference(exported_later);
    for (VkFence fence : {exported_later, imported}) {
        Report report = EXPECT_VUID(GetParam().in_use, GetParam().call(gpu, fence));
        EXPECT_CONTAINS(report.message, "The payload is shared");
    }
}

TEST_P(SharedNeedsFinishedWork, UnlessAPeerWaitedAndReset)
{
    ScriptedGpu gpu;
    VkFence fence = shared_fence(gpu);
    gpu.submit(fence);
    gpu.driver.complete_all();
    gpu.driver.peer_reset(fence);
    EXPECT_NO_VUID(GetParam().call(gpu, fence));
}

TEST(Shared, InUseOnARealQueue)
{
    Gpu gpu;
    VkFence fence = shared_fence(gpu);
    Gate gate(gpu);
    gpu.submit(fence);
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
}

TEST(Shared, TheRuleIsOnTheHandleThatWasSubmitted)
{
    Gpu gpu;
    VkFence fence = gpu.fence(reference_type);
    VkFence sibling = gpu.fence();
    gpu.import_reference(sibling, gpu.export_reference(fence));
    Gate gate(gpu);
    gpu.submit(fence);
    EXPECT_NO_VUID(gpu.destroy(sibling));
}

TEST(Shared, CompletionLearntThroughASibling)
{
    Gpu producer;
    Gpu consumer;
    ComputeWork work(producer);
    VkFence fence = producer.fence(reference_type);
    VkFence sibling = consumer.fence();
    consumer.import_reference(sibling, producer.export_reference(fence));
    for (uint32_t frame = 1; frame <= 100; frame++) {
        EXPECT_NO_VUID(work.submit(fence), consumer.wait(sibling), consumer.reset(sibling));
        ASSERT_EQ(work.runs(), frame);
    }
}

TEST(Shared, SignaledNeedsBothOwnHistoryAndTheDriver)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.import_reference(fence, Handle(gpu.driver.peer_export(reference_type, true)));
    EXPECT_NO_VUID(gpu.submit(fence));
    gpu.wait(fence);
    EXPECT_VUID(submit_signaled, gpu.submit(fence));
    gpu.driver.peer_reset(fence);
    EXPECT_NO_VUID(gpu.submit(fence));
}

TEST(Shared, AWaitIsOwnHistory)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.import_reference(fence, Handle(gpu.driver.peer_export(reference_type, true)));
    gpu.wait_any({fence});
    EXPECT_VUID(submit_signaled, gpu.submit(fence));
}

TEST(Shared, AnImportEndsTheTieToEarlierWork)
{
    ScriptedGpu gpu;
    VkFence fence = shared_fence(gpu);
    const Handle other(gpu.driver.peer_export(reference_type, false));
    gpu.submit(fence);
    EXPECT_VUID_UNBLOCKED(fd_or_win32("VUID-vkImportFenceFdKHR-fence-01463",
                                      "VUID-vkImportFenceWin32HandleKHR-fence-04448"),
                          gpu.import_reference(fence, other));
    EXPECT_NO_VUID(gpu.reset(fence));
}

TEST(Shared, SparseBindingsAndPresentsHaveNoWitness)
{
    ScriptedGpu gpu;
    VkFence sparse = shared_fence(gpu);
    VkFence presented = shared_fence(gpu);
    gpu.bind_sparse(sparse);
    gpu.present(presented);
    EXPECT_EQ(gpu.driver.calls("vkCreateFence"), 2U);
    EXPECT_NO_VUID(gpu.reset(sparse), gpu.reset(presented));
}

TEST(Witness, OnlyForFencesThatCanBeSharedByReference)
{
    ScriptedGpu gpu;
    gpu.submit(gpu.fence(fd_or_win32<VkFlags>(sync_fd, 0)));
    EXPECT_EQ(gpu.driver.calls("vkQueueSubmit"), 1U);
    gpu.submit(gpu.fence(reference_type));
    EXPECT_EQ(gpu.driver.calls("vkQueueSubmit"), 3U);
}

TEST(Witness, CanBeTurnedOff)
{
    ScriptedGpu gpu(scripted_options().with_setting("shared_fence_witness", "false"));
    VkFence fence = shared_fence(gpu);
    gpu.submit(fence);
    EXPECT_EQ(gpu.driver.calls("vkQueueSubmit"), 1U);
    EXPECT_NO_VUID(gpu.reset(fence));
}

TEST(Witness, IsReusedAndStillTellsTheTruth)
{
    ScriptedGpu gpu;
    VkFence fence = shared_fence(gpu);
    for (int frame = 0; frame < 100; frame++) {
        gpu.submit(fence);
        EXPECT_VUID(reset_in_use, gpu.reset(fence));
        gpu.wait(fence);
        gpu.reset(fence);
    }
    EXPECT_EQ(gpu.driver.calls("vkCreateFence"), 2U);
    EXPECT_EQ(gpu.driver.invalid_calls(), 0U);
}

TEST(Witness, ThatWatchesLaterWorkSaysNothingOfEarlier)
{
    ScriptedGpu gpu;
    VkFence first = shared_fence(gpu);
    gpu.submit(first);
    gpu.driver.complete_all();
    gpu.submit(shared_fence(gpu));
    EXPECT_NO_VUID(gpu.reset(first));
}

TEST(Witness, PoolIsBoundedAndLeavesNothing)
{
    Gpu gpu(scripted_options());
    VkFence last = VK_NULL_HANDLE;
    for (int i = 0; i < 100; i++)
        gpu.submit(last = gpu.fence(reference_type));
    EXPECT_EQ(scripted::driver().calls("vkCreateFence"), 100U + 64U);
    gpu.wait(last);
    gpu.destroy_device();
    EXPECT_EQ(scripted::driver().calls("vkDestroyFence"), 100U + 64U);
    EXPECT_EQ(scripted::driver().invalid_calls(), 0U);
}

TEST(Witness, GetsTimeToFollowASemaphore)
{
    ScriptedGpu gpu;
    VkFence fence = shared_fence(gpu);
    VkSemaphore timeline = gpu.timeline_semaphore();
    submit_signalling(gpu, timeline, fence, 1);
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
    wait_for_timeline(gpu, timeline, 1);
    gpu.driver.after("vkGetFenceStatus", [&] { gpu.driver.complete_all(); });
    EXPECT_NO_VUID(gpu.reset(fence));
}

TEST(Witness, IsNotHeldAgainstTheFenceThatItDelays)
{
    for (const bool exported : {false, true}) {
        ScriptedGpu gpu;
        VkFence fence = exported ? shared_fence(gpu) : gpu.fence(reference_type);
        submit_signalling(gpu, gpu.timeline_semaphore(), fence, 1);
        EXPECT_VUID(reset_in_use, gpu.reset(fence));
        gpu.driver.complete(gpu.queues[0], 2); /* the semaphore and the witness */
        gpu.driver.after("vkWaitForFences", [&] { gpu.driver.complete_all(); });
        EXPECT_NO_VUID(gpu.reset(fence));
        EXPECT_EQ(gpu.driver.invalid_calls(), 0U);
    }
}

TEST(Witness, AfterTheFenceIsDoneWithoutIfItCannotBeSubmitted)
{
    ScriptedGpu gpu;
    VkFence fence = shared_fence(gpu);
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY, 3);
    EXPECT_EQ(submit_signalling(gpu, gpu.timeline_semaphore(), fence, 1), VK_SUCCESS);
    gpu.submit(shared_fence(gpu));
    EXPECT_EQ(gpu.driver.calls("vkCreateFence"), 4U);
}

TEST(Witness, ThatCannotBeMadeIsDoneWithout)
{
    ScriptedGpu gpu;
    VkFence fence = shared_fence(gpu);
    gpu.driver.fail("vkCreateFence", VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_NO_VUID(gpu.submit(fence), gpu.wait(fence));
    EXPECT_EQ(gpu.driver.calls("vkQueueSubmit"), 1U);
}

TEST(Witness, OfAFailedSubmitGoesBackToThePool)
{
    ScriptedGpu gpu;
    VkFence fence = shared_fence(gpu);
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, gpu.submit(fence));
    EXPECT_NO_VUID(gpu.submit(fence));
    EXPECT_EQ(gpu.driver.calls("vkCreateFence"), 2U);
}

TEST(Witness, AFailedSecondSubmitIsALostDevice)
{
    ScriptedGpu gpu;
    VkFence running = shared_fence(gpu);
    gpu.submit(running);
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY, 2);
    EXPECT_RESULT(VK_ERROR_DEVICE_LOST, gpu.submit(shared_fence(gpu)));
    EXPECT_NO_VUID(gpu.reset(running));
}

#ifndef _WIN32
TEST(Witness, GivesTheKhronosLayerBelowNoComplaint)
{
    Gpu gpu(Options().with_layers({validation, khronos, emulation}));
    ComputeWork work(gpu);
    VkFence fences[] = {shared_fence(gpu), shared_fence(gpu), gpu.fence(reference_type)};
    for (int frame = 0; frame < 50; frame++) {
        for (VkFence fence : fences)
            gpu.submit(fence);
        gpu.wait_all({std::begin(fences), std::end(fences)});
        gpu.vk.ResetFences(gpu.device, 3, fences);
    }
    EXPECT_NO_VUID(work.submit(fences[0]), gpu.wait(fences[0]));
}

TEST(SyncFd, CompletionLearntByPolling)
{
    Gpu gpu;
    VkFence earlier = gpu.fence();
    VkFence fence = gpu.fence(sync_fd);
    gpu.submit(earlier);
    gpu.submit(fence);
    const Handle fd = gpu.export_fd(fence, sync_fd);
    pollfd readable = {fd.get(), POLLIN, 0};
    ASSERT_EQ(poll(&readable, 1, 30000), 1);
    EXPECT_NO_VUID(gpu.reset(earlier));
}

TEST_P(SharedNeedsFinishedWork, UnlessItLeftInASyncFd)
{
    for (const VkFlags types : {VkFlags{sync_fd}, VkFlags{sync_fd | opaque_fd}}) {
        ScriptedGpu gpu;
        VkFence other = gpu.fence();
        VkFence fence = gpu.fence(types);
        if (types & opaque_fd)
            gpu.export_reference(fence);
        gpu.submit(other);
        gpu.submit(fence);
        gpu.export_fd(fence, sync_fd);
        gpu.wait(other);
        EXPECT_NO_VUID(GetParam().call(gpu, fence));
    }
}
#endif
