/* Semaphores that are shared by reference, on lavapipe, with the Khronos layer below on Linux. */
#include "semaphores.hpp"

using namespace emulation_test;

TEST_F(Semaphores, OpaqueHandleSharesOnePayloadBothWays)
{
    VkSemaphore theirs = peer.binary();
    VkSemaphore ours = gpu.imported(by_reference, peer.export_semaphore(theirs, by_reference));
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
    gpu.import_semaphore(ours, by_reference, peer.export_semaphore(theirs, by_reference),
                         temporary);
    peer.signal(theirs);
    gpu.wait(gpu.after(ours));
    expect_unsignaled(gpu.imported(by_reference, peer.export_semaphore(theirs, by_reference)));
    peer.signal(theirs);
    expect_unsignaled(ours);
}

TEST_F(Semaphores, BatchesOfOneSubmitDependOnEachOther)
{
    VkSemaphore first = gpu.binary();
    VkSemaphore alias = gpu.imported(by_reference, gpu.export_semaphore(first, by_reference));
    VkFence done = gpu.fence(reference_type);
    Gate gate(gpu);
    gpu.run({{{}, {first}}, {{alias}, {first}}, {{first}, {}}}, done);
    expect_held_until(done, [&] { gate.open(); });
    expect_unsignaled(alias);
}

TEST_F(Semaphores, TimelineIsSharedByQueuesAndHosts)
{
    VkSemaphore theirs = peer.timeline(5);
    VkSemaphore ours = gpu.imported_timeline(peer.export_semaphore(theirs, by_reference));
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
    VkSemaphore theirs = peer.imported_timeline(gpu.export_semaphore(ours, by_reference));
    VkFence fence = gpu.fence();
    for (uint64_t frame = 1; frame <= 200; frame++) {
        gpu.run({{{}, {{ours, frame}}}}, fence);
        gpu.wait(fence);
        ASSERT_EQ(peer.value(theirs), frame);
        gpu.reset(fence);
    }
}

TEST(SemaphoreSettings, OpaqueHandleNeedsTheSameUuids)
{
    SemaphoreGpu gpu;
    SemaphoreGpu other(
        emulation_only().with_emulation_setting("driver_uuid", std::string(32, '1')));
    EXPECT_RESULT(invalid_handle, other.import_semaphore(
                                      other.semaphore(), by_reference,
                                      gpu.export_semaphore(gpu.binary(), by_reference), permanent));
}

TEST_F(Semaphores, SubmitsBehindASharedTimelineDoNotBlock)
{
    VkSemaphore theirs = peer.timeline();
    VkSemaphore ours = gpu.imported_timeline(peer.export_semaphore(theirs, by_reference));
    VkSemaphore link = gpu.semaphore();
    for (uint64_t frame = 1; frame <= 2; frame++) {
        gpu.run({{{{ours, frame}}, {link}}});
        gpu.run2({{link}, {link}});
        expect_held_until(gpu.after(link), [&] { signal_from_host(peer, {theirs, frame}); });
    }
}
