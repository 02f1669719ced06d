/* Linux: semaphore fds on lavapipe, with the Khronos layer below. */
#include "semaphores.hpp"

using namespace emulation_test;

namespace
{

constexpr uint64_t a_while = 5 * millisecond;

class Semaphores : public testing::Test
{
protected:
    /* The fence stays pending until `release` has run. */
    void expect_held_until(VkFence fence, const std::function<void()> &release)
    {
        EXPECT_EQ(gpu.wait(fence, a_while), VK_TIMEOUT);
        release();
        EXPECT_EQ(gpu.wait(fence), VK_SUCCESS);
    }

    void expect_unsignaled(VkSemaphore semaphore)
    {
        const StderrCapture errors;
        EXPECT_RESULT(VK_ERROR_INITIALIZATION_FAILED, gpu.run({{{semaphore}, {}}}));
        EXPECT_CONTAINS(errors.text(), "has no signal pending");
    }

    SemaphoreGpu gpu, peer;
};

} // namespace

TEST_F(Semaphores, WorkWaitsForAFencesSyncFdAndTheSubmitDoesNot)
{
    ComputeWork work(gpu);
    PendingWork producer;
    gpu.run({{{gpu.imported(semaphore_sync, producer.fd())}, {}}});
    VkFence done = gpu.fence();
    work.submit(done);
    expect_held_until(done, [&] {
        EXPECT_EQ(work.runs(), 0U);
        producer.finish();
    });
    EXPECT_EQ(work.runs(), 1U);
}

TEST_F(Semaphores, FenceWaitsForASemaphoresSyncFd)
{
    VkSemaphore semaphore = peer.binary();
    Gate gate(peer);
    peer.signal(semaphore);
    const Handle fd = peer.export_semaphore(semaphore, semaphore_sync);
    VkFence fence = gpu.fence();
    gpu.import_fd(fence, sync_fd, fd.duplicate(), temporary);
    EXPECT_EQ(events(fd), 0);
    expect_held_until(fence, [&] { gate.open(); });
    EXPECT_EQ(events(fd), POLLIN);
}

TEST_F(Semaphores, SyncFdExportActsAsAWait)
{
    VkSemaphore semaphore = gpu.binary();
    for (int frame = 0; frame < 3; frame++) {
        gpu.signal(semaphore);
        EXPECT_EQ(events(gpu.export_semaphore(semaphore, semaphore_sync), long_timeout), POLLIN);
        EXPECT_EQ((MayFail(), gpu.export_semaphore(semaphore, semaphore_sync).get()), -1);
        expect_unsignaled(semaphore);
    }
}

TEST_F(Semaphores, WaitRestoresThePermanentPayloadAsItWas)
{
    for (VkSemaphore semaphore : {gpu.binary(), gpu.semaphore()}) {
        gpu.signal(semaphore);
        gpu.queue_idle();
        gpu.import_semaphore(semaphore, semaphore_sync, Handle(), temporary);
        gpu.run({{{semaphore}, {}}, {{semaphore}, {}}});
        /* Mesa 25.0 merges the two, and then hangs if the next signal comes before they run. */
        gpu.queue_idle();
        gpu.signal(semaphore);
        EXPECT_EQ(gpu.wait(gpu.after(semaphore)), VK_SUCCESS);
    }
}

TEST_F(Semaphores, OpaqueFdSharesOnePayloadBothWays)
{
    VkSemaphore theirs = peer.binary();
    VkSemaphore ours =
        gpu.imported(semaphore_opaque, peer.export_semaphore(theirs, semaphore_opaque));
    Gate gate(peer);
    peer.signal(theirs);
    expect_held_until(gpu.after(ours), [&] { gate.open(); });
    expect_unsignaled(ours);
    gpu.signal(ours);
    EXPECT_EQ(peer.wait(peer.after(theirs)), VK_SUCCESS);
}

TEST_F(Semaphores, TemporaryOpaqueImportLastsForOneWait)
{
    VkSemaphore theirs = peer.binary();
    VkSemaphore ours = gpu.binary();
    gpu.import_semaphore(ours, semaphore_opaque, peer.export_semaphore(theirs, semaphore_opaque),
                         temporary);
    peer.signal(theirs);
    gpu.wait(gpu.after(ours));
    EXPECT_EQ((MayFail(), peer.export_semaphore(theirs, semaphore_sync).get()), -1);
    peer.signal(theirs);
    expect_unsignaled(ours);
}

TEST_F(Semaphores, ImportedSyncFdCanBeExportedAsEitherType)
{
    for (const SemaphoreType type : {semaphore_sync, semaphore_opaque}) {
        PendingWork producer;
        Handle fd = peer.export_semaphore(peer.imported(semaphore_sync, producer.fd()), type);
        expect_held_until(gpu.after(gpu.imported(type, std::move(fd))), [&] { producer.finish(); });
    }
}

