/* Sharing with other processes, some of which come to a bad end. */
#include "support.hpp"

#ifndef _WIN32
#include <unistd.h>
#endif

using namespace emulation_test;

namespace
{

constexpr int frame_count = 10000;

/* Two fences, one signaled by each process. */
struct Exchange {
    Exchange(Gpu &gpu, Peer &peer) : ours(gpu.fence(both_types)), theirs(gpu.fence())
    {
        peer.send_handle(gpu.export_reference(ours));
        gpu.import_reference(theirs, peer.receive_handle());
    }
    VkFence ours, theirs;
};

} // namespace

CHILD_PROCESS(consumer)
{
    Gpu gpu(emulation_only());
    const Exchange fences(gpu, parent);
    for (int frame = 0; frame < frame_count; frame++) {
        ASSERT_EQ(gpu.wait(fences.theirs), VK_SUCCESS);
        gpu.reset(fences.theirs);
        gpu.submit(fences.ours);
    }
}

TEST(Processes, ExchangeTenThousandFrames)
{
    Gpu gpu(emulation_only());
    Child child("consumer");
    const Exchange fences(gpu, child);
    for (int frame = 0; frame < frame_count; frame++) {
        gpu.submit(fences.ours);
        ASSERT_EQ(gpu.wait(fences.theirs), VK_SUCCESS);
        gpu.reset(fences.theirs);
    }
}

/* Submits behind a gate, opens it when told to, and makes no other call until told again. */
CHILD_PROCESS(producer)
{
    Gpu gpu(emulation_only());
    const Exchange fences(gpu, parent);
    Gate gate(gpu);
    gpu.submit(fences.ours);
    parent.send();
    parent.receive();
    gate.open();
    parent.receive();
}

TEST(Processes, PeerWakesWhileTheSubmitterIsIdle)
{
    Gpu gpu(emulation_only());
    Child child("producer");
    const Exchange fences(gpu, child);
    child.receive();
    EXPECT_EQ(gpu.wait(fences.theirs, millisecond), VK_TIMEOUT);
    child.send();
    EXPECT_EQ(gpu.wait_any({fences.ours, gpu.fence(), fences.theirs}), VK_SUCCESS);
    child.send();
}

TEST(Processes, KilledPeersWorkCountsAsFinishedAndThePayloadStaysUsable)
{
    Gpu gpu(emulation_only());
    Child child("producer");
    const Exchange fences(gpu, child);
    child.receive();
    child.kill();
    EXPECT_EQ(gpu.wait(fences.theirs), VK_SUCCESS);
    gpu.reset(fences.theirs);
    EXPECT_EQ(gpu.status(fences.theirs), VK_NOT_READY);
    gpu.submit(fences.theirs);
    EXPECT_EQ(gpu.wait(fences.theirs), VK_SUCCESS);
}

CHILD_PROCESS(churner)
{
    Gpu gpu(emulation_only());
    const Exchange fences(gpu, parent);
    for (;;) {
        gpu.submit(fences.theirs);
        gpu.wait(fences.theirs);
        gpu.reset(fences.theirs);
    }
}

TEST(Processes, PeerKilledAtAnyPoint)
{
    Gpu gpu(emulation_only());
    for (int round = 1; round <= 8; round++) {
        Child child("churner");
        const Exchange fences(gpu, child);
        for (int i = 0; i < round * round; i++)
            gpu.wait(fences.ours);
        child.kill();
        gpu.reset(fences.ours);
        gpu.submit(fences.ours);
        EXPECT_EQ(gpu.wait(fences.ours), VK_SUCCESS);
    }
}

CHILD_PROCESS(quitter)
{
    static Gpu *const gpu = new Gpu(checked());
    const Exchange fences(*gpu, parent);
    const Gate gate(*gpu);
    gpu->submit(fences.ours);
    std::exit(7); /* NOLINT(concurrency-mt-unsafe): the threads that run on are the point */
}

TEST(Processes, ExitWithWorkPendingAndNothingDestroyed)
{
    Gpu gpu(emulation_only());
    const ScopedVariable leaks_expected("ASAN_OPTIONS", "detect_leaks=0");
    Child child("quitter");
    const Exchange fences(gpu, child);
    EXPECT_EQ(gpu.wait(fences.theirs), VK_SUCCESS);
    EXPECT_EQ(child.wait(), 7);
}

#ifndef _WIN32
TEST(Processes, SyncFdOfAKilledPeersWork)
{
    Gpu gpu(emulation_only());
    Child child("producer");
    const Exchange fences(gpu, child);
    child.receive();
    const Handle fd = gpu.export_fd(fences.theirs, sync_fd);
    EXPECT_EQ(poll_events(fd), 0);
    child.kill();
    EXPECT_EQ(poll_events(fd, long_timeout), POLLIN);
}

CHILD_PROCESS(sync_fd_producer)
{
    Gpu gpu(emulation_only());
    VkFence fence = gpu.fence(sync_fd);
    Gate gate(gpu);
    gpu.submit(fence);
    parent.send_handle(gpu.export_fd(fence, sync_fd));
    parent.receive();
    gate.open();
    parent.receive();
}

CHILD_PROCESS(forking_producer)
{
    Gpu gpu(emulation_only());
    VkFence fence = gpu.fence(sync_fd);
    const Gate gate(gpu);
    gpu.submit(fence);
    const Handle fd = gpu.export_fd(fence, sync_fd);
    const Handle until_the_test_ends = parent.receive_handle();
    if (fork() == 0)
        _exit(poll_events(until_the_test_ends, 2 * long_timeout));
    parent.send_handle(fd);
    parent.receive();
}

TEST(Processes, SyncFdEndsWithItsProcessThoughAForkOfThatLivesOn)
{
    const Pipe pipe;
    Child child("forking_producer");
    child.send_handle(pipe.read_end);
    const Handle fd = child.receive_handle();
    EXPECT_EQ(poll_events(fd), 0);
    child.kill();
    EXPECT_TRUE(poll_events(fd, long_timeout) & POLLIN);
}

/* As the destructor of a static renderer would, an exit handler waits for the last frame. */
CHILD_PROCESS(late_poller)
{
    static Gpu *const gpu = new Gpu(emulation_only());
    static Gate *const gate = new Gate(*gpu);
    static Handle fd;
    const auto poll_last_frame = [] {
        gate->open();
        _exit(poll_events(fd, long_timeout) == POLLIN ? 0 : 1);
    };
    ASSERT_EQ(std::atexit(poll_last_frame), 0);
    VkFence fence = gpu->fence(sync_fd);
    gpu->submit(fence);
    fd = gpu->export_fd(fence, sync_fd);
    std::exit(2); /* NOLINT(concurrency-mt-unsafe): the threads that run on are the point */
}

TEST(Processes, SyncFdBecomesReadableDuringAnExitHandler)
{
    EXPECT_EQ(Child("late_poller").wait(), 0);
}

TEST(Processes, SyncFdSentOverASocketEndsWithTheWorkOrTheProcess)
{
    Gpu gpu(emulation_only());
    for (const bool killed : {false, true}) {
        Child child("sync_fd_producer");
        VkFence fence = gpu.fence();
        gpu.import_fd(fence, sync_fd, child.receive_handle(), temporary);
        EXPECT_EQ(gpu.wait(fence, millisecond), VK_TIMEOUT);
        killed ? child.kill() : child.send();
        EXPECT_EQ(gpu.wait(fence), VK_SUCCESS);
        if (!killed)
            child.send();
    }
}
#endif
