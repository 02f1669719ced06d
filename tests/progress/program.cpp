#include "program.hpp"

namespace harness
{
namespace
{

uint64_t questions(scripted::Driver &driver)
{
    return driver.calls("vkGetFenceStatus") + driver.calls("vkWaitForFences") +
           driver.calls("vkWaitSemaphores") + driver.calls("vkGetSemaphoreCounterValue");
}

} // namespace

Options program_options()
{
    return scripted_options()
        .with_queues(3)
        .with_device_extension(VK_KHR_PRESENT_ID_EXTENSION_NAME)
        .with_device_extension(VK_KHR_PRESENT_WAIT_EXTENSION_NAME)
        .with_device_extension(semaphore_extension);
}

Program::Program(const Options &options, bool automatic) : Gpu(options)
{
    driver.options.automatic = automatic;
}

VkResult Program::acquire(uint32_t image, VkSemaphore semaphore, VkFence fence)
{
    driver.set_next_image(swapchain.handle, image);
    return acquire_image(*this, swapchain.handle, semaphore, fence);
}

VkResult Program::present(uint32_t image, const std::vector<VkSemaphore> &waits, VkFence fence,
                          uint64_t id, uint32_t queue)
{
    VkPresentIdKHR ids = {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, nullptr, 1, &id};
    const VkSwapchainPresentFenceInfoEXT fences = {
        VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, &ids, 1, &fence};
    return present_image(*this, swapchain.handle, image, waits, &fences, queue);
}

void Program::finish(const Batch &batch, uint32_t queue)
{
    VkFence done = fence();
    enqueue(*this, {batch}, done, queue);
    wait(done);
}

Options OnEachKindOfDriver::options()
{
    Options made = program_options();
    scripted::driver().set_device_type(is_software() ? VK_PHYSICAL_DEVICE_TYPE_CPU
                                                     : VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU);
    return made;
}

void OnEachKindOfDriver::TearDown()
{
    EXPECT_EQ(gpu.driver.invalid_calls(), 0U) << gpu.driver.last_invalid_call();
}

std::string kind_of_driver(const testing::TestParamInfo<bool> &info)
{
    return info.param ? "software" : "gpu";
}

void expect_seen(Program &gpu, VkFence fence)
{
    const uint64_t before = questions(gpu.driver);
    EXPECT_NO_VUID(gpu.reset(fence));
    EXPECT_EQ(questions(gpu.driver), before);
}

Report expect_unseen(Program &gpu, VkFence fence)
{
    gpu.driver.complete_all();
    const uint64_t before = questions(gpu.driver) - gpu.driver.calls("vkCreateFence");
    Report report = EXPECT_VUID(in_use, gpu.reset(fence));
    EXPECT_CONTAINS(report.message, "nothing has told the program");
    EXPECT_EQ(questions(gpu.driver) - gpu.driver.calls("vkCreateFence"), before)
        << "the one question is about a fence that the layer has just made";
    return report;
}

void expect_out_of_sight(Program &gpu, VkFence fence)
{
    EXPECT_CONTAINS(EXPECT_VUID(in_use, gpu.reset(fence)).message, "has not finished");
    gpu.driver.complete_all();
    EXPECT_NO_VUID(gpu.reset(fence));
}

} // namespace harness
