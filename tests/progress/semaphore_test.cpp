/* What private semaphores prove, and what they do not. */
#include "program.hpp"

using namespace harness;

namespace
{

class Semaphores : public testing::TestWithParam<Via>
{
protected:
    void enqueue(const std::vector<Batch> &batches, VkFence signaled = VK_NULL_HANDLE,
                 uint32_t queue = 0)
    {
        EXPECT_EQ(harness::enqueue(gpu, batches, signaled, queue, GetParam()), VK_SUCCESS);
    }

    Program gpu;
    VkFence fence = gpu.fence();
    VkFence other = gpu.fence();
    VkSemaphore binary = gpu.semaphore();
    VkSemaphore timeline = gpu.timeline_semaphore();
};

} // namespace

INSTANTIATE_TEST_SUITE_P(EachKind, Semaphores,
                         testing::Values(Via::submit, Via::submit2, Via::sparse));

TEST_P(Semaphores, ASignalAloneTellsTheHostNothing)
{
    enqueue({signals({binary})}, fence);
    EXPECT_CONTAINS(expect_unseen(gpu, fence).message, "Its semaphore tells the host nothing");
    enqueue({Batch()}, other, 1);
    enqueue({signals({{timeline, 1}})}, VK_NULL_HANDLE, 1);
    EXPECT_CONTAINS(
        expect_unseen(gpu, other).message,
        "has not waited for timeline value 1, which the next work on that queue signals");
}

TEST_P(Semaphores, ATimelineValueProvesItsOwnCallAndNoLaterOne)
{
    gpu.name_semaphore(timeline, "frames");
    enqueue({signals({{timeline, 1}})}, fence);
    enqueue({signals({{timeline, 2}})}, other);
    wait_all(gpu, {{timeline, 1}});
    expect_seen(gpu, fence);
    const Report report = expect_unseen(gpu, other);
    EXPECT_CONTAINS(report.message,
                    "The program waited for timeline value 1, and this work signals 2");
    EXPECT_CONTAINS(report.message, "\"frames\"");
    EXPECT_LACKS(report.message, "vkSignalSemaphore");
}

TEST_P(Semaphores, AValueBetweenTwoSignalsProvesTheHigher)
{
    enqueue({signals({{timeline, 10}})});
    enqueue({signals({{timeline, 20}})}, fence);
    enqueue({signals({{timeline, 30}})}, other);
    wait_all(gpu, {{timeline, 11}});
    wait_all(gpu, {{timeline, 12}});
    expect_seen(gpu, fence);
    expect_unseen(gpu, other);
}

TEST_P(Semaphores, OnlyTheLastBatchThatDoesAnythingCountsForTheFence)
{
    enqueue({signals({{timeline, 1}}), Batch()}, fence);
    wait_all(gpu, {{timeline, 1}});
    expect_seen(gpu, fence);
    enqueue({signals({{timeline, 2}}), signals({binary})}, other);
    wait_all(gpu, {{timeline, 2}});
    expect_unseen(gpu, other);
}

TEST_P(Semaphores, KnowledgePassesAlongAChainOfQueues)
{
    enqueue({signals({binary})}, fence, 2);
    enqueue({Batch()}, other, 2);
    enqueue({waits({binary}, {{timeline, 1}})}, VK_NULL_HANDLE, 0);
    enqueue({waits({{timeline, 1}})}, VK_NULL_HANDLE, 1);
    expect_unseen(gpu, fence);
    gpu.queue_idle(1);
    expect_seen(gpu, fence);
    EXPECT_CONTAINS(expect_unseen(gpu, other).message, "waited only for earlier work");
}

TEST_P(Semaphores, WorkBeforeTheWaitProvesNothing)
{
    enqueue({signals({binary})}, fence, 0);
    enqueue({signals({{timeline, 1}}), waits({binary})}, VK_NULL_HANDLE, 1);
    wait_all(gpu, {{timeline, 1}});
    expect_unseen(gpu, fence);
}

TEST_P(Semaphores, AWaitMayBeSubmittedBeforeItsSignal)
{
    VkFence waiter = gpu.fence();
    enqueue({waits({{timeline, 1}})}, waiter, 1);
    enqueue({waits({{timeline, 1}}, {{timeline, 2}})}, other, 2);
    enqueue({signals({{timeline, 1}})}, fence, 0);
    gpu.wait(waiter);
    expect_seen(gpu, fence);
    expect_unseen(gpu, other);
}

