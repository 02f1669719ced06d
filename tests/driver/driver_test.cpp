/* The scripted driver's controls, with no layer. The model tests cover its fence semantics. */
#include "harness/batches.hpp"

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
    gpu.submit(first);
    submit_batch(gpu, signals({semaphore}));
    submit_batch(gpu, waits({semaphore}), second, 1);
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

TEST_F(ScriptedDriver, AWaitPastTheThresholdCompletesTheWorkThatItNeeds)
{
    gpu.submit(first);
    gpu.submit(second);
    EXPECT_EQ(gpu.wait(first, driver.options.shortest_blocking_timeout), VK_SUCCESS);
    EXPECT_FALSE(driver.is_signaled(second));
}

TEST_F(ScriptedDriver, DescribesASubmissionAndCountsValuesThatAreMissing)
{
    const VkSemaphore signals[] = {gpu.semaphore(), gpu.timeline_semaphore()};
    const uint64_t values[] = {0, 1};
    const VkTimelineSemaphoreSubmitInfo too_few = {
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 0, nullptr, 1, values};
    gpu.submit(
        {VK_STRUCTURE_TYPE_SUBMIT_INFO, &too_few, 0, nullptr, nullptr, 0, nullptr, 2, signals},
        first);
    EXPECT_NE(driver.invalid_calls(), 0U);
    EXPECT_EQ(driver.last_submission().batches, 1U);
    EXPECT_EQ(driver.last_submission().signals_of_last_batch, 2U);
    EXPECT_EQ(driver.last_submission().fence, first);
}

TEST_F(ScriptedDriver, CountsATimelineSemaphoreWithoutTheFeature)
{
    driver.options.timeline_semaphores = false;
    Gpu old(Options().with_layers({}).with_driver(scripted_driver()));
    EXPECT_EQ(old.vk.WaitSemaphoresKHR, nullptr);
    old.timeline_semaphore();
    EXPECT_CONTAINS(driver.last_invalid_call(), "feature");
}

TEST_F(ScriptedDriver, WithMesasHabitsDropsATemporaryPayloadAndCrashesOnAnUnlistedType)
{
    driver.options = scripted::Options::mesa();
    const Handle handle = gpu.export_reference(gpu.signaled_fence(reference_type));
    gpu.import_reference(first, handle, temporary);
    EXPECT_TRUE(driver.is_signaled(first));
    gpu.export_reference(first);
    EXPECT_FALSE(driver.is_signaled(first));

    for (uint32_t device = 0; device < scripted::physical_device_count; device++)
        driver.set_capability(device, reference_type, {0, 0, 0});
    EXPECT_RESULT(VK_ERROR_UNKNOWN, gpu.import_reference(first, handle));
    EXPECT_EQ(driver.crashes(), 1U);
}

#ifndef _WIN32
TEST_F(ScriptedDriver, WithMesasHabitsAnEmptyExportBlocksUntilASubmit)
{
    driver.options = scripted::Options::mesa();
    driver.options.longest_blocked_export = 0;
    EXPECT_RESULT(-1, gpu.export_fd(first, sync_fd).get());
    EXPECT_EQ(driver.hangs(), 1U);

    driver.options.longest_blocked_export = long_timeout;
    std::thread exporter([&] { EXPECT_GE(gpu.export_fd(first, sync_fd).get(), 0); });
    while (driver.calls("vkGetFenceFdKHR") < 2)
        std::this_thread::yield();
    gpu.submit(first);
    exporter.join();
    EXPECT_EQ(driver.hangs(), 1U);
}
#endif
