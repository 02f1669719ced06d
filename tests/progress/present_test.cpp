/* What acquires and presents prove. */
#include "present_wait2.h"
#include "program.hpp"

#include <thread>

using namespace harness;

namespace
{

/* Image 0 was drawn on queue 1 with `drawn`, and presented on queue 0 with `presented` and id 5. */
class Presented : public testing::Test
{
protected:
    Presented()
    {
        VkSemaphore finished = gpu.semaphore();
        enqueue(gpu, {signals({finished})}, drawn, 1);
        gpu.present(0, {finished}, presented, 5);
    }

    void expect_both_seen()
    {
        expect_seen(gpu, drawn);
        expect_seen(gpu, presented);
    }
    void expect_both_unseen()
    {
        expect_unseen(gpu, drawn);
        expect_unseen(gpu, presented);
    }
    VkResult wait_for_id(uint64_t id)
    {
        return DEVICE_FUNCTION(gpu, vkWaitForPresentKHR)(gpu.device, gpu.swapchain.handle, id, 0);
    }

    Program gpu;
    VkFence drawn = gpu.fence();
    VkFence presented = gpu.fence();
    VkFence acquired = gpu.fence();
    VkSemaphore available = gpu.semaphore();
};

} // namespace

TEST_F(Presented, IsSeenThroughItsFence)
{
    gpu.wait(presented);
    expect_both_seen();
}

TEST_F(Presented, IsSeenThroughIdleOnItsQueue)
{
    gpu.queue_idle(2);
    expect_both_unseen();
    gpu.queue_idle(0);
    expect_both_seen();
}

TEST_F(Presented, IsNotSeenThroughALaterSubmit)
{
    gpu.finish(Batch(), 0);
    EXPECT_CONTAINS(expect_unseen(gpu, presented).message, "later submits do not cover a present");
}

TEST_F(Presented, IsSeenThroughItsId)
{
    VkFence next = gpu.fence();
    gpu.present(1, {}, next, 6);
    EXPECT_EQ(wait_for_id(7), VK_TIMEOUT);
    expect_both_unseen();
    EXPECT_EQ(wait_for_id(5), VK_SUCCESS);
    expect_both_seen();
    expect_unseen(gpu, next);
}

TEST_F(Presented, IsSeenThroughTheSecondKindOfId)
{
    scripted::PresentWait2Info wait;
    wait.id = 6;
    const VkPresentIdKHR ids = {scripted::present_id2_type, nullptr, 1, &wait.id};
    present_image(gpu, gpu.swapchain.handle, 1, {}, &ids);
    expect_both_unseen();
    const auto wait_for_present2 = reinterpret_cast<scripted::WaitForPresent2>(
        gpu.vk.GetDeviceProcAddr(gpu.device, "vkWaitForPresent2KHR"));
    EXPECT_EQ(wait_for_present2(gpu.device, gpu.swapchain.handle, &wait), VK_SUCCESS);
    expect_both_seen();
}

TEST_F(Presented, IsSeenThroughTheFenceOfTheSameImagesAcquire)
{
    gpu.acquire(1, VK_NULL_HANDLE, acquired);
    gpu.wait(acquired);
    gpu.reset(acquired);
    gpu.acquire(0, VK_NULL_HANDLE, acquired);
    expect_both_unseen();
    gpu.wait(acquired);
    expect_both_seen();
}

TEST_F(Presented, IsSeenThroughWorkThatWaitedForTheSameImagesAcquire)
{
    gpu.acquire(0, available, acquired);
    enqueue(gpu, {waits({available})}, VK_NULL_HANDLE, 2);
    expect_both_unseen();
    EXPECT_CONTAINS(expect_unseen(gpu, acquired).message, "An acquire is seen through");
    gpu.queue_idle(2);
    expect_seen(gpu, acquired);
    expect_both_seen();
}

TEST_F(Presented, AnEarlierAcquireSaysNothingOfTheFencesNextOne)
{
    gpu.acquire(1, available, acquired);
    gpu.wait(acquired);
    gpu.reset(acquired);
    gpu.acquire(2, VK_NULL_HANDLE, acquired);
    gpu.finish(waits({available}), 2);
    expect_unseen(gpu, acquired);
    gpu.wait(acquired);
}

TEST_F(Presented, IsNotSeenThroughAnAcquireWhoseFenceIsDestroyedUnseen)
{
    gpu.acquire(0, VK_NULL_HANDLE, acquired);
    EXPECT_NO_VUID(gpu.destroy(acquired));
    expect_both_unseen();
}