TEST_P(Semaphores, AReusedBinarySemaphoreProvesOnlyTheSignalThatWasWaitedFor)
{
    VkFence waiter = gpu.fence();
    enqueue({signals({binary})}, fence, 0);
    enqueue({waits({binary})}, waiter, 1);
    gpu.wait(waiter);
    enqueue({signals({binary})}, other, 0);
    expect_seen(gpu, fence);
    expect_unseen(gpu, other);
}

TEST_P(Semaphores, AValueFromTheHostProvesNothing)
{
    enqueue({waits({{timeline, 3}}, {{timeline, 4}})}, fence);
    signal_from_host(gpu, {timeline, 3});
    wait_all(gpu, {{timeline, 3}});
    EXPECT_CONTAINS(expect_unseen(gpu, fence).message, "vkSignalSemaphore gave proves nothing");
    enqueue({signals({{timeline, 5}})}, other);
    signal_from_host(gpu, {timeline, 6});
    wait_all(gpu, {{timeline, 6}});
    expect_unseen(gpu, other);
}

TEST_P(Semaphores, AHostSignalTakesNothingFromWaitsThatAreOver)
{
    enqueue({signals({{timeline, 1}})}, fence, 0);
    gpu.finish(waits({{timeline, 1}}), 1);
    signal_from_host(gpu, {timeline, 2});
    expect_seen(gpu, fence);
}

TEST_P(Semaphores, AFailedCallLeavesThemAsTheyWere)
{
    enqueue({signals({binary})}, fence, 0);
    for (const char *command : {"vkQueueSubmit", "vkQueueSubmit2", "vkQueueBindSparse"})
        gpu.driver.fail(command, VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_EQ(harness::enqueue(gpu, {waits({binary}, {{timeline, 1}}), signals({binary})}, other, 1,
                               GetParam()),
              VK_ERROR_OUT_OF_HOST_MEMORY);
    gpu.driver.cancel_failures();
    gpu.queue_idle(1);
    expect_unseen(gpu, fence);
    enqueue({waits({binary}, {{timeline, 2}})}, other, 2);
    wait_all(gpu, {{timeline, 1}});
    expect_seen(gpu, fence);
    expect_seen(gpu, other);
}

TEST_P(Semaphores, AFenceThatTheyProveSignaledMustBeReset)
{
    gpu.driver.options.automatic = false;
    enqueue({signals({{timeline, 1}})}, fence);
    wait_all(gpu, {{timeline, 1}});
    ASSERT_FALSE(gpu.driver.is_signaled(fence)) << "it is a moment behind its semaphore";
    EXPECT_VUID("VUID-vkQueueSubmit-fence-00063", gpu.submit(fence));
}

TEST(Timelines, EachWayToReadOneCountsUnderBothNames)
{
    Program gpu;
    VkSemaphore timeline = gpu.timeline_semaphore();
    uint64_t value = 0;
    const VkSemaphoreWaitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                      nullptr,
                                      VK_SEMAPHORE_WAIT_ANY_BIT,
                                      1,
                                      &timeline,
                                      &value};
    const std::function<VkResult()> ways[] = {
        [&] { return DEVICE_FUNCTION(gpu, vkWaitSemaphores)(gpu.device, &wait, 0); },
        [&] { return DEVICE_FUNCTION(gpu, vkWaitSemaphoresKHR)(gpu.device, &wait, 0); },
        [&] {
            return DEVICE_FUNCTION(gpu, vkGetSemaphoreCounterValue)(gpu.device, timeline, &value);
        },
        [&] {
            return DEVICE_FUNCTION(gpu, vkGetSemaphoreCounterValueKHR)(gpu.device, timeline,
                                                                       &value);
        },
    };
    VkFence fence = gpu.fence();
    for (const auto &way : ways) {
        enqueue(gpu, {signals({{timeline, ++value}})}, fence);
        for (const char *command : {"vkWaitSemaphores", "vkGetSemaphoreCounterValue"})
            gpu.driver.fail(command, VK_ERROR_OUT_OF_HOST_MEMORY);
        EXPECT_EQ(way(), VK_ERROR_OUT_OF_HOST_MEMORY);
        gpu.driver.cancel_failures();
        expect_unseen(gpu, fence);
        EXPECT_EQ(way(), VK_SUCCESS);
        expect_seen(gpu, fence);
    }
    enqueue(gpu, {waits({{timeline, 5}}, {{timeline, 6}})}, fence);
    const VkSemaphoreSignalInfo signal = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                          timeline, ++value};
    REQUIRE_CALL(gpu, vkSignalSemaphore, gpu.device, &signal);
    EXPECT_EQ(ways[0](), VK_SUCCESS);
    expect_unseen(gpu, fence);
}

