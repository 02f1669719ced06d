/* Every command that takes a fence, and what happens when one fails or is misused. */
#include "support.hpp"

using namespace emulation_test;
using scripted::driver;

namespace
{

/* The scripted driver takes any swapchain handle. */
class Scripted : public testing::Test
{
protected:
    void TearDown() override
    {
        gpu.destroy_device();
        EXPECT_EQ(driver().invalid_calls(), 0U);
        EXPECT_EQ(driver().live_fences(), fences_before);
    }

    void expect_pending_then_signaled(VkFence fence)
    {
        EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
        driver().complete_all();
        EXPECT_EQ(gpu.status(fence), VK_SUCCESS);
    }

    VkResult present(const void *next, uint32_t count = 1)
    {
        const VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                       next,
                                       0,
                                       nullptr,
                                       count,
                                       swapchains,
                                       images,
                                       nullptr};
        return gpu.vk.QueuePresentKHR(gpu.queues[0], &info);
    }

    VkResult present_with(const std::vector<VkFence> &fences)
    {
        const VkSwapchainPresentFenceInfoEXT info = {
            VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr,
            static_cast<uint32_t>(fences.size()), fences.data()};
        return present(&info, info.swapchainCount);
    }

    Gpu gpu{on_scripted_driver()};
    uint64_t fences_before = driver().live_fences();
    SharedPair pair{gpu};
    VkSwapchainKHR swapchains[3] = {};
    uint32_t images[3] = {};
};

} // namespace

TEST_F(Scripted, Submit2)
{
    for (PFN_vkQueueSubmit2 submit : {gpu.vk.QueueSubmit2, gpu.vk.QueueSubmit2KHR}) {
        submit(gpu.queues[0], 0, nullptr, pair.exporter);
        expect_pending_then_signaled(pair.importer);
        gpu.reset(pair.importer);
    }
}

TEST_F(Scripted, BindSparse)
{
    gpu.vk.QueueBindSparse(gpu.queues[0], 0, nullptr, pair.exporter);
    expect_pending_then_signaled(pair.importer);
}

TEST_F(Scripted, AcquireIsATemporaryImportThatCannotBeExported)
{
    acquire_image(gpu, {}, {}, pair.exporter, 0);
    EXPECT_EQ((MayFail(), gpu.export_reference(pair.exporter).get()), no_handle);
    expect_pending_then_signaled(pair.exporter);
    EXPECT_EQ(gpu.status(pair.importer), VK_NOT_READY);
    gpu.reset(pair.exporter);
    gpu.submit(pair.exporter);
    expect_pending_then_signaled(pair.importer);
}

TEST_F(Scripted, Acquire2OnAFenceThatWasSignaledBeforeItsImport)
{
    VkFence fence = gpu.signaled_fence();
    gpu.import_reference(fence, gpu.export_reference(pair.exporter), temporary);
    acquire_image2(gpu, {}, {}, fence, 0);
    expect_pending_then_signaled(fence);
}

TEST_F(Scripted, AcquireThatTimesOutChangesNothing)
{
    driver().fail("vkAcquireNextImageKHR", VK_TIMEOUT);
    EXPECT_EQ(acquire_image(gpu, {}, {}, pair.importer, 0), VK_TIMEOUT);
    gpu.submit(pair.exporter);
    expect_pending_then_signaled(pair.importer);
}

TEST_F(Scripted, PresentWithEmulatedPlainAndNoFence)
{
    VkFence plain = gpu.fence();
    EXPECT_EQ(present(nullptr), VK_SUCCESS);
    EXPECT_EQ(present_with({plain, VK_NULL_HANDLE, pair.exporter}), VK_SUCCESS);
    expect_pending_then_signaled(pair.importer);
    EXPECT_EQ(gpu.status(plain), VK_SUCCESS);
}

TEST_F(Scripted, PresentFenceDoesNotHoldUpTheQueue)
{
    VkFence later = gpu.fence(reference_type);
    present_with({pair.exporter});
    gpu.submit(later);
    driver().complete(gpu.queues[0]);
    EXPECT_EQ(gpu.status(later), VK_SUCCESS);
    expect_pending_then_signaled(pair.importer);
}

TEST_F(Scripted, PresentFenceBehindReadOnlyStructures)
{
    static VkFence fence;
    static const VkSwapchainPresentFenceInfoEXT fences = {
        VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr, 1, &fence};
    static const VkPresentIdKHR ids = {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, &fences, 1, nullptr};
    static const VkPresentRegionsKHR regions = {VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, &ids, 1,
                                                nullptr};
    fence = pair.exporter;
    present(&regions);
    expect_pending_then_signaled(pair.importer);
}

TEST_F(Scripted, PresentFenceBehindReadOnlyStructuresThatAreNewerThanTheLayer)
{
    const VkSwapchainPresentFenceInfoEXT fences = {
        VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr, 1, &pair.exporter};
    const ReadOnlyUnknown present_id2(&fences, static_cast<VkStructureType>(1000479001));
    const ReadOnlyUnknown unknown(present_id2.get());
    present(unknown.get());
    expect_pending_then_signaled(pair.importer);
}

TEST_F(Scripted, ExportTypesBehindAReadOnlyUnknownStructure)
{
    const VkExportFenceCreateInfo types = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                           reference_type};
    const ReadOnlyUnknown unknown(&types);
    VkFence fence = gpu.create_fence({VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, unknown.get(), 0});
    EXPECT_NE(gpu.export_reference(fence).get(), no_handle);
}

