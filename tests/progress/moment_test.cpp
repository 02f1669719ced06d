/* Work that is out of sight is judged by its state at the moment of the call. Here it ends as soon
 * as anyone waits for it, as a short frame would: a layer that waits before deciding stays silent.
 */
#include "program.hpp"

using namespace harness;

namespace
{

class Moment : public OnEachKindOfDriver
{
protected:
    Moment() { gpu.driver.options.shortest_blocking_timeout = 1; }

    void expect_no_grace(VkFence running)
    {
        EXPECT_CONTAINS(EXPECT_VUID(in_use, gpu.reset(running)).message, "has not finished");
        gpu.driver.complete_all();
        EXPECT_NO_VUID(gpu.reset(running));
    }

    /* The driver has given the call's semaphores, and has yet to give its fence. */
    void expect_silence_between_the_signals(VkFence running, VkSemaphore given)
    {
        while (gpu.driver.timeline_value(given) == 0)
            ASSERT_EQ(gpu.driver.complete(gpu.queues[0], 1), 1U);
        ASSERT_FALSE(gpu.driver.is_signaled(running));
        EXPECT_NO_VUID(gpu.reset(running));
    }

    VkFence fence = gpu.fence();
    VkFence shared = gpu.shared_fence();
    VkSemaphore binary = gpu.semaphore();
    VkSemaphore timeline = gpu.timeline_semaphore();
};
INSTANTIATE_TEST_SUITE_P(, Moment, testing::Bool(), kind_of_driver);

constexpr Via submits[] = {Via::submit, Via::submit2, Via::submit2_core};

} // namespace

TEST_P(Moment, ASharedFenceThatIsResetDestroyedOrImportedInto)
{
    const Handle other(gpu.driver.peer_export(reference_type, false));
    for (const Via via : submits) {
        enqueue(gpu, {{}}, shared, 0, via);
        EXPECT_VUID("VUID-vkDestroyFence-fence-01120", gpu.destroy(shared));
        EXPECT_VUID(fd_or_win32("VUID-vkImportFenceFdKHR-fence-01463",
                                "VUID-vkImportFenceWin32HandleKHR-fence-04448"),
                    gpu.import_reference(shared, other));
        expect_no_grace(shared);
    }
}

TEST_P(Moment, ASharedFenceThatIsSubmittedAgain)
{
    uint64_t value = 0;
    const auto submit = [&](Via via) {
        enqueue(gpu, {signals({{timeline, ++value}})}, shared, 0, via);
    };
    for (const Via first : submits) {
        submit(first);
        EXPECT_VUID("VUID-vkQueueSubmit-fence-00064", submit(Via::submit));
        EXPECT_VUID("VUID-vkQueueSubmit2-fence-04895", submit(Via::submit2));
        EXPECT_VUID("VUID-vkQueueSubmit2-fence-04895", submit(Via::submit2_core));
        EXPECT_VUID("VUID-vkQueueBindSparse-fence-01114", submit(Via::sparse));
        expect_no_grace(shared);
    }
}

TEST_P(Moment, APrivateFenceAheadOfASharedOne)
{
    uint64_t value = 0;
    for (const Via via : submits) {
        enqueue(gpu, {signals({{timeline, ++value}})}, fence, 0, via);
        enqueue(gpu, {signals({{timeline, ++value}})}, gpu.shared_fence(), 0, via);
        expect_no_grace(fence);
    }
}

TEST_P(Moment, AFenceAheadOfASharedSemaphore)
{
    for (VkFence running : {fence, shared}) {
        VkSemaphore exported = gpu.semaphore(semaphore_type());
        gpu.export_semaphore(exported);
        enqueue(gpu, {signals({gpu.semaphore()})}, running);
        enqueue(gpu, {signals({exported})});
        expect_no_grace(running);
    }
}

TEST_P(Moment, ASharedSemaphoreOfAnEarlierBatchIsNoRouteToTheFence)
{
    binary = gpu.semaphore(semaphore_type());
    gpu.export_semaphore(binary);
    enqueue(gpu, {signals({binary}), signals({{timeline, 1}})}, shared);
    expect_no_grace(shared);
}

TEST_P(Moment, ASemaphoreThatOnlyItsOwnQueueWaitsForIsNoShortcut)
{
    enqueue(gpu, {signals({binary, {timeline, 1}})}, fence);
    enqueue(gpu, {waits({binary, {timeline, 1}})}, shared);
    expect_no_grace(fence);
}

