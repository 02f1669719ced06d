/* Where the host may have been told without the layer's seeing it, only running work is reported.
 */
#include "harness/win32_objects.hpp"
#include "program.hpp"

using namespace harness;

namespace
{

class OutOfSight : public testing::Test
{
protected:
    Program gpu{program_options(), false};
    VkFence fence = gpu.fence();
    VkFence later = gpu.fence();
    VkSemaphore binary = gpu.semaphore(fd_or_win32<VkFlags>(semaphore_type(true), 0));
    VkSemaphore timeline = gpu.timeline_semaphore();
};

} // namespace

TEST_F(OutOfSight, ABinarySemaphoreExportedBeforeOrAfterItsSignal)
{
    for (const bool before : {true, false}) {
        VkSemaphore shared = gpu.semaphore(semaphore_type());
        if (before)
            gpu.export_semaphore(shared);
        enqueue(gpu, {signals({shared})}, fence);
        if (!before)
            gpu.export_semaphore(shared);
        expect_out_of_sight(gpu, fence);
    }
    gpu.submit(later);
    expect_unseen(gpu, later);
}

TEST_F(OutOfSight, ATimelineExportedBeforeOrAfterItsSignal)
{
    timeline = gpu.timeline_semaphore(semaphore_type());
    enqueue(gpu, {signals({{timeline, 1}})}, fence);
    gpu.export_semaphore(timeline);
    expect_out_of_sight(gpu, fence);
    enqueue(gpu, {signals({{timeline, 2}})}, fence);
    expect_out_of_sight(gpu, fence);
}

TEST_F(OutOfSight, ASharedTimelineStillProvesTheValuesThatWereReached)
{
    gpu.import_semaphore(timeline, gpu.export_semaphore(gpu.timeline_semaphore(semaphore_type())),
                         false);
    enqueue(gpu, {signals({{timeline, 1}})}, fence);
    enqueue(gpu, {signals({{timeline, 5}})}, later);
    wait_all(gpu, {{timeline, 1}});
    expect_seen(gpu, fence);
    gpu.driver.peer_signal_semaphore(timeline, 3);
    wait_all(gpu, {{timeline, 3}});
    expect_out_of_sight(gpu, later);
}

TEST_F(OutOfSight, ATemporaryImportLastsUntilTheNextWait)
{
    gpu.import_semaphore(binary, gpu.export_semaphore(gpu.semaphore(semaphore_type())), true);
    enqueue(gpu, {signals({binary})}, fence);
    expect_out_of_sight(gpu, fence);
    enqueue(gpu, {waits({binary})});
    enqueue(gpu, {signals({binary})}, later);
    expect_unseen(gpu, later);
}

TEST_F(OutOfSight, WorkThatSharedWorkWaitsForOnAnotherQueue)
{
    VkFence shared = gpu.fence(reference_type);
    gpu.export_reference(shared);
    enqueue(gpu, {signals({binary})}, fence, 0);
    gpu.submit(later, 0);
    enqueue(gpu, {waits({binary})}, shared, 1);
    expect_out_of_sight(gpu, fence);
    expect_unseen(gpu, later);
}

TEST_F(OutOfSight, ASignalThatSharedWorkWasAlreadyWaitingFor)
{
    VkFence shared = gpu.fence(reference_type);
    gpu.export_reference(shared);
    enqueue(gpu, {waits({{timeline, 2}})}, shared, 1);
    enqueue(gpu, {signals({{timeline, 1}})}, later, 2);
    expect_unseen(gpu, later);
    gpu.queue_idle(2);
    gpu.reset(later);
    enqueue(gpu, {signals({{timeline, 3}})}, fence, 0);
    enqueue(gpu, {signals({{timeline, 4}})}, later, 0);
    expect_out_of_sight(gpu, fence);
    expect_unseen(gpu, later);
}

TEST_F(OutOfSight, AFailedSubmitMakesTheLayerSkipNoSignal)
{
    VkSemaphore done = gpu.timeline_semaphore();
    signal_from_host(gpu, {done, 1});
    enqueue(gpu, {signals({{timeline, 1}})}, VK_NULL_HANDLE, 1);
    wait_any(gpu, {{done, 1}, {timeline, 1}});
    enqueue(gpu, {waits({{timeline, 1}}, {{timeline, 2}})}, fence, 0);
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY);
    enqueue(gpu, {waits({{timeline, 2}}, {{timeline, 3}})}, later, 1);
    enqueue(gpu, {waits({{timeline, 2}}, {{timeline, 3}})}, later, 1);
    wait_any(gpu, {{done, 1}, {timeline, 2}});
    expect_out_of_sight(gpu, fence);
    expect_unseen(gpu, later);
}