TEST(Timelines, TheInitialValueProvesNothing)
{
    Program gpu;
    VkSemaphore timeline = gpu.timeline_semaphore(0, 7);
    VkFence fence = gpu.fence();
    enqueue(gpu, {signals({{timeline, 8}})}, fence, 0);
    wait_all(gpu, {{timeline, 7}});
    expect_unseen(gpu, fence);

    /* What waited for it still proves its signal once it is gone. */
    gpu.finish(waits({{timeline, 8}}), 1);
    gpu.destroy_semaphore(timeline);
    expect_seen(gpu, fence);
}

TEST(Timelines, AValueThatFencesHaveProvedSaysNothingOfTheNext)
{
    Program gpu;
    for (uint64_t frames = 1; frames < 40; frames++) {
        VkSemaphore timeline = gpu.timeline_semaphore();
        VkFence last = gpu.fence();
        for (uint64_t frame = 1; frame <= frames; frame++)
            gpu.finish(signals({{timeline, frame}}));
        enqueue(gpu, {signals({{timeline, frames + 1}})}, last);
        wait_all(gpu, {{timeline, frames}});
        expect_unseen(gpu, last);
    }
}

TEST(Timelines, AWaitMayReturnBeforeTheSubmitDoes)
{
    Program gpu;
    VkSemaphore timeline = gpu.timeline_semaphore();
    VkFence fence = gpu.fence();
    gpu.driver.after("vkQueueSubmit", [&] { wait_all(gpu, {{timeline, 1}}); });
    enqueue(gpu, {signals({{timeline, 1}})}, fence);
    expect_seen(gpu, fence);
}

TEST(Timelines, AHostSignalCountsFromItsStartUnlessItFails)
{
    Program gpu;
    VkSemaphore timeline = gpu.timeline_semaphore();
    VkFence fence = gpu.fence();
    enqueue(gpu, {waits({{timeline, 1}}, {{timeline, 2}})}, fence);
    gpu.driver.after("vkSignalSemaphore", [&] { wait_all(gpu, {{timeline, 1}}); });
    signal_from_host(gpu, {timeline, 1});
    expect_unseen(gpu, fence);

    gpu.driver.fail("vkSignalSemaphore", VK_ERROR_OUT_OF_HOST_MEMORY);
    const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline,
                                        4};
    EXPECT_EQ(gpu.vk.SignalSemaphoreKHR(gpu.device, &info), VK_ERROR_OUT_OF_HOST_MEMORY);
    wait_all(gpu, {{timeline, 2}});
    expect_seen(gpu, fence);
    enqueue(gpu, {signals({{timeline, 5}})}, fence);
    wait_all(gpu, {{timeline, 3}});
    expect_seen(gpu, fence);
}

TEST(Timelines, StayExactWithThousandsOfFramesInFlightOnManySemaphores)
{
    Program gpu;
    VkSemaphore rendered = gpu.timeline_semaphore();
    VkSemaphore copied = gpu.timeline_semaphore();
    std::vector<VkFence> fences;
    for (uint64_t frame = 1; frame <= 3000; frame++) {
        VkSemaphore ready = gpu.semaphore();
        enqueue(gpu, {signals({ready})}, fences.emplace_back(gpu.fence()), 0);
        enqueue(gpu, {waits({ready}, {{rendered, frame}})}, VK_NULL_HANDLE, 1);
        enqueue(gpu, {waits({{rendered, frame}}, {{copied, frame}})}, VK_NULL_HANDLE, 2);
    }
    for (const uint64_t frame : {1, 2, 1500, 2999}) {
        expect_unseen(gpu, fences[frame - 1]);
        wait_all(gpu, {{copied, frame}});
        expect_seen(gpu, fences[frame - 1]);
        expect_unseen(gpu, fences[frame]);
    }
}

TEST(Timelines, ALostDeviceIsNoFaultOfTheProgram)
{
    Program gpu;
    VkFence fence = gpu.fence();
    enqueue(gpu, {signals({gpu.semaphore()})}, fence);
    gpu.driver.lose_device(gpu.device);
    EXPECT_NO_VUID(gpu.destroy(fence));
}