TEST_P(Moment, NorIsOneWhoseWaiterIsInSight)
{
    gpu.acquire(0, gpu.semaphore());
    enqueue(gpu, {signals({binary, {timeline, 1}})}, shared);
    gpu.present(0, {binary});
    enqueue(gpu, {waits({{timeline, 1}})}, fence, 1);
    expect_no_grace(shared);
}

TEST_P(Moment, AFenceInAWaitForAny)
{
    enqueue(gpu, {signals({binary})}, fence);
    gpu.wait_any({gpu.signaled_fence(), fence}, 0);
    expect_no_grace(fence);

    gpu.acquire(0, gpu.semaphore(), fence);
    gpu.wait_any({gpu.signaled_fence(), fence}, 0);
    expect_no_grace(fence);
}

TEST_P(Moment, EachFrameOfALongRun)
{
    VkSemaphore exported = gpu.timeline_semaphore(semaphore_type());
    gpu.export_semaphore(exported);
    for (uint64_t frame = 1; frame <= 200 && !HasFailure(); frame++) {
        enqueue(gpu, {signals({{timeline, frame}})}, shared);
        enqueue(gpu, {signals({{exported, frame}})});
        enqueue(gpu, {{}});
        expect_no_grace(shared);
    }
}

/* A GPU gets its millisecond here, in which this work ends. */
TEST_P(Moment, ASoftwareDriverNeedsNoGraceForTheCallsOwnSharedSemaphore)
{
    for (VkFence running : {fence, shared}) {
        VkSemaphore exported = gpu.semaphore(semaphore_type());
        enqueue(gpu, {signals({exported})}, running);
        gpu.export_semaphore(exported);
        if (is_software()) {
            expect_no_grace(running);
            continue;
        }
        gpu.driver.after("vkWaitSemaphores", [&] { gpu.driver.complete_all(); });
        EXPECT_NO_VUID(gpu.reset(running));
    }
}

TEST_P(Moment, TheFenceMayFollowASharedSemaphore)
{
    VkSemaphore exported = gpu.timeline_semaphore(semaphore_type());
    enqueue(gpu, {signals({{exported, 1}})}, fence);
    gpu.export_semaphore(exported);
    expect_silence_between_the_signals(fence, exported);
}

TEST_P(Moment, TheFenceMayFollowASemaphoreInAWaitForAny)
{
    VkSemaphore done = gpu.timeline_semaphore();
    signal_from_host(gpu, {done, 1});
    enqueue(gpu, {signals({{timeline, 1}})}, fence);
    wait_any(gpu, {{done, 1}, {timeline, 1}});
    expect_silence_between_the_signals(fence, timeline);
}

TEST_P(Moment, TheFenceMayFollowASemaphoreThatAnotherQueueWaitsFor)
{
    for (const bool is_binary : {true, false}) {
        VkSemaphore given = gpu.timeline_semaphore();
        enqueue(gpu, {signals({gpu.semaphore()})});
        enqueue(gpu, {signals({{given, 1}, is_binary ? binary : gpu.semaphore()})}, fence);
        enqueue(gpu, {waits({is_binary ? Point(binary) : Point(given, 1)})}, gpu.shared_fence(), 1);
        expect_silence_between_the_signals(fence, given);
    }
}

TEST_P(Moment, TheFenceMayFollowAValueThatAnotherQueueWasAlreadyWaitingFor)
{
    enqueue(gpu, {waits({{timeline, 1}})}, shared, 1);
    gpu.submit(fence, 2);
    expect_unseen(gpu, fence);
    gpu.wait(fence);
    gpu.reset(fence);
    enqueue(gpu, {signals({{timeline, 1}})}, fence);
    expect_silence_between_the_signals(fence, timeline);
}

TEST_P(Moment, ASemaphoreBecomesAShortcutAfterItsOwnQueueHasWaited)
{
    for (const bool by_export : {true, false}) {
        VkSemaphore given = gpu.timeline_semaphore(by_export ? VkFlags{semaphore_type()} : 0);
        VkFence later = gpu.shared_fence();
        enqueue(gpu, {signals({{given, 1}})}, fence);
        enqueue(gpu, {waits({{given, 1}}, {{given, 2}})});
        enqueue(gpu, {waits({{given, 2}})}, later);
        EXPECT_VUID(in_use, gpu.reset(fence));
        if (by_export)
            gpu.export_semaphore(given);
        else
            enqueue(gpu, {waits({{given, 1}})}, gpu.shared_fence(), 1);
        expect_silence_between_the_signals(fence, given);
    }
}

