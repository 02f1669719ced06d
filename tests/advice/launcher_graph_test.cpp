/* The launcher explains a hang with no help from the process, so each call must leave a device's
 * graph up to date. tests/hangs checks what the launcher makes of it. */
#include "harness/launcher_log.hpp"
#include "harness/win32_objects.hpp"
#include "waits.hpp"

using namespace harness;

namespace
{

class LauncherGraph : public testing::Test
{
protected:
    bool is_changed_by(const std::function<void()> &call) const
    {
        const std::string before = launcher.first_device();
        call();
        return launcher.first_device() != before;
    }

    /* Until the timeline reaches 1. */
    void hold_up_queue() { enqueue(gpu, {waits({{timeline, 1}}, {{timeline, 2}})}, fence); }

    const LauncherLog launcher;
    InstantTimeouts gpu;
    VkFence fence = gpu.fence();
    VkSemaphore timeline = gpu.timeline_semaphore();
};

TEST_F(LauncherGraph, HasAQueuesNewName)
{
    gpu.name(VK_OBJECT_TYPE_QUEUE, handle_bits(gpu.queues[0]), "graphics");
    EXPECT_CONTAINS(launcher.first_device(), "graphics");
}

TEST_F(LauncherGraph, HasAQueueOnceAThreadIsInACallOnIt)
{
    EXPECT_TRUE(is_changed_by([&] { gpu.submit(VK_NULL_HANDLE); }));
}

TEST_F(LauncherGraph, FollowsAPresentAHostSignalAndWaitsForIdle)
{
    hold_up_queue();
    EXPECT_TRUE(is_changed_by([&] { gpu.present(0, {}); }));
    EXPECT_TRUE(is_changed_by([&] { signal_from_host(gpu, {timeline, 1}); }));
    enqueue(gpu, {waits({{timeline, 2}})}, VK_NULL_HANDLE, 1);
    EXPECT_TRUE(is_changed_by([&] { gpu.queue_idle(0); }));
    enqueue(gpu, {signals({{timeline, 3}})}, VK_NULL_HANDLE, 0);
    enqueue(gpu, {waits({{timeline, 3}})}, VK_NULL_HANDLE, 1);
    EXPECT_TRUE(is_changed_by([&] { gpu.device_idle(); }));
}

TEST_F(LauncherGraph, LosesTheWaitOfASubmitThatFailed)
{
    gpu.name_semaphore(timeline, "frames");
    std::string during;
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY);
    gpu.driver.after("vkQueueSubmit", [&] { during = launcher.first_device(); });
    hold_up_queue();
    EXPECT_CONTAINS(during, "frames");
    EXPECT_NE(launcher.first_device(), during);
}

TEST_F(LauncherGraph, FollowsAFencesImportAndASemaphoresExport)
{
    VkSemaphore shared = gpu.timeline_semaphore(by_reference);
    gpu.name_semaphore(shared, "frames");
    gpu.export_semaphore(shared);
    EXPECT_CONTAINS(launcher.first_device(), "frames");
    const Handle handle = gpu.export_reference(gpu.fence(reference_type));
    EXPECT_TRUE(is_changed_by([&] { gpu.import_reference(fence, handle); }));
}

TEST_F(LauncherGraph, LosesAFinishedWaitBeforeAWaitForIdleBlocks)
{
    hold_up_queue();
    enqueue(gpu, {signals({{timeline, 1}})}, VK_NULL_HANDLE, 1);
    const std::string before = launcher.first_device();
    gpu.driver.complete_all();
    gpu.wait(fence);
    gpu.driver.after("vkQueueWaitIdle", [&] { EXPECT_NE(launcher.first_device(), before); });
    gpu.queue_idle(1);
}

TEST_F(LauncherGraph, AThreadInAnExportIsShownWithItsFence)
{
    fence = gpu.fence(reference_type);
    gpu.name(fence, "frame 7");
    gpu.driver.after(fd_or_win32("vkGetFenceFdKHR", "vkGetFenceWin32HandleKHR"),
                     [&] { EXPECT_TRUE(count_of(launcher.tables(), "frame 7")); });
    gpu.export_reference(fence);
}

#ifdef _WIN32
TEST_F(LauncherGraph, HasASemaphoreThatWasOnlyGivenAName)
{
    gpu.device_idle();
    EXPECT_TRUE(is_changed_by([&] {
        create_named_semaphore(gpu, unique_name());
        gpu.device_idle();
    }));
}
#else
/* The scripted driver's sync fds have no identity. */
TEST(LauncherGraphOnARealDriver, HasASemaphoresSyncFd)
{
    const LauncherLog launcher;
    Gpu gpu(Options().with_device_extension(semaphore_extension));
    VkSemaphore rendered = gpu.semaphore(by_copy);
    submit_batch(gpu, signals({rendered}));
    const std::string before = launcher.first_device();
    gpu.export_semaphore(rendered, true);
    EXPECT_NE(launcher.first_device(), before);
}
#endif

TEST_F(LauncherGraph, GivesUpItsPlaceWithTheDevice)
{
    gpu.destroy_device();
    EXPECT_EQ(launcher.first_device().substr(0, 4), std::string(4, '\0'));
}

} // namespace
