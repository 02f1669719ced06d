/* The launcher's note of waits that timed out: what it says, and what withdraws it. */
#include "harness/launcher_log.hpp"
#include "waits.hpp"

using namespace harness;

namespace
{

class VainWaitNote : public testing::Test
{
protected:
    size_t withdrawals() const { return count_of(launcher.records(), KIND_WAIT_ENDED); }

    const LauncherLog launcher;
    InstantTimeouts gpu;
    VkFence fence = gpu.fence();
};

TEST_F(VainWaitNote, SaysWhyTheFenceHasNoSignal)
{
    gpu.wait(fence, second);
    EXPECT_CONTAINS(launcher.records(), "never submitted");
}

TEST_F(VainWaitNote, IsWithdrawnWhenAPollFindsTheFenceSignaled)
{
    gpu.submit(fence);
    gpu.wait(fence, second);
    gpu.driver.complete_all();
    EXPECT_EQ(withdrawals(), 0U);
    gpu.status(fence);
    EXPECT_EQ(withdrawals(), 1U);
}

TEST_F(VainWaitNote, IsWithdrawnOnceWhenTheTimelineIsSeenAtItsValue)
{
    VkSemaphore timeline = gpu.timeline_semaphore();
    wait_semaphores(gpu, {{timeline, 2}}, second);
    for (const uint64_t value : {1, 2, 3}) {
        signal_from_host(gpu, {timeline, value});
        counter_value(gpu, timeline);
        EXPECT_EQ(withdrawals(), value < 2 ? 0U : 1U);
    }
    wait_semaphores(gpu, {{timeline, 4}}, second);
    signal_from_host(gpu, {timeline, 4});
    wait_semaphores(gpu, {{timeline, 4}}, second);
    EXPECT_EQ(withdrawals(), 2U);
}

TEST_F(VainWaitNote, HasTheChainItselfWhereTheLauncherHasNoRoomForTheDevice)
{
    std::vector<std::unique_ptr<Gpu>> others(128);
    for (auto &other : others)
        other = std::make_unique<Gpu>(gpu.instance);
    Gpu &last = *others.back();
    VkFence held = last.fence();
    const Gate gate(last);
    last.submit(held);
    last.wait(held, second);
    EXPECT_CONTAINS(launcher.records(), "needs timeline value 1");
}

} // namespace
