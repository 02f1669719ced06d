/* Acquire and present fences. */
#include "support.hpp"

using namespace harness;

TEST(Acquire, WaitResetAndReuseForASubmit)
{
    Gpu gpu(Options().with_swapchain());
    Swapchain swapchain(gpu);
    VkFence fence = gpu.fence(reference_type);
    for (int frame = 0; frame < 6; frame++) {
        EXPECT_NO_VUID(frame % 2 ? swapchain.acquire(fence) : swapchain.acquire2(fence));
        EXPECT_NO_VUID(gpu.wait(fence), gpu.reset(fence), gpu.submit(fence));
        EXPECT_NO_VUID(gpu.wait(fence), gpu.reset(fence), swapchain.present());
    }
}

TEST(Acquire, OnlyAnImageBringsASignal)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    for (const VkResult result :
         {VK_TIMEOUT, VK_NOT_READY, VK_ERROR_OUT_OF_DATE_KHR, VK_SUBOPTIMAL_KHR}) {
        gpu.driver.fail("vkAcquireNextImageKHR", result);
        EXPECT_EQ(gpu.acquire(fence), result);
    }
    Report report = EXPECT_VUID(reset_in_use, gpu.reset(fence));
    EXPECT_CONTAINS(report.message, "its work on the swapchain");
}

TEST(Acquire, IsNotFinishedByWaitingForIdle)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.acquire(fence);
    gpu.queue_idle();
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
    gpu.wait(fence);
    EXPECT_NO_VUID(gpu.reset(fence));
}

TEST(Present, ThatIsRejectedLeavesEvenAMisusedFenceUnknown)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.submit(fence);
    gpu.driver.fail("vkQueuePresentKHR", VK_ERROR_OUT_OF_DATE_KHR);
    EXPECT_VUID_UNBLOCKED("VUID-VkSwapchainPresentFenceInfoKHR-pFences-07759", gpu.present(fence));
    EXPECT_NO_VUID(gpu.reset(fence));
}

TEST(Present, ToManySwapchainsThatFailsLeavesNoFenceInUse)
{
    ScriptedGpu gpu;
    std::vector<VkFence> fences(20);
    for (VkFence &fence : fences)
        fence = gpu.fence();
    const VkSwapchainPresentFenceInfoEXT info = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT,
                                                 nullptr, 20, fences.data()};
    gpu.driver.fail("vkQueuePresentKHR", VK_ERROR_OUT_OF_HOST_MEMORY);
    gpu.present_chain(&info, 20);
    EXPECT_NO_VUID(gpu.present_chain(&info, 20));
}

TEST(Present, ThatIsSuboptimalStillSignals)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.driver.fail("vkQueuePresentKHR", VK_SUBOPTIMAL_KHR);
    gpu.present(fence);
    Report report = EXPECT_VUID(reset_in_use, gpu.reset(fence));
    EXPECT_CONTAINS(report.message, "\n  vkQueuePresentKHR   on VkQueue");
}

#ifndef _WIN32
TEST(Present, ThatIsOutOfDateMaySignalAndOneOutOfMemoryDoesNot)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence(sync_fd);
    gpu.driver.fail("vkQueuePresentKHR", VK_ERROR_OUT_OF_DEVICE_MEMORY);
    gpu.present(fence);
    EXPECT_VUID("VUID-VkFenceGetFdInfoKHR-handleType-01454", gpu.export_fd(fence, sync_fd));
    gpu.driver.fail("vkQueuePresentKHR", VK_ERROR_OUT_OF_DATE_KHR);
    gpu.present(fence);
    EXPECT_NO_VUID(gpu.export_fd(fence, sync_fd));
}
#endif

TEST(Present, HasOneFenceForEachSwapchain)
{
    ScriptedGpu gpu;
    const VkFence fences[] = {VK_NULL_HANDLE, gpu.fence()};
    VkSwapchainPresentFenceInfoEXT info = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT,
                                           nullptr, 2, fences};
    EXPECT_VUID("VUID-VkSwapchainPresentFenceInfoKHR-swapchainCount-07757",
                gpu.present_chain(&info, 1));
    EXPECT_NO_VUID(gpu.present_chain(&info, 2));
    Report report = EXPECT_VUID("VUID-VkSwapchainPresentFenceInfoKHR-pFences-07759",
                                gpu.present_chain(&info, 2));
    EXPECT_CONTAINS(report.message, "pFences[1]");
}