TEST_F(Presented, APresentThatRanOutOfMemoryProvesNothing)
{
    VkSemaphore finished = gpu.semaphore();
    VkFence work = gpu.fence();
    VkFence next = gpu.fence();
    enqueue(gpu, {signals({finished})}, work, 2);
    gpu.driver.fail("vkQueuePresentKHR", VK_ERROR_OUT_OF_HOST_MEMORY);
    gpu.present(1, {finished}, next, 6);
    gpu.queue_idle(0);
    expect_unseen(gpu, work);
    EXPECT_NO_VUID(gpu.present(1, {finished}, next, 7));
    EXPECT_EQ(wait_for_id(6), VK_SUCCESS);
    expect_seen(gpu, work);
    expect_seen(gpu, next);
}

TEST_F(Presented, AnImagePastTheLayersLimitIsOutOfSight)
{
    VkFence next = gpu.fence();
    gpu.present(99, {}, next);
    gpu.acquire(99, VK_NULL_HANDLE, acquired);
    gpu.wait(acquired);
    EXPECT_NO_VUID(gpu.reset(next));
}

TEST_F(Presented, AWaiterThatOvertakesTheAcquireEarnsOnlyAWarning)
{
    for (const bool resets_at_once : {false, true}) {
        VkFence fence = gpu.fence();
        gpu.driver.after("vkAcquireNextImageKHR", [&] {
            std::thread([&] {
                gpu.wait(fence);
                if (resets_at_once)
                    gpu.reset(fence);
            }).join();
        });
        EXPECT_VUID("WARNING-Fencewatch-thread-race", gpu.acquire(0, VK_NULL_HANDLE, fence));
        if (!resets_at_once) {
            EXPECT_NO_VUID(gpu.reset(fence), gpu.reset(presented));
        }
        EXPECT_NO_VUID(gpu.submit(fence), gpu.wait(fence), gpu.reset(fence));

        gpu.acquire(1, VK_NULL_HANDLE, fence);
        expect_unseen(gpu, fence);
        gpu.wait(fence);
    }
}

TEST(APresentThatFails, LeavesItsFenceAsItWasOrUnknown)
{
    const char *not_reset = "VUID-vkQueueSubmit-fence-00063";
    Program gpu;
    VkFence signaled = gpu.signaled_fence();
    gpu.driver.fail("vkQueuePresentKHR", VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_VUID_UNBLOCKED("VUID-VkSwapchainPresentFenceInfoKHR-pFences-07758",
                          gpu.present(0, {}, signaled));
    EXPECT_VUID(not_reset, gpu.submit(signaled));

    VkFence rejected = gpu.fence();
    gpu.driver.fail("vkQueuePresentKHR", VK_ERROR_OUT_OF_DATE_KHR);
    gpu.present(0, {}, rejected);
    EXPECT_NO_VUID(gpu.submit(rejected));
}

TEST(DestroyingAnAcquiresFence, IsOnlyAWarningAndOnlyWhileItIsUnsignaled)
{
    Program gpu(program_options(), false);
    VkFence unfinished = gpu.fence();
    VkFence finished = gpu.fence();
    gpu.acquire(0, VK_NULL_HANDLE, finished);
    gpu.driver.complete_all();
    gpu.acquire(1, VK_NULL_HANDLE, unfinished);
    gpu.device_idle();
    EXPECT_NO_VUID(gpu.destroy(finished));
    gpu.disown(unfinished);
    const Report report = EXPECT_VUID("WARNING-Fencewatch-acquire-unfinished",
                                      gpu.vk.DestroyFence(gpu.device, unfinished, nullptr));
    EXPECT_EQ(report.severity, VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT);
    EXPECT_EQ(gpu.driver.live_fences(), 0U) << "advice skips no call";
}

#ifndef _WIN32
TEST(APresentThatBlocks, IsRecordedBeforeAnotherThreadUsesItsFence)
{
    Program gpu(program_options(), false);
    VkFence fence = gpu.fence(sync_fd);
    gpu.driver.after("vkQueuePresentKHR", [&] {
        std::thread([&] {
            gpu.wait(fence);
            gpu.export_fd(fence, sync_fd);
        }).join();
    });
    EXPECT_NO_VUID(gpu.present(0, {}, fence), gpu.present(1, {}, fence));
}
#endif