TEST_F(Semaphores, BatchesOfOneSubmitDependOnEachOther)
{
    VkSemaphore first = gpu.binary();
    VkSemaphore alias =
        gpu.imported(semaphore_opaque, gpu.export_semaphore(first, semaphore_opaque));
    VkFence done = gpu.fence(opaque_fd);
    Gate gate(gpu);
    gpu.run({{{}, {first}}, {{alias}, {first}}, {{first}, {}}}, done);
    expect_held_until(done, [&] { gate.open(); });
    expect_unsignaled(alias);
}

TEST_F(Semaphores, EarlyBatchSignalsWhileALaterOneWaits)
{
    PendingWork producer;
    VkSemaphore early = gpu.binary();
    VkFence done = gpu.fence();
    gpu.run({{{}, {early}}, {{gpu.imported(semaphore_sync, producer.fd())}, {}}}, done);
    EXPECT_EQ(events(gpu.export_semaphore(early, semaphore_sync), long_timeout), POLLIN);
    expect_held_until(done, [&] { producer.finish(); });
}

TEST_F(Semaphores, SubmitsThatFollowThroughPlainSemaphoresDoNotBlockEither)
{
    VkSemaphore link = gpu.semaphore();
    for (int frame = 0; frame < 2; frame++) {
        PendingWork producer;
        gpu.run({{{gpu.imported(semaphore_sync, producer.fd())}, {link}}});
        gpu.run2({{link}, {link}});
        expect_held_until(gpu.after(link), [&] { producer.finish(); });
    }
}

TEST_F(Semaphores, ManyWaitsArePendingAtOnce)
{
    PendingWork producer;
    for (int i = 0; i < 100; i++)
        gpu.run({{{gpu.imported(semaphore_sync, producer.fd())}, {}}});
    VkFence done = gpu.fence();
    gpu.submit(done);
    expect_held_until(done, [&] { producer.finish(); });
}

TEST_F(Semaphores, TimelineIsSharedByQueuesAndHosts)
{
    VkSemaphore theirs = peer.timeline(5);
    VkSemaphore ours = gpu.imported_timeline(peer.export_semaphore(theirs, semaphore_opaque));
    EXPECT_EQ(gpu.value(ours), 5U);
    gpu.wait(gpu.after({ours, 5}));
    expect_held_until(gpu.after({ours, 7}), [&] { peer.signal({theirs, 8}); });
    expect_held_until(gpu.after({ours, 9}), [&] { signal_from_host(peer, {theirs, 9}); });
    EXPECT_EQ(peer.wait_on_host({{theirs, 1ULL << 40}}, a_while), VK_TIMEOUT);
    gpu.run2({{{ours, 9}}, {{ours, 1ULL << 40}}});
    EXPECT_EQ(peer.wait_on_host({{theirs, 1ULL << 40}}), VK_SUCCESS);
    EXPECT_EQ(peer.value(theirs), 1ULL << 40);
}

TEST_F(Semaphores, PlainTimelinesKeepTheirValuesBesideEmulatedOnes)
{
    VkSemaphore plain = gpu.timeline_semaphore();
    VkSemaphore shared = gpu.timeline();
    VkSemaphore binary = gpu.binary();
    const std::vector<Point> both = {{shared, 3}, {plain, 2}};
    gpu.run({{{{plain, 1}}, {binary, {plain, 2}}}, {{binary, {shared, 2}}, {{shared, 3}}}});
    EXPECT_EQ(gpu.wait_on_host(both, a_while, VK_SEMAPHORE_WAIT_ANY_BIT), VK_TIMEOUT);
    signal_from_host(gpu, {plain, 1});
    EXPECT_EQ(gpu.wait_on_host(both, long_timeout, VK_SEMAPHORE_WAIT_ANY_BIT), VK_SUCCESS);
    EXPECT_EQ(gpu.wait_on_host(both, a_while), VK_TIMEOUT);
    signal_from_host(gpu, {shared, 2});
    EXPECT_EQ(gpu.wait_on_host(both), VK_SUCCESS);
    EXPECT_EQ(gpu.value(plain), 2U);
}

TEST_F(Semaphores, SignalShowsOnceTheFenceBehindItHas)
{
    VkSemaphore ours = gpu.timeline();
    VkSemaphore theirs = peer.imported_timeline(gpu.export_semaphore(ours, semaphore_opaque));
    VkFence fence = gpu.fence();
    for (uint64_t frame = 1; frame <= 200; frame++) {
        gpu.run({{{}, {{ours, frame}}}}, fence);
        gpu.wait(fence);
        ASSERT_EQ(peer.value(theirs), frame);
        gpu.reset(fence);
    }
}