TEST_F(OutOfSight, TheSignalThatServesAWaitInPlaceOfOneThatFailed)
{
    VkSemaphore done = gpu.timeline_semaphore();
    signal_from_host(gpu, {done, 1});
    for (const bool a_higher_value_is_awaited : {false, true}) {
        VkSemaphore counter = gpu.timeline_semaphore();
        if (a_higher_value_is_awaited) {
            enqueue(gpu, {waits({{counter, 9}})}, gpu.shared_fence(), 2);
            gpu.submit(later);
            expect_unseen(gpu, later);
        }
        gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY);
        gpu.driver.after("vkQueueSubmit", [&] { wait_any(gpu, {{done, 1}, {counter, 2}}); });
        enqueue(gpu, {signals({{counter, 2}})});
        enqueue(gpu, {signals({{counter, 3}})}, fence, 1);
        expect_out_of_sight(gpu, fence);
        signal_from_host(gpu, {counter, 9});
    }
}

TEST_F(OutOfSight, WorkThatSharedWorkWaitsForAfterAFailedTry)
{
    VkFence shared = gpu.shared_fence();
    VkSemaphore second = gpu.semaphore();
    enqueue(gpu, {signals({binary})}, VK_NULL_HANDLE, 0);
    enqueue(gpu, {signals({second})}, fence, 2);
    gpu.submit(later, 0);
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY);
    gpu.driver.after("vkQueueSubmit", [&] { EXPECT_VUID(in_use, gpu.reset(later)); });
    enqueue(gpu, {waits({binary})}, shared, 1);
    enqueue(gpu, {waits({second})}, shared, 1);
    expect_out_of_sight(gpu, fence);
}

TEST_F(OutOfSight, AWaitForAnyCoversOnlyWhatCouldHaveEndedIt)
{
    VkSemaphore done = gpu.timeline_semaphore();
    signal_from_host(gpu, {done, 1});
    enqueue(gpu, {signals({{timeline, 1}})}, fence);
    enqueue(gpu, {signals({{timeline, 2}})}, later);
    wait_any(gpu, {{done, 1}, {timeline, 1}});
    wait_any(gpu, {{done, 1}, {timeline, 9}});
    expect_out_of_sight(gpu, fence);
    expect_unseen(gpu, later);
}

TEST_F(OutOfSight, WhatIsTooOldToBeRemembered)
{
    gpu.driver.options.automatic = true;
    VkFence waited_for = gpu.fence();
    enqueue(gpu, {signals({binary})}, waited_for, 2);
    enqueue(gpu, {waits({binary}, {{timeline, 1}})}, fence, 0);
    VkSemaphore other = gpu.timeline_semaphore();
    for (uint64_t frame = 2; frame < 20000; frame++) {
        enqueue(gpu, {signals({{other, frame}})}, VK_NULL_HANDLE, 1);
        enqueue(gpu, {waits({{other, frame}}, {{timeline, frame}})}, VK_NULL_HANDLE, 0);
    }
    enqueue(gpu, {signals({{timeline, 20000}})}, later, 0);
    wait_all(gpu, {{timeline, 1}});
    EXPECT_NO_VUID(gpu.reset(fence), gpu.reset(waited_for));
    expect_unseen(gpu, later);
    enqueue(gpu, {signals({binary})}, waited_for, 2);
    enqueue(gpu, {waits({binary})}, VK_NULL_HANDLE, 0);
    expect_unseen(gpu, waited_for);
}

namespace
{

/* Queue 0 is an ordinary one. The scripted driver goes by the index alone. */
class InternallySynchronizedQueue : public OutOfSight
{
protected:
    InternallySynchronizedQueue()
    {
        const VkDeviceQueueCreateFlags internally_synchronized = 0x4;
        VkDeviceQueueInfo2 info = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, nullptr, 0, 0, 0};
        DEVICE_FUNCTION(gpu, vkGetDeviceQueue2)(gpu.device, &info, gpu.queues.data());
        info.flags = internally_synchronized;
        info.queueIndex = 1;
        DEVICE_FUNCTION(gpu, vkGetDeviceQueue2)(gpu.device, &info, &gpu.queues[1]);
    }
};

} // namespace

TEST_F(InternallySynchronizedQueue, HasAllItsWorkOutOfSight)
{
    gpu.submit(fence, 1);
    expect_out_of_sight(gpu, fence);
    enqueue(gpu, {signals({binary})}, fence, 1);
    gpu.driver.options.shortest_blocking_timeout = 1;
    EXPECT_NO_VUID(gpu.reset(fence));
    gpu.submit(gpu.shared_fence(), 1);
    EXPECT_EQ(gpu.driver.last_submission().signals, 0U) << "a witness's values must only rise";
}