TEST(Present, WithTooManyFencesIsOneMistakeAndWithTooFewNeverReachesTheDriver)
{
    ScriptedGpu gpu;
    const char *wrong_count = "VUID-VkSwapchainPresentFenceInfoKHR-swapchainCount-07757";
    const VkFence fences[] = {gpu.fence(), fences[0]};
    const VkSwapchainPresentFenceInfoEXT info = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT,
                                                 nullptr, 2, fences};
    EXPECT_VUID_UNBLOCKED(wrong_count, gpu.present_chain(&info, 1));
    gpu.wait(fences[0]);
    gpu.reset(fences[0]);
    const VkSwapchainPresentFenceInfoEXT shorter = {info.sType, nullptr, 1, fences};
    EXPECT_VUID_UNBLOCKED(wrong_count, gpu.present_chain(&shorter, 2));
    EXPECT_EQ(gpu.driver.calls("vkQueuePresentKHR"), 1U);
}

TEST(Present, NeedsADifferentFenceForEachSwapchain)
{
    ScriptedGpu gpu;
    VkFence fences[] = {gpu.fence(), VK_NULL_HANDLE, VK_NULL_HANDLE, fences[0]};
    const VkSwapchainPresentFenceInfoEXT info = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT,
                                                 nullptr, 4, fences};
    Report report = EXPECT_VUID("VUID-VkSwapchainPresentFenceInfoKHR-pFences-07759",
                                gpu.present_chain(&info, 4));
    EXPECT_CONTAINS(report.message, "is also pFences[0]");
    fences[3] = gpu.fence();
    EXPECT_NO_VUID(gpu.present_chain(&info, 4));
}

TEST(Present, NeedsItsArrayAndAChainThatEnds)
{
    ScriptedGpu gpu;
    VkSwapchainPresentFenceInfoEXT info = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT,
                                           nullptr, 0, nullptr};
    EXPECT_VUID("VUID-VkSwapchainPresentFenceInfoKHR-swapchainCount-arraylength",
                gpu.present_chain(&info, 0));
    info.swapchainCount = 1;
    EXPECT_VUID_UNBLOCKED("VUID-VkSwapchainPresentFenceInfoKHR-pFences-parameter",
                          gpu.present_chain(&info));
    VkBaseInStructure loop = {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, &loop};
    EXPECT_VUID_UNBLOCKED("VUID-VkPresentInfoKHR-pNext-pNext", gpu.present_chain(&loop));
    EXPECT_EQ(gpu.driver.calls("vkQueuePresentKHR"), 0U);
}

TEST(Present, HasFencesOnlyWithTheFeature)
{
    const VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT off = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, nullptr, VK_FALSE};
    for (const void *features : std::vector<const void *>{nullptr, &off}) {
        Options options = scripted_options();
        options.device_next = features;
        ScriptedGpu gpu(options);
        EXPECT_VUID("VUID-VkPresentInfoKHR-swapchainMaintenance1-10158", gpu.present(gpu.fence()));
        EXPECT_NO_VUID(gpu.present_chain(nullptr));
    }
}

TEST(Acquire, NeedsASemaphoreOrAFence)
{
    ScriptedGpu gpu;
    EXPECT_VUID("VUID-vkAcquireNextImageKHR-semaphore-01780", gpu.acquire(VK_NULL_HANDLE));
    EXPECT_VUID("VUID-VkAcquireNextImageInfoKHR-semaphore-01782", gpu.acquire2(VK_NULL_HANDLE));
    EXPECT_NO_VUID(gpu.acquire(VK_NULL_HANDLE, gpu.semaphore()));
    EXPECT_NO_VUID(gpu.acquire2(gpu.fence()));
}