TEST_P(Moment, TheFenceMayFollowASemaphoreToOrFromASparseBinding)
{
    for (const auto &[signaler, waiter] :
         {std::pair(Via::sparse, Via::submit), std::pair(Via::submit, Via::sparse)}) {
        VkSemaphore given = gpu.timeline_semaphore();
        enqueue(gpu, {signals({binary, {given, 1}})}, fence, 0, signaler);
        enqueue(gpu, {waits({binary})}, gpu.shared_fence(), 0, waiter);
        expect_silence_between_the_signals(fence, given);
    }
    enqueue(gpu, {signals({binary})}, fence);
    gpu.submit(shared);
    expect_no_grace(fence);
}

TEST_P(Moment, ASharedSemaphoreMayBeAheadOfAWitnessThatHadToFollowIt)
{
    binary = gpu.semaphore(semaphore_type());
    const auto newer = structure<VkBaseInStructure>(static_cast<VkStructureType>(1999999000));
    const VkSubmitInfo batches[] = {
        {VK_STRUCTURE_TYPE_SUBMIT_INFO, &newer, 0, nullptr, nullptr, 0, nullptr, 1, &binary},
        structure<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO)};
    gpu.vk.QueueSubmit(gpu.queues[0], 2, batches, shared);
    EXPECT_VUID(in_use, gpu.reset(shared));
    gpu.export_semaphore(binary);
    gpu.driver.after("vkWaitSemaphores", [&] { gpu.driver.complete_fence(shared); });
    EXPECT_NO_VUID(gpu.reset(shared));
}

TEST_P(Moment, AnAcquiresFenceMayFollowItsSemaphore)
{
    gpu.acquire(0, binary, fence);
    enqueue(gpu, {waits({binary})}, shared);
    EXPECT_NO_VUID(gpu.reset(fence));
}

TEST_P(Moment, AnotherFencesMistakeDoesNotTakeTheGraceAway)
{
    gpu.submit(shared, 1);
    enqueue(gpu, {signals({binary})}, fence);
    enqueue(gpu, {waits({binary})}, gpu.shared_fence(), 1);
    const VkFence fences[] = {shared, fence};
    EXPECT_CONTAINS(EXPECT_VUID(in_use, gpu.vk.ResetFences(gpu.device, 2, fences)).message,
                    "pFences[0]");
}

TEST(GracePeriod, IsShortOnAGpuAndGivenOnceForACall)
{
    for (const auto &[type, is_shared, nanoseconds] :
         {std::tuple(VK_PHYSICAL_DEVICE_TYPE_CPU, false, 100'000'000U),
          std::tuple(VK_PHYSICAL_DEVICE_TYPE_CPU, true, 0U),
          std::tuple(VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU, false, 1'000'000U),
          std::tuple(VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU, true, 1'000'000U)}) {
        const Options options = program_options();
        scripted::driver().set_device_type(type);
        Program gpu(options, false);
        VkFence fences[2];
        for (VkFence &fence : fences) {
            fence = is_shared ? gpu.shared_fence() : gpu.fence();
            VkSemaphore binary = gpu.semaphore();
            enqueue(gpu, {signals({binary})}, fence);
            enqueue(gpu, {waits({binary})}, gpu.shared_fence(), 1);
        }
        const uint64_t before = gpu.driver.short_waits_ns();
        EXPECT_VUIDS((in_use, in_use), gpu.vk.ResetFences(gpu.device, 2, fences));
        EXPECT_EQ(gpu.driver.short_waits_ns() - before, nanoseconds);
    }
}

TEST(SignalLag, CanBeSet)
{
    const Options options = program_options().with_setting("signal_lag_ms", "7");
    scripted::driver().set_device_type(VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU);
    Program gpu(options, false);
    VkFence fence = gpu.fence();
    VkSemaphore shared = gpu.semaphore(semaphore_type());
    gpu.export_semaphore(shared);
    enqueue(gpu, {signals({shared})}, fence);
    const uint64_t before = gpu.driver.short_waits_ns();
    EXPECT_VUID(in_use, gpu.reset(fence));
    EXPECT_EQ(gpu.driver.short_waits_ns() - before, 7'000'000U);
}
