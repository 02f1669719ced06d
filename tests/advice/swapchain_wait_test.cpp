/* Acquires, present waits and present fences that do not end. */
#include "waits.hpp"

using namespace harness;

namespace
{

constexpr const char *too_many = "WARNING-Fencewatch-acquire-too-many";

/* Its swapchain has three images, of which the surface needs two. */
class SwapchainWaits : public Stall
{
protected:
    SwapchainWaits() { gpu.replace_swapchain(3); }

    void acquire(uint32_t image, uint64_t timeout = UINT64_MAX)
    {
        gpu.driver.set_next_image(gpu.swapchain.handle, image);
        EXPECT_EQ(
            acquire_image(gpu, gpu.swapchain.handle, gpu.semaphore(), VK_NULL_HANDLE, timeout),
            VK_SUCCESS);
    }

    template <typename Function> Function function(const char *name)
    {
        return reinterpret_cast<Function>(gpu.vk.GetDeviceProcAddr(gpu.device, name));
    }

    void wait_for_present(uint64_t id, uint64_t timeout)
    {
        EXPECT_EQ(function<PFN_vkWaitForPresentKHR>("vkWaitForPresentKHR")(
                      gpu.device, gpu.swapchain.handle, id, timeout),
                  VK_TIMEOUT);
    }

    void deadlock_queue()
    {
        VkSemaphore frames = timeline("frames");
        enqueue(gpu, {waits({{frames, 1}}), signals({{frames, 1}})});
    }
};

TEST_F(SwapchainWaits, OneAcquireTooManyIsToldBeforeItGoesDown)
{
    EXPECT_NO_VUID(acquire(0), acquire(1));
    Capture capture;
    gpu.driver.after("vkAcquireNextImageKHR", [&] {
        const std::vector<Report> reports = capture.take();
        ASSERT_EQ(reports.size(), 1U);
        EXPECT_CONTAINS(reports[0].message, "of the 3 images");
        EXPECT_CONTAINS(reports[0].message, "has acquired 2 and not presented them");
    });
    acquire(2);
}

TEST_F(SwapchainWaits, OneAcquireTooManyIsToldOncePerSwapchain)
{
    for (int round = 0; round < 2; round++) {
        EXPECT_VUID(too_many, acquire(0), acquire(1), acquire(2));
        EXPECT_NO_VUID(gpu.present(2, {}), acquire(2));
        gpu.replace_swapchain(3);
    }
}

TEST_F(SwapchainWaits, APresentThatQueuedNothingLeavesItsImageAcquired)
{
    EXPECT_NO_VUID(acquire(0), acquire(1));
    gpu.driver.fail("vkQueuePresentKHR", VK_ERROR_OUT_OF_HOST_MEMORY);
    gpu.present(1, {});
    EXPECT_VUID(too_many, acquire(2));
}

TEST_F(SwapchainWaits, AnAcquireWithATimeoutOrAfterAPresentOrAReleaseIsFine)
{
    EXPECT_NO_VUID(acquire(0), acquire(1), acquire(2, second));
    const uint32_t image = 2;
    const VkReleaseSwapchainImagesInfoEXT release = {
        VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT, nullptr, gpu.swapchain.handle, 1,
        &image};
    function<PFN_vkReleaseSwapchainImagesEXT>("vkReleaseSwapchainImagesEXT")(gpu.device, &release);
    EXPECT_NO_VUID(gpu.present(1, {}), acquire(1));
}

TEST_F(SwapchainWaits, AnAcquireIsDeadlockedOnceEveryImageIsBehindADeadlock)
{
    deadlock_queue();
    for (uint32_t image = 0; image < 3; image++)
        EXPECT_NO_VUID(acquire(image), gpu.present(image, {}));
    EXPECT_CONTAINS(EXPECT_VUID(deadlock, acquire(0)).message, "a present on VkQueue");
    gpu.abandon(fence);
}

TEST_F(SwapchainWaits, APresentWaitIsFollowedToItsCause)
{
    deadlock_queue();
    gpu.present(0, {}, VK_NULL_HANDLE, 4);
    const Report report = EXPECT_VUID(deadlock, wait_for_present(4, 60 * second));
    EXPECT_CONTAINS(report.message, "\"frames\"");
    EXPECT_EQ(report.objects.at(0).handle, handle_bits(gpu.swapchain.handle));
    gpu.abandon(fence);
}

TEST_F(SwapchainWaits, ShortWaitsForAnIdThatNoPresentHasAddUp)
{
    gpu.present(0, {}, VK_NULL_HANDLE, 4);
    EXPECT_NO_VUID(wait_for_present(5, 9 * second));
    EXPECT_CONTAINS(EXPECT_VUID(stalled, wait_for_present(5, second)).message,
                    "No present with the id 5 has been queued: the highest so far is 4.");
}

TEST_F(SwapchainWaits, TheDriverOwesTheSignalOfAPresentThatIsOutOfDate)
{
    gpu.driver.fail("vkQueuePresentKHR", VK_ERROR_OUT_OF_DATE_KHR);
    gpu.present(0, {}, fence);
    const std::string message = expect_stall(fence);
    EXPECT_CONTAINS(message, "vkQueuePresentKHR(), which returned VK_ERROR_OUT_OF_DATE_KHR");
    EXPECT_CONTAINS(message, "the driver owes this signal.\nThis is a fault of the driver");
    EXPECT_CONTAINS(message, "returned VK_ERROR_OUT_OF_DATE_KHR, but is still queued");
}

TEST_F(SwapchainWaits, ButNotAfterAnErrorThatPromisesNoSignal)
{
    gpu.driver.fail("vkQueuePresentKHR", VK_ERROR_INITIALIZATION_FAILED);
    gpu.present(0, {}, fence);
    EXPECT_LACKS(expect_stall(fence), "fault of the driver");
}

TEST_F(SwapchainWaits, ButNotWhileTheProgramHoldsThatPresentUp)
{
    VkSemaphore frames = timeline("frames");
    enqueue(gpu, {waits({{frames, 1}})});
    gpu.driver.fail("vkQueuePresentKHR", VK_ERROR_OUT_OF_DATE_KHR);
    gpu.present(0, {}, fence);
    EXPECT_LACKS(expect_stall(fence), "fault of the driver");
    signal_from_host(gpu, {frames, 1});
}

} // namespace
