/* An event that a command sets shows that the waits before that command are over. */
#include "program.hpp"

#include <thread>

using namespace harness;

namespace
{

class PolledEvent : public OnEachKindOfDriver
{
protected:
    VkResult poll() const
    {
        return DEVICE_FUNCTION(gpu, vkGetEventStatus)(gpu.device, VK_NULL_HANDLE);
    }

    VkFence fence = gpu.fence();
    VkSemaphore binary = gpu.semaphore();
};
INSTANTIATE_TEST_SUITE_P(, PolledEvent, testing::Bool(), kind_of_driver);

} // namespace

TEST_P(PolledEvent, PutsWhatAnyWorkWaitedForOutOfSight)
{
    for (const uint32_t queue : {0, 1}) {
        for (const Point &point : {Point(binary), Point(gpu.timeline_semaphore(), 1)}) {
            gpu.submit(fence);
            enqueue(gpu, {signals({point})});
            enqueue(gpu, {waits({point})}, VK_NULL_HANDLE, queue);
            expect_unseen(gpu, fence);
            EXPECT_EQ(poll(), VK_EVENT_SET);
            EXPECT_NO_VUID(gpu.reset(fence));
        }
    }
}

TEST_P(PolledEvent, MayHaveBeenResetByACommand)
{
    enqueue(gpu, {signals({binary})}, fence);
    enqueue(gpu, {waits({binary})});
    gpu.driver.fail("vkGetEventStatus", VK_EVENT_RESET);
    EXPECT_EQ(poll(), VK_EVENT_RESET);
    expect_out_of_sight(gpu, fence);
}

TEST_P(PolledEvent, MayBeAheadOfTheFenceThatFollowsTheSemaphore)
{
    gpu.driver.options.shortest_blocking_timeout = 1;
    for (const uint32_t queue : {0, 1}) {
        enqueue(gpu, {signals({binary})}, fence);
        enqueue(gpu, {waits({binary})}, VK_NULL_HANDLE, queue);
        poll();
        if (is_software() && queue == 0)
            expect_out_of_sight(gpu, fence);
        else
            EXPECT_NO_VUID(gpu.reset(fence));
    }
}

TEST_P(PolledEvent, MayShowAnAcquire)
{
    gpu.acquire(0, binary, fence);
    enqueue(gpu, {waits({binary})});
    poll();
    expect_out_of_sight(gpu, fence);
}

TEST_P(PolledEvent, ProvesNoFenceThatNoSemaphoreLeadsTo)
{
    VkFence later = gpu.fence();
    enqueue(gpu, {signals({binary})});
    enqueue(gpu, {waits({binary}, {gpu.semaphore()})}, fence);
    gpu.submit(later);
    poll();
    expect_unseen(gpu, fence);
    expect_unseen(gpu, later);
}

TEST_P(PolledEvent, SaysNothingOfWaitsThatAreSubmittedAfterThePollOrOneThatFailed)
{
    enqueue(gpu, {signals({binary})}, fence);
    poll();
    enqueue(gpu, {waits({binary})}, VK_NULL_HANDLE, 1);
    gpu.driver.fail("vkGetEventStatus", VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_EQ(poll(), VK_ERROR_OUT_OF_HOST_MEMORY);
    expect_unseen(gpu, fence);
}

TEST(PolledEventOnARealDriver, ShowsTheFencesBeforeItsSemaphoreAndNotItsOwn)
{
    Gpu gpu;
    VkEvent event = VK_NULL_HANDLE;
    const auto info = structure<VkEventCreateInfo>(VK_STRUCTURE_TYPE_EVENT_CREATE_INFO);
    REQUIRE_CALL(gpu, vkCreateEvent, gpu.device, &info, nullptr, &event);
    const Commands set(gpu, [&](VkCommandBuffer commands) {
        DEVICE_FUNCTION(gpu, vkCmdSetEvent)(commands, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    });
    VkFence earlier = gpu.fence(), own = gpu.fence();
    VkSemaphore binary = gpu.semaphore();
    gpu.submit(earlier);
    enqueue(gpu, {signals({binary})});
    enqueue(gpu, {{{binary}, {}, set.buffer()}}, own);
    while (DEVICE_FUNCTION(gpu, vkGetEventStatus)(gpu.device, event) == VK_EVENT_RESET)
        std::this_thread::yield();
    EXPECT_NO_VUID(gpu.reset(earlier));
    EXPECT_VUID(in_use, gpu.reset(own));
    gpu.wait(own);
    DEVICE_FUNCTION(gpu, vkDestroyEvent)(gpu.device, event, nullptr);
}