TEST_F(Scripted, RejectedPresentStillSignals)
{
    const auto timing_queue_full = static_cast<VkResult>(-1000208000);
    for (const VkResult rejection :
         {VK_ERROR_OUT_OF_DATE_KHR, VK_ERROR_SURFACE_LOST_KHR,
          VK_ERROR_FULL_SCREEN_EXCLUSIVE_MODE_LOST_EXT, timing_queue_full}) {
        driver().fail("vkQueuePresentKHR", rejection);
        EXPECT_EQ(present_with({pair.exporter}), rejection);
        expect_pending_then_signaled(pair.importer);
        gpu.reset(pair.importer);
    }
}

TEST_F(Scripted, EventFenceEndsAMixedWaitAndTakesAnImport)
{
    const VkDeviceEventInfoEXT info = {VK_STRUCTURE_TYPE_DEVICE_EVENT_INFO_EXT, nullptr,
                                       VK_DEVICE_EVENT_TYPE_DISPLAY_HOTPLUG_EXT};
    VkFence event = VK_NULL_HANDLE;
    gpu.vk.RegisterDeviceEventEXT(gpu.device, &info, nullptr, &event);
    driver().complete_all();
    EXPECT_EQ(gpu.wait_any({pair.importer, event}), VK_SUCCESS);
    gpu.import_reference(event, gpu.export_reference(pair.exporter));
    EXPECT_EQ(gpu.status(event), VK_NOT_READY);
    gpu.vk.DestroyFence(gpu.device, event, nullptr);
}

TEST_F(Scripted, FailedSubmitQueuesNoSignal)
{
    for (const char *call : {"vkCreateFence", "vkQueueSubmit", "vkResetFences"}) {
        driver().fail(call, VK_ERROR_OUT_OF_HOST_MEMORY);
        EXPECT_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, gpu.submit(pair.exporter)) << call;
    }
    gpu.queue_idle();
    EXPECT_EQ(gpu.status(pair.importer), VK_NOT_READY);
    gpu.submit(pair.exporter);
    expect_pending_then_signaled(pair.importer);
}

TEST_F(Scripted, DriversFenceIsLeftAloneUntilTheSubmitReturns)
{
    driver().after("vkQueueSubmit", [&] {
        driver().complete_all();
        EXPECT_EQ(gpu.status(pair.importer), VK_NOT_READY);
        EXPECT_EQ(driver().calls("vkGetFenceStatus") + driver().calls("vkWaitForFences"), 0U);
    });
    gpu.submit(pair.exporter);
    EXPECT_EQ(gpu.status(pair.importer), VK_SUCCESS);
}

TEST_F(Scripted, WaitThatSpansAFailedSubmitEndsWithTheNext)
{
    driver().fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY);
    /* The layer asks the driver about the plain fence from within the wait. */
    driver().after("vkWaitForFences", [&] {
        EXPECT_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, gpu.submit(pair.exporter));
        EXPECT_EQ(gpu.status(pair.importer), VK_NOT_READY);
        gpu.submit(pair.exporter);
        gpu.queue_idle();
        gpu.reset(pair.exporter);
    });
    EXPECT_EQ(gpu.wait_any({pair.importer, gpu.fence()}), VK_SUCCESS);
}

TEST_F(Scripted, LostDeviceEndsItsWaitsAndReleasesItsPeers)
{
    Gpu peer(gpu.instance);
    VkFence importer = peer.fence();
    peer.import_reference(importer, gpu.export_reference(pair.exporter));
    VkFence never_submitted = gpu.fence(reference_type);
    gpu.submit(pair.exporter);
    driver().lose_device(gpu.device);
    EXPECT_EQ(peer.wait(importer), VK_SUCCESS);
    EXPECT_RESULT(VK_ERROR_DEVICE_LOST, gpu.wait(never_submitted, UINT64_MAX));
    EXPECT_RESULT(VK_ERROR_DEVICE_LOST, gpu.submit(never_submitted));
    EXPECT_RESULT(VK_ERROR_DEVICE_LOST, gpu.queue_idle());
    driver().complete_all();
}

TEST_F(Scripted, MisuseOfAPendingFenceNeverReachesTheDriver)
{
    VkFence fence = gpu.fence(reference_type);
    gpu.submit(fence);
    gpu.submit(fence);
    gpu.reset(fence);
    gpu.submit(fence);
    gpu.import_reference(fence, gpu.export_reference(pair.exporter));
    gpu.submit(fence);
    gpu.destroy(fence);
    expect_pending_then_signaled(pair.importer);
}

TEST(Misuse, DeviceDestroyedWithWorkPendingReleasesItsPeers)
{
    Gpu peer(on_scripted_driver());
    Gpu gpu(peer.instance);
    VkFence fence = gpu.fence(reference_type);
    VkFence importer = peer.fence();
    peer.import_reference(importer, gpu.export_reference(fence));
    gpu.submit(fence);
    gpu.vk.DestroyDevice(std::exchange(gpu.device, nullptr), nullptr);
    EXPECT_EQ(peer.status(importer), VK_SUCCESS);
}

TEST(RealSwapchain, AcquireWithAnExportableFenceThenSubmitIt)
{
    Gpu gpu(checked().with_swapchain());
    Swapchain swapchain(gpu);
    const SharedPair pair(gpu);
    for (int frame = 0; frame < 4; frame++) {
        frame % 2 ? swapchain.acquire(pair.exporter) : swapchain.acquire2(pair.exporter);
        gpu.wait(pair.exporter);
        EXPECT_EQ(gpu.status(pair.importer), VK_NOT_READY);
        gpu.reset(pair.exporter);
        swapchain.present();
        gpu.submit(pair.exporter);
        gpu.wait(pair.importer);
        gpu.reset(pair.importer);
    }
}
