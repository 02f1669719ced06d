/* The scripted driver's controls, with no layer. The model tests cover its fence semantics. */
#include "harness/gpu.hpp"

#include "scripted_driver.h"

#include <thread>

using namespace harness;

class ScriptedDriver : public testing::Test
{
protected:
    ScriptedDriver() { driver.reset(); }

    scripted::Driver &driver = scripted::driver();
    Gpu gpu{Options().with_layers({}).with_driver(scripted_driver()).with_queues(2)};
    VkFence first = gpu.fence(reference_type), second = gpu.fence();
};

TEST_F(ScriptedDriver, CompletesOnlyWhatItIsToldTo)
{
    gpu.submit(first);
    gpu.submit(second);
    EXPECT_EQ(gpu.wait(first, 10'000'000), VK_TIMEOUT);
    EXPECT_EQ(driver.complete(gpu.queues[1]), 0U);
    EXPECT_EQ(driver.complete(gpu.queues[0], 1), 1U);
    EXPECT_TRUE(driver.is_signaled(first));
    EXPECT_FALSE(driver.is_signaled(second));
}

TEST_F(ScriptedDriver, WorkWaitsForItsBinarySemaphore)
{
    VkSemaphore semaphore = gpu.semaphore();
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    gpu.submit(
        {VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 0, nullptr, nullptr, 0, nullptr, 0, nullptr},
        first);
    gpu.submit(
        {VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 0, nullptr, nullptr, 0, nullptr, 1, &semaphore},
        VK_NULL_HANDLE);
    gpu.submit(
        {VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 1, &semaphore, &stage, 0, nullptr, 0, nullptr},
        second, 1);
    gpu.wait(second);
    EXPECT_TRUE(driver.is_signaled(first));
}

TEST_F(ScriptedDriver, ALongWaitBlocksUntilAnotherThreadActs)
{
    std::thread waiter([&] { EXPECT_EQ(gpu.wait(first), VK_SUCCESS); });
    while (driver.calls("vkWaitForFences") == 0)
        std::this_thread::yield();
    driver.peer_signal(first);
    waiter.join();
}

TEST_F(ScriptedDriver, FailsTheNthCall)
{
    driver.fail("vkResetFences", VK_ERROR_OUT_OF_DEVICE_MEMORY, 2);
    EXPECT_RESULT(VK_SUCCESS, gpu.reset(first));
    EXPECT_RESULT(VK_ERROR_OUT_OF_DEVICE_MEMORY, gpu.reset(first));
    EXPECT_RESULT(VK_SUCCESS, gpu.reset(first));
}

TEST_F(ScriptedDriver, LosesTheDevice)
{
    driver.lose_device(gpu.device);
    EXPECT_RESULT(VK_ERROR_DEVICE_LOST, gpu.submit(first));
}

TEST_F(ScriptedDriver, CountsInvalidCalls)
{
    gpu.submit(first);
    gpu.destroy(second);
    EXPECT_EQ(driver.invalid_calls(), 0U);
    gpu.reset(first);
    EXPECT_RESULT(VK_ERROR_UNKNOWN, gpu.status(second));
    EXPECT_EQ(driver.invalid_calls(), 2U);
}

TEST_F(ScriptedDriver, ReusesAHandleBeforeTheDestroyReturns)
{
    const uint64_t before = driver.live_fences();
    VkFence reborn = VK_NULL_HANDLE;
    driver.options.reuse_handles = true;
    driver.after("vkDestroyFence", [&] { reborn = gpu.fence(); });
    gpu.destroy(first);
    EXPECT_EQ(reborn, first);
    EXPECT_EQ(driver.live_fences(), before);
}
