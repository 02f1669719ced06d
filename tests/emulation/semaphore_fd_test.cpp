/* Linux: semaphore fds on lavapipe, with the Khronos layer below. */
#include "semaphores.hpp"

using namespace emulation_test;

TEST_F(Semaphores, WorkWaitsForAFencesSyncFdAndTheSubmitDoesNot)
{
    ComputeWork work(gpu);
    PendingWork producer;
    gpu.run({{{gpu.imported(by_copy, producer.fd())}, {}}});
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
    const Handle fd = peer.export_semaphore(semaphore, by_copy);
    VkFence fence = gpu.fence();
    gpu.import_fd(fence, sync_fd, fd.duplicate(), temporary);
    EXPECT_EQ(poll_events(fd), 0);
    expect_held_until(fence, [&] { gate.open(); });
    EXPECT_EQ(poll_events(fd), POLLIN);
}

TEST_F(Semaphores, SyncFdExportActsAsAWait)
{
    VkSemaphore semaphore = gpu.binary();
    for (int frame = 0; frame < 3; frame++) {
        gpu.signal(semaphore);
        EXPECT_EQ(poll_events(gpu.export_semaphore(semaphore, by_copy), long_timeout), POLLIN);
        EXPECT_EQ((MayFail(), gpu.export_semaphore(semaphore, by_copy).get()), -1);
        expect_unsignaled(semaphore);
    }
}

TEST_F(Semaphores, WaitRestoresThePermanentPayloadAsItWas)
{
    for (VkSemaphore semaphore : {gpu.binary(), gpu.semaphore()}) {
        gpu.signal(semaphore);
        gpu.queue_idle();
        gpu.import_semaphore(semaphore, by_copy, Handle(), temporary);
        gpu.run({{{semaphore}, {}}, {{semaphore}, {}}});
        /* Mesa 25.0 merges the two, and then hangs if the next signal comes before they run. */
        gpu.queue_idle();
        gpu.signal(semaphore);
        EXPECT_EQ(gpu.wait(gpu.after(semaphore)), VK_SUCCESS);
    }
}

TEST_F(Semaphores, ImportedSyncFdCanBeExportedAsEitherType)
{
    for (const SemaphoreType type : {by_copy, by_reference}) {
        PendingWork producer;
        Handle fd = peer.export_semaphore(peer.imported(by_copy, producer.fd()), type);
        expect_held_until(gpu.after(gpu.imported(type, std::move(fd))), [&] { producer.finish(); });
    }
}

TEST_F(Semaphores, EarlyBatchSignalsWhileALaterOneWaits)
{
    PendingWork producer;
    VkSemaphore early = gpu.binary();
    VkFence done = gpu.fence();
    gpu.run({{{}, {early}}, {{gpu.imported(by_copy, producer.fd())}, {}}}, done);
    EXPECT_EQ(poll_events(gpu.export_semaphore(early, by_copy), long_timeout), POLLIN);
    expect_held_until(done, [&] { producer.finish(); });
}

TEST_F(Semaphores, SubmitsThatFollowThroughPlainSemaphoresDoNotBlockEither)
{
    VkSemaphore link = gpu.semaphore();
    for (int frame = 0; frame < 2; frame++) {
        PendingWork producer;
        gpu.run({{{gpu.imported(by_copy, producer.fd())}, {link}}});
        gpu.run2({{link}, {link}});
        expect_held_until(gpu.after(link), [&] { producer.finish(); });
    }
}

TEST_F(Semaphores, ManyWaitsArePendingAtOnce)
{
    PendingWork producer;
    for (int i = 0; i < 100; i++)
        gpu.run({{{gpu.imported(by_copy, producer.fd())}, {}}});
    VkFence done = gpu.fence();
    gpu.submit(done);
    expect_held_until(done, [&] { producer.finish(); });
}

TEST_F(Semaphores, HandleOfAnotherKindIsRefused)
{
    const auto refused = [&](VkSemaphore into, VkFlags type, const Handle &fd, VkFlags flags) {
        const MayFail may_fail;
        return gpu.import_semaphore(into, static_cast<SemaphoreType>(type), fd.duplicate(),
                                    flags) == invalid_handle;
    };
    const Handle binary = gpu.export_semaphore(gpu.binary(), by_reference);
    const Handle timeline = gpu.export_semaphore(gpu.timeline(), by_reference);
    const Handle fence = gpu.export_fd(gpu.fence(opaque_fd), opaque_fd);
    const Handle sync = gpu.export_fd(gpu.signaled_fence(sync_fd), sync_fd);
    EXPECT_TRUE(refused(gpu.semaphore(), by_reference, timeline, permanent));
    EXPECT_TRUE(refused(gpu.semaphore(), by_reference, fence, permanent));
    EXPECT_TRUE(refused(gpu.semaphore(), by_reference, sync, temporary));
    EXPECT_TRUE(refused(gpu.semaphore(), by_copy, sync, permanent));
    EXPECT_TRUE(refused(gpu.semaphore(), by_copy, binary, temporary));
    EXPECT_TRUE(refused(gpu.semaphore(), by_reference | 2U, binary, temporary));
    EXPECT_TRUE(refused(gpu.timeline(), by_reference, binary, permanent));
    EXPECT_TRUE(refused(gpu.timeline(), by_reference, timeline, temporary));
    EXPECT_TRUE(refused(gpu.timeline(), by_copy, sync, temporary));
    EXPECT_TRUE(refused(VK_NULL_HANDLE, by_copy, sync, temporary));
    EXPECT_TRUE(refused(gpu.semaphore(), by_reference, open_null_device(), temporary));
    EXPECT_RESULT(invalid_handle, gpu.import_reference(gpu.fence(), binary));
}

TEST_F(Semaphores, ExportNeedsTheTypeOfThePayload)
{
    const MayFail may_fail;
    EXPECT_EQ(gpu.export_semaphore(gpu.semaphore(), by_reference).get(), -1);
    EXPECT_EQ(gpu.export_semaphore(gpu.timeline(1), by_copy).get(), -1);
    VkSemaphore opaque_only = gpu.binary(by_reference);
    gpu.signal(opaque_only);
    EXPECT_EQ(gpu.export_semaphore(opaque_only, by_copy).get(), -1);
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
    EXPECT_EQ(gpu.export_semaphore(semaphore, by_copy).get(), -1);

    /* Work that is still pending cannot be passed on as -1. */
    Gate gate(gpu);
    gpu.signal(semaphore);
    const Handle fd = gpu.export_semaphore(semaphore, by_copy);
    gate.open();
    EXPECT_EQ(poll_events(fd, long_timeout), POLLIN);
}

TEST(SemaphoreSwapchain, AcquireAndPresentWithExportableSemaphores)
{
    SemaphoreGpu gpu(checked().with_swapchain());
    Swapchain swapchain(gpu);
    VkSemaphore semaphore = gpu.binary();
    for (int frame = 0; frame < 4; frame++) {
        swapchain.acquire(VK_NULL_HANDLE, semaphore);
        EXPECT_EQ((MayFail(), gpu.export_semaphore(semaphore, by_reference).get()), -1);
        gpu.run({{{semaphore}, {semaphore}}});
        EXPECT_EQ(poll_events(gpu.export_semaphore(semaphore, by_copy), long_timeout), POLLIN);
        swapchain.present();
    }
}
