/* Frame loops as programs have them, in a real window on real drivers. */
#include "program.hpp"

#include <thread>

using namespace harness;

namespace
{

constexpr uint64_t frames_in_flight = 2;

/* Acquire, draw and present, with a fence and a timeline value for each frame. */
class FrameLoop : public testing::TestWithParam<std::string>
{
protected:
    FrameLoop()
    {
        uint32_t count = 0;
        REQUIRE_CALL(gpu, vkGetSwapchainImagesKHR, gpu.device, swapchain.handle, &count, nullptr);
        std::vector<VkImage> images(count);
        REQUIRE_CALL(gpu, vkGetSwapchainImagesKHR, gpu.device, swapchain.handle, &count,
                     images.data());
        const auto pool =
            structure<VkCommandPoolCreateInfo>(VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO);
        REQUIRE_CALL(gpu, vkCreateCommandPool, gpu.device, &pool, nullptr, &pool_);
        for (VkImage image : images) {
            commands_.push_back(record(image));
            drawn_.push_back(gpu.semaphore());
        }
    }
    ~FrameLoop() override
    {
        gpu.device_idle();
        DEVICE_FUNCTION(gpu, vkDestroyCommandPool)(gpu.device, pool_, nullptr);
    }

    /* That of the next frame. */
    VkFence fence() const { return fences_[frame % frames_in_flight]; }

    /* Frame n, from 0, signals the value n + 1. */
    void draw()
    {
        VkSemaphore available = gpu.semaphore();
        ASSERT_GE(swapchain.acquire(VK_NULL_HANDLE, available), VK_SUCCESS);
        const uint32_t image = swapchain.image_index;
        ASSERT_EQ(enqueue(gpu,
                          {{{available}, {drawn_[image], {timeline, frame + 1}}, commands_[image]}},
                          fence()),
                  VK_SUCCESS);
        ASSERT_GE(present_image(gpu, swapchain.handle, image, {drawn_[image]}), VK_SUCCESS);
        frame++;
    }

    void fill_the_pipeline()
    {
        while (frame < frames_in_flight)
            EXPECT_NO_VUID(gpu.reset(fence()), draw());
    }

    /* Every frame has its report, whether or not the work has had time to finish. */
    void expect_a_report_each_frame(const std::function<void()> &wrong_wait)
    {
        fill_the_pipeline();
        while (frame < 10) {
            wrong_wait();
            std::this_thread::sleep_for(std::chrono::milliseconds(frame % 2 ? 10 : 0));
            EXPECT_VUID(in_use, gpu.reset(fence()));
            EXPECT_NO_VUID(gpu.wait(fence()), gpu.reset(fence()), draw());
        }
    }

    void expect_silence(const std::function<void()> &wait)
    {
        fill_the_pipeline();
        while (frame < 30)
            EXPECT_NO_VUID(wait(), gpu.reset(fence()), draw());
    }

    Gpu gpu{Options().with_layers({validation}).with_driver(GetParam()).with_swapchain()};
    Swapchain swapchain{gpu};
    VkSemaphore timeline = gpu.timeline_semaphore();
    uint64_t frame = 0;

private:
    VkCommandBuffer record(VkImage image)
    {
        const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                                  nullptr, pool_, VK_COMMAND_BUFFER_LEVEL_PRIMARY,
                                                  1};
        const VkCommandBufferBeginInfo begin = {
            VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
            VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT, nullptr};
        auto change = structure<VkImageMemoryBarrier>(VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER);
        change.newLayout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR;
        change.image = image;
        change.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
        VkCommandBuffer buffer = VK_NULL_HANDLE;
        REQUIRE_CALL(gpu, vkAllocateCommandBuffers, gpu.device, &info, &buffer);
        REQUIRE_CALL(gpu, vkBeginCommandBuffer, buffer, &begin);
        const auto barrier = DEVICE_FUNCTION(gpu, vkCmdPipelineBarrier);
        barrier(buffer, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0,
                0, nullptr, 0, nullptr, 1, &change);
        REQUIRE_CALL(gpu, vkEndCommandBuffer, buffer);
        return buffer;
    }

    const VkFence fences_[frames_in_flight] = {gpu.signaled_fence(), gpu.signaled_fence()};
    VkCommandPool pool_ = VK_NULL_HANDLE;
    std::vector<VkCommandBuffer> commands_;
    std::vector<VkSemaphore> drawn_;
};

std::vector<std::string> real_drivers()
{
#ifdef HAVE_SWIFTSHADER
    return {lavapipe(), swiftshader()};
#else
    return {lavapipe()};
#endif
}

} // namespace

INSTANTIATE_TEST_SUITE_P(RealDrivers, FrameLoop, testing::ValuesIn(real_drivers()));

TEST_P(FrameLoop, WithNoWaitIsReportedFromTheThirdFrame)
{
    expect_a_report_each_frame([] {});
}

TEST_P(FrameLoop, ThatWaitsForOneValueTooFewIsReported)
{
    expect_a_report_each_frame([&] { wait_all(gpu, {{timeline, frame - frames_in_flight}}); });
}

TEST_P(FrameLoop, WithNoWaitCannotDestroyOrSubmitEither)
{
    fill_the_pipeline();
    EXPECT_VUID("VUID-vkDestroyFence-fence-01120",
                gpu.vk.DestroyFence(gpu.device, fence(), nullptr));
    EXPECT_VUID("VUID-vkQueueSubmit-fence-00064", gpu.submit(fence()));
}

TEST_P(FrameLoop, ThatWaitsForItsFenceIsSilent)
{
    expect_silence([&] { gpu.wait(fence()); });
}

TEST_P(FrameLoop, ThatWaitsForTheNextFramesValueIsSilent)
{
    expect_silence([&] { wait_all(gpu, {{timeline, frame}}); });
}
