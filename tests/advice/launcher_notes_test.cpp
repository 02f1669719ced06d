/* What the layer tells the launcher of waits, so that it can explain a run that it ends. */
#include "harness/launcher_log.hpp"
#include "progress/program.hpp"

using namespace harness;

namespace
{

constexpr uint64_t second = 1'000'000'000;

class LauncherNotes : public testing::Test
{
protected:
    LauncherNotes()
    {
        gpu.driver.options.shortest_blocking_timeout = UINT64_MAX; /* waits run out at once */
        gpu.submit(fence);
    }

    std::string last_note() const
    {
        const std::string log = launcher.records();
        return log.substr(log.rfind(RECORD_START) + 1);
    }
    std::string last_kind() const { return last_note().substr(0, last_note().find(FIELD_END)); }

    const LauncherLog launcher;
    Program gpu{program_options(), false};
    VkFence fence = gpu.fence();
};

TEST_F(LauncherNotes, ALongWaitIsExplainedWhileItLastsAndWithdrawnWhenItEnds)
{
    gpu.driver.after("vkWaitForFences", [&] {
        gpu.driver.after("vkWaitForFences", [&] {
            EXPECT_EQ(last_kind(), KIND_WAITING);
            EXPECT_CONTAINS(last_note(), "in vkWaitForFences()");
            gpu.driver.complete_all();
        });
    });
    EXPECT_EQ(gpu.wait(fence, 5 * second), VK_SUCCESS);
    EXPECT_EQ(last_kind(), KIND_WAIT_ENDED);
}

TEST_F(LauncherNotes, ShortWaitsThatTimeOutAddUpUntilOneSucceeds)
{
    gpu.wait(fence, second / 10);
    EXPECT_EQ(last_kind(), KIND_LOADED);
    gpu.wait(fence, second / 10);
    EXPECT_EQ(last_kind(), KIND_WAITING);
    EXPECT_CONTAINS(last_note(), "last wait for it timed out");
    gpu.driver.complete_all();
    EXPECT_EQ(gpu.wait(fence, second / 10), VK_SUCCESS);
    EXPECT_EQ(last_kind(), KIND_WAIT_ENDED);
}

TEST_F(LauncherNotes, AResetOrADestroyEndsTheWaitsThatTimedOut)
{
    gpu.wait(fence, second);
    gpu.driver.complete_all();
    gpu.queue_idle();
    gpu.reset(fence);
    EXPECT_EQ(last_kind(), KIND_WAIT_ENDED);

    VkSemaphore timeline = gpu.timeline_semaphore();
    wait_semaphores(gpu, {{timeline, 1}}, second, 0);
    EXPECT_EQ(last_kind(), KIND_WAITING);
    gpu.destroy_semaphore(timeline);
    EXPECT_EQ(last_kind(), KIND_WAIT_ENDED);
}

TEST_F(LauncherNotes, EveryCallThatCanBlockIsShownWhileItLasts)
{
    VkSemaphore timeline = gpu.timeline_semaphore(semaphore_type());
    VkFence exportable = gpu.fence(reference_type);
    const std::pair<const char *, std::function<void()>> calls[] = {
        {"vkQueueSubmit", [&] { gpu.submit(VK_NULL_HANDLE); }},
        {"vkQueueWaitIdle", [&] { gpu.queue_idle(); }},
        {"vkDeviceWaitIdle", [&] { gpu.device_idle(); }},
        {"vkWaitForFences", [&] { gpu.wait(fence); }},
        {"vkWaitSemaphores",
         [&] {
             wait_all(gpu, {{timeline, 0}});
         }},
        {"vkAcquireNextImageKHR", [&] { gpu.acquire(0, gpu.semaphore()); }},
        {"vkQueuePresentKHR", [&] { gpu.present(0, {}); }},
        {fd_or_win32("vkGetFenceFdKHR", "vkGetFenceWin32HandleKHR"),
         [&] { gpu.export_reference(exportable); }},
        {fd_or_win32("vkGetSemaphoreFdKHR", "vkGetSemaphoreWin32HandleKHR"),
         [&] { gpu.export_semaphore(timeline); }},
    };
    for (const auto &call : calls) {
        bool was_shown = false;
        gpu.driver.after(call.first, [&] { was_shown = launcher.shows_call(call.first); });
        call.second();
        EXPECT_TRUE(was_shown) << call.first;
        EXPECT_FALSE(launcher.shows_call(call.first)) << call.first;
    }
}

} // namespace
