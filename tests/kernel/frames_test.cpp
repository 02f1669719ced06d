/* Fences beside semaphores and swapchains: what is in flight, and what the layer adds to a frame.
 */
#include "frames/legal_rounds.hpp"
#include "support.hpp"

using namespace harness;

namespace
{

uint32_t acquire_and_wait(Gpu &gpu, const HeadlessSwapchain &swapchain, VkFence fence)
{
    uint32_t image = 0;
    require(acquire_image(gpu, swapchain.handle, VK_NULL_HANDLE, fence, UINT64_MAX, &image),
            "vkAcquireNextImageKHR");
    gpu.wait(fence);
    return image;
}

/* With no layer too, which shows that the fake GPU loses no reset by itself. */
class SharedFence : public BothDrivers
{
};
INSTANTIATE_TEST_SUITE_P(, SharedFence,
                         testing::Values(Stack{Driver::radv, Layers::none}, Stack{Driver::radv}),
                         testing::PrintToStringParamName());

class LegalOnRadv : public testing::TestWithParam<LegalProgram>
{
};
INSTANTIATE_TEST_SUITE_P(, LegalOnRadv, testing::ValuesIn(legal_programs()),
                         testing::PrintToStringParamName());

} // namespace

TEST_P(LegalOnRadv, IsSilentAndLosesNoReset)
{
    RealGpu gpu({Driver::radv}), peer({Driver::radv});
    play_legal_rounds(GetParam(), gpu, peer, gpu.commands(), chosen_rounds().value_or(40));
}

/* The witness gets no grace, so RADV must give it before the fence. */
TEST(LegalOnASlowRadv, ADeferredSubmitIsSilentThoughItsSignalsAreFarApart)
{
    RealGpu gpu({Driver::radv}), peer({Driver::radv});
    stall_before_transfers(5000);
    play_legal_rounds({Route::peers_wait_for_a_deferred_submit, true}, gpu, peer, gpu.commands(),
                      20);
    stall_before_transfers(0);
}

TEST_P(BothDrivers, AMissingWaitIsReportedThoughTheWorkHasFinished)
{
    VkFence fence = gpu.fence();
    gpu.run(fence, {gpu.semaphore()});
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
    gpu.wait(fence);
    EXPECT_NO_VUID(gpu.reset(fence));
}

TEST_P(BothDrivers, ATimelineWaitCoversOnlyTheWorkUpToItsValue)
{
    VkSemaphore timeline = gpu.timeline_semaphore();
    VkFence first = gpu.fence(), second = gpu.fence();
    gpu.run(first, {timeline, 1});
    gpu.run(second, {timeline, 2});
    gpu.run(VK_NULL_HANDLE, {timeline, 3});
    gpu.wait_timeline({timeline, 1});
    EXPECT_VUID(reset_in_use, gpu.reset(second));
    gpu.wait_timeline({timeline, 3});
    EXPECT_NO_VUID(gpu.reset(second));
}

TEST_P(BothDrivers, PollingALaterSyncFdCountsAsAWait)
{
    VkFence earlier = gpu.fence(), later = gpu.fence(sync_fd);
    VkSemaphore semaphore = gpu.exportable_semaphore();
    gpu.run(earlier);
    gpu.run(later);
    ASSERT_TRUE(becomes_signaled(gpu.export_fd(later, sync_fd)));
    EXPECT_NO_VUID(gpu.reset(earlier));

    gpu.run(earlier);
    gpu.run(VK_NULL_HANDLE, {semaphore});
    ASSERT_TRUE(becomes_signaled(gpu.export_semaphore(semaphore)));
    EXPECT_NO_VUID(gpu.reset(earlier));
}

TEST_P(BothDrivers, AnAcquiresPayloadCannotBeExported)
{
    const HeadlessSwapchain swapchain(gpu, 4);
    VkFence fence = gpu.fence(sync_fd);
    acquire_and_wait(gpu, swapchain, fence);
    EXPECT_VUID("VUID-VkFenceGetFdInfoKHR-fence-01455", gpu.export_fd(fence, sync_fd));
    gpu.reset(fence);
    gpu.run(fence);
    EXPECT_NO_VUID(gpu.export_fd(fence, sync_fd));
}

TEST_F(Radv, AcquiringAnImageAgainShowsItsFrameFinished)
{
    const HeadlessSwapchain swapchain(gpu, 4);
    VkFence fence = gpu.fence(opaque_fd);
    VkSemaphore rendered = gpu.semaphore();
    const uint32_t image = acquire_and_wait(gpu, swapchain, gpu.fence());
    gpu.run(fence, {rendered});
    ASSERT_EQ(present_image(gpu, swapchain.handle, image, {rendered}), VK_SUCCESS);
    ASSERT_EQ(acquire_and_wait(gpu, swapchain, gpu.fence()), image)
        << "Mesa gives the first free image";
    EXPECT_NO_VUID(gpu.reset(fence));
    gpu.queue_idle();
    EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
}