TEST_F(InternallySynchronizedQueue, PutsWhatItWaitsForOutOfSight)
{
    enqueue(gpu, {signals({binary})}, fence, 0);
    enqueue(gpu, {waits({binary, {timeline, 1}})}, VK_NULL_HANDLE, 1);
    enqueue(gpu, {signals({{timeline, 1}})}, later, 2);
    EXPECT_CONTAINS(EXPECT_VUID(in_use, gpu.reset(later)).message, "has not finished");
    expect_out_of_sight(gpu, fence);
    EXPECT_NO_VUID(gpu.reset(later));
}

TEST_F(InternallySynchronizedQueue, LeavesTheOtherQueuesAsTheyAre)
{
    gpu.submit(fence, 0);
    gpu.submit(later, 1);
    expect_unseen(gpu, fence);
    VkFence shared = gpu.shared_fence();
    gpu.submit(shared, 0);
    expect_out_of_sight(gpu, shared);
}

TEST(InternallySynchronizedQueues, ThatAreNeverUsedChangeNothing)
{
    Program gpu;
    const float priority = 1;
    const VkStructureType type = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO;
    const VkDeviceQueueCreateInfo families[] = {{type, nullptr, 0, 0, 1, &priority},
                                                {type, nullptr, 0x4, 0, 1, &priority}};
    auto info = structure<VkDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO);
    info.queueCreateInfoCount = 2;
    info.pQueueCreateInfos = families;
    VkDevice device = VK_NULL_HANDLE;
    require(gpu.vk.CreateDevice(gpu.instance->physical_device, &info, nullptr, &device),
            "vkCreateDevice");
    VkQueue queue = VK_NULL_HANDLE;
    gpu.vk.GetDeviceQueue(device, 0, 0, &queue);
    const auto create = structure<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
    VkFence fence = VK_NULL_HANDLE;
    gpu.vk.CreateFence(device, &create, nullptr, &fence);
    gpu.vk.QueueSubmit(queue, 0, nullptr, fence);
    EXPECT_VUID(in_use, gpu.vk.ResetFences(device, 1, &fence));
    gpu.vk.QueueWaitIdle(queue);
    EXPECT_NO_VUID(gpu.vk.DestroyFence(device, fence, nullptr));
    gpu.vk.DestroyDevice(device, nullptr);
}

#ifdef _WIN32
TEST_F(OutOfSight, ASemaphoreWithANameIsSharedBeforeAnyExport)
{
    VkSemaphore semaphore = VK_NULL_HANDLE;
    ASSERT_EQ(create_named_semaphore(gpu, unique_name(), &semaphore), VK_SUCCESS);
    enqueue(gpu, {signals({semaphore})}, fence);
    expect_out_of_sight(gpu, fence);
}

TEST_F(OutOfSight, SoIsATimelineWithAName)
{
    const std::wstring name = wide(unique_name());
    const VkExportSemaphoreWin32HandleInfoKHR named = {
        VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR, nullptr, nullptr, GENERIC_ALL,
        name.c_str()};
    const VkExportSemaphoreCreateInfo types = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                               &named, by_reference};
    const VkSemaphoreTypeCreateInfo kind = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, &types,
                                            VK_SEMAPHORE_TYPE_TIMELINE, 0};
    ASSERT_EQ(gpu.create_semaphore(&kind, &timeline), VK_SUCCESS);
    enqueue(gpu, {signals({{timeline, 1}})}, fence);
    expect_out_of_sight(gpu, fence);
}
#else
TEST_F(OutOfSight, ASignalThatLeftInASyncFdAndNotTheNext)
{
    enqueue(gpu, {signals({binary})}, fence);
    gpu.export_semaphore(binary, true);
    enqueue(gpu, {signals({binary})}, later);
    expect_out_of_sight(gpu, fence);
    expect_unseen(gpu, later);
}

/* Nothing but a mistake puts a temporary payload over a signal that was never seen. */
static void import_too_early(Gpu &gpu, VkSemaphore semaphore)
{
    Capture capture(Verdict::make_call);
    gpu.import_semaphore(semaphore, Handle(-1), true, true);
    EXPECT_EQ(capture.take().at(0).id, "VUID-vkImportSemaphoreFdKHR-semaphore-01142");
}

TEST_F(OutOfSight, ASyncFdExportBringsThePermanentSignalBack)
{
    enqueue(gpu, {signals({binary})}, fence, 0);
    import_too_early(gpu, binary);
    gpu.export_semaphore(binary, true);
    gpu.finish(waits({binary}), 1);
    expect_seen(gpu, fence);
}

TEST_F(OutOfSight, AnImportedSyncFdHidesThePermanentSignalForOneWait)
{
    enqueue(gpu, {signals({binary})}, fence, 0);
    import_too_early(gpu, binary);
    gpu.finish(waits({binary}), 1);
    expect_unseen(gpu, fence);
    gpu.finish(waits({binary}), 1);
    expect_seen(gpu, fence);
}
#endif