TEST_F(Semaphores, HandleOfAnotherKindIsRefused)
{
    const auto refused = [&](VkSemaphore into, VkFlags type, const Handle &fd, VkFlags flags) {
        const MayFail may_fail;
        return gpu.import_semaphore(into, static_cast<SemaphoreType>(type), fd.duplicate(),
                                    flags) == invalid_handle;
    };
    const Handle binary = gpu.export_semaphore(gpu.binary(), semaphore_opaque);
    const Handle timeline = gpu.export_semaphore(gpu.timeline(), semaphore_opaque);
    const Handle fence = gpu.export_fd(gpu.fence(opaque_fd), opaque_fd);
    const Handle sync = gpu.export_fd(gpu.signaled_fence(sync_fd), sync_fd);
    EXPECT_TRUE(refused(gpu.semaphore(), semaphore_opaque, timeline, permanent));
    EXPECT_TRUE(refused(gpu.semaphore(), semaphore_opaque, fence, permanent));
    EXPECT_TRUE(refused(gpu.semaphore(), semaphore_opaque, sync, temporary));
    EXPECT_TRUE(refused(gpu.semaphore(), semaphore_sync, sync, permanent));
    EXPECT_TRUE(refused(gpu.semaphore(), semaphore_sync, binary, temporary));
    EXPECT_TRUE(refused(gpu.semaphore(), semaphore_opaque | 2U, binary, temporary));
    EXPECT_TRUE(refused(gpu.timeline(), semaphore_opaque, binary, permanent));
    EXPECT_TRUE(refused(gpu.timeline(), semaphore_opaque, timeline, temporary));
    EXPECT_TRUE(refused(gpu.timeline(), semaphore_sync, sync, temporary));
    EXPECT_TRUE(refused(VK_NULL_HANDLE, semaphore_sync, sync, temporary));
    EXPECT_TRUE(refused(gpu.semaphore(), semaphore_opaque, open_null_device(), temporary));
    EXPECT_RESULT(invalid_handle, gpu.import_reference(gpu.fence(), binary));
}

TEST_F(Semaphores, ExportNeedsTheTypeOfThePayload)
{
    const MayFail may_fail;
    EXPECT_EQ(gpu.export_semaphore(gpu.semaphore(), semaphore_opaque).get(), -1);
    EXPECT_EQ(gpu.export_semaphore(gpu.timeline(1), semaphore_sync).get(), -1);
    VkSemaphore opaque_only = gpu.binary(semaphore_opaque);
    gpu.signal(opaque_only);
    EXPECT_EQ(gpu.export_semaphore(opaque_only, semaphore_sync).get(), -1);
}

TEST(SemaphoreSettings, OpaqueFdNeedsTheSameUuids)
{
    SemaphoreGpu gpu;
    SemaphoreGpu other(
        emulation_only().with_emulation_setting("driver_uuid", std::string(32, '1')));
    EXPECT_RESULT(invalid_handle,
                  other.import_semaphore(other.semaphore(), semaphore_opaque,
                                         gpu.export_semaphore(gpu.binary(), semaphore_opaque),
                                         permanent));
}

TEST(SemaphoreSettings, SignaledSyncFdIsMinusOneForFencesAndSemaphores)
{
    SemaphoreGpu gpu(checked().with_emulation_setting("signaled_sync_fd", "minus_one"));
    VkFence fence = gpu.signaled_fence(sync_fd);
    VkSemaphore semaphore = gpu.binary();
    gpu.signal(semaphore);
    gpu.queue_idle();
    EXPECT_EQ(gpu.export_fd(fence, sync_fd).get(), -1);
    EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
    EXPECT_EQ(gpu.export_semaphore(semaphore, semaphore_sync).get(), -1);

    /* Work that is still pending cannot be passed on as -1. */
    Gate gate(gpu);
    gpu.signal(semaphore);
    const Handle fd = gpu.export_semaphore(semaphore, semaphore_sync);
    gate.open();
    EXPECT_EQ(events(fd, long_timeout), POLLIN);
}

TEST(SemaphoreSwapchain, AcquireAndPresentWithExportableSemaphores)
{
    SemaphoreGpu gpu(checked().with_swapchain());
    Swapchain swapchain(gpu);
    VkSemaphore semaphore = gpu.binary();
    for (int frame = 0; frame < 4; frame++) {
        gpu.vk.AcquireNextImageKHR(gpu.device, swapchain.handle, long_timeout, semaphore, {},
                                   &swapchain.image_index);
        EXPECT_EQ((MayFail(), gpu.export_semaphore(semaphore, semaphore_opaque).get()), -1);
        gpu.run({{{semaphore}, {semaphore}}});
        EXPECT_EQ(events(gpu.export_semaphore(semaphore, semaphore_sync), long_timeout), POLLIN);
        swapchain.present();
    }
}