TEST_F(Radv, ASharedFenceThatIsInFlightIsReported)
{
    VkFence fence = gpu.fence(opaque_fd);
    VkFence other = gpu.share(fence);
    BusyQueue busy(gpu);
    gpu.run(fence, {gpu.timeline_semaphore(), 1});
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
    EXPECT_VUID("VUID-vkQueueSubmit-fence-00064", gpu.run(fence));
    EXPECT_VUID("VUID-vkDestroyFence-fence-01120", gpu.destroy(fence));
    EXPECT_VUID("VUID-vkImportFenceFdKHR-fence-01463",
                gpu.import_fd(fence, sync_fd, -1, temporary));
    busy.signal();
    gpu.wait(other);
    gpu.reset(other);
    EXPECT_NO_VUID(gpu.run(fence));
}

TEST_F(Radv, WorkAheadOfAPendingSyncFdIsInFlight)
{
    VkFence earlier = gpu.fence(), later = gpu.fence(sync_fd);
    BusyQueue busy(gpu);
    gpu.run(earlier);
    gpu.run(later);
    const Handle fd = gpu.export_fd(later, sync_fd);
    EXPECT_VUID(reset_in_use, gpu.reset(earlier));
    busy.signal();
    ASSERT_TRUE(becomes_signaled(fd));
    EXPECT_NO_VUID(gpu.reset(earlier));
}

/* Waiting for a value that is still to be signaled makes RADV submit from a thread of its own. A
 * fence in a second submit would then get its signal after the program's reset. */
TEST_P(SharedFence, AResetAfterTheTimelineWaitIsNeverLost)
{
    VkFence fence = gpu.fence(opaque_fd);
    VkFence other = gpu.share(fence);
    VkSemaphore timeline = gpu.timeline_semaphore();
    int lost = 0;
    for (uint64_t value = 1; value < 400; value += 2) {
        gpu.run(fence, {timeline, value + 1}, {timeline, value});
        gpu.signal_timeline({timeline, value});
        gpu.wait_timeline({timeline, value + 1});
        gpu.reset(other);
        gpu.queue_idle();
        lost += gpu.status(other) == VK_SUCCESS;
        gpu.reset(other);
    }
    EXPECT_EQ(lost, 0);
}

TEST_P(SharedFence, AnExportAfterTheSubmitLosesNoReset)
{
    VkSemaphore timeline = gpu.timeline_semaphore();
    for (uint64_t value = 1; value < 100; value += 2) {
        VkFence fence = gpu.fence(opaque_fd);
        gpu.run(fence, {timeline, value + 1}, {timeline, value});
        gpu.export_reference(fence);
        gpu.signal_timeline({timeline, value});
        gpu.wait_timeline({timeline, value + 1});
        gpu.reset(fence);
        gpu.queue_idle();
        ASSERT_EQ(gpu.status(fence), VK_NOT_READY);
        gpu.destroy(fence);
    }
}

TEST_P(SharedFence, AFrameIsOneJobAndItsResetNeverBlocks)
{
    VkFence fence = gpu.fence(opaque_fd);
    VkFence other = gpu.share(fence);
    VkSemaphore timeline = gpu.timeline_semaphore();
    constexpr unsigned frames = 50;
    const kernel_calls before = kernel_calls_so_far();
    for (unsigned frame = 1; frame <= frames; frame++) {
        gpu.run(fence, {timeline, frame});
        gpu.wait(other);
        gpu.reset(fence);
    }
    const kernel_calls after = kernel_calls_so_far();
    EXPECT_EQ(after.jobs - before.jobs, frames);
    EXPECT_EQ(after.transfers - before.transfers, 0U);
    EXPECT_EQ(after.blocking_waits - before.blocking_waits, 0U);

    const BusyQueue busy(gpu);
    gpu.run(fence);
    EXPECT_EQ(gpu.wait(fence, 1'000'000), VK_TIMEOUT);
    EXPECT_GT(kernel_calls_so_far().blocking_waits, after.blocking_waits)
        << "Blocking waits are not being counted";
}

static unsigned kernel_calls_of_private_frames(Layers layers)
{
    RealGpu gpu({Driver::radv, layers});
    VkFence fence = gpu.fence();
    VkSemaphore timeline = gpu.timeline_semaphore();
    const unsigned before = kernel_calls_so_far().all;
    for (uint64_t frame = 1; frame <= 20; frame++) {
        gpu.run(fence, {timeline, frame});
        gpu.wait_timeline({timeline, frame});
        gpu.reset(fence);
    }
    return kernel_calls_so_far().all - before;
}

TEST(PrivateFence, TheLayerAddsNoKernelCallOnRadv)
{
    const unsigned alone = kernel_calls_of_private_frames(Layers::none);
    EXPECT_GT(alone, 0U);
    EXPECT_EQ(kernel_calls_of_private_frames(Layers::validation), alone);
}
