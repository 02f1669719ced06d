/* Payloads that others hold too. */
#include "commands.hpp"

using namespace harness;

FOR_EACH_COMMAND(SharedNeedsFinishedWork, in_use);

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
    VkFence fence = gpu.shared_fence();
    gpu.submit(fence);
    gpu.driver.complete_all();
    gpu.driver.peer_reset(fence);
    EXPECT_NO_VUID(GetParam().call(gpu, fence));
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
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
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
    VkFence fence = gpu.shared_fence();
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
    VkFence sparse = gpu.shared_fence();
    VkFence presented = gpu.shared_fence();
    gpu.bind_sparse(sparse);
    gpu.present(presented);
    EXPECT_EQ(gpu.driver.live_semaphores(), 0U);
    EXPECT_NO_VUID(gpu.reset(sparse), gpu.reset(presented));
}

#ifndef _WIN32
TEST(SyncFd, CompletionLearntByPolling)
{
    Gpu gpu;
    VkFence earlier = gpu.fence();
    VkFence fence = gpu.fence(sync_fd);
    gpu.submit(earlier);
    gpu.submit(fence);
    ASSERT_TRUE(becomes_signaled(gpu.export_fd(fence, sync_fd)));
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
