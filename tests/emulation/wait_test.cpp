/* Waits, and the order in which signals show. */
#include "support.hpp"

#include <atomic>
#include <chrono>
#include <thread>

using namespace emulation_test;

TEST(Wait, AllNeedsEveryKind)
{
    Gpu gpu(checked());
    VkFence emulated = gpu.fence(reference_type);
    VkFence plain = gpu.fence();
    EXPECT_EQ(gpu.wait_all({gpu.signaled_fence(), emulated}, millisecond), VK_TIMEOUT);
    gpu.submit(emulated);
    EXPECT_EQ(gpu.wait_all({emulated, plain}, millisecond), VK_TIMEOUT);
    gpu.submit(plain);
    EXPECT_EQ(gpu.wait_all({plain, emulated}, UINT64_MAX), VK_SUCCESS);
}

TEST(Wait, AnyEndsWithWhicheverIsSignaled)
{
    Gpu gpu(checked());
    const std::vector<VkFence> fences = {gpu.fence(both_types), gpu.fence(), gpu.fence(both_types)};
    for (VkFence fence : fences) {
        Gate gate(gpu);
        gpu.submit(fence);
        EXPECT_EQ(gpu.wait_any(fences, 2 * millisecond), VK_TIMEOUT);
        gate.open();
        EXPECT_EQ(gpu.wait_any(fences), VK_SUCCESS);
        gpu.wait(fence);
        gpu.reset(fence);
    }
}

TEST(Wait, DoesNotTimeOutEarly)
{
    Gpu gpu(emulation_only());
    const auto start = std::chrono::steady_clock::now();
    EXPECT_EQ(gpu.wait(gpu.fence(reference_type), 120 * millisecond), VK_TIMEOUT);
    EXPECT_GE(std::chrono::steady_clock::now() - start, std::chrono::milliseconds(119));
}

TEST(Wait, MayBeginBeforeTheSubmitAndTheExport)
{
    Gpu gpu(emulation_only());
    for (int i = 0; i < 200; i++) {
        VkFence fence = gpu.fence(reference_type);
        std::thread waiter([&] { EXPECT_EQ(gpu.wait(fence), VK_SUCCESS); });
        std::this_thread::yield();
        VkFence importer = gpu.fence();
        gpu.import_reference(importer, gpu.export_reference(fence));
        gpu.submit(importer);
        waiter.join();
    }
}

TEST(Wait, IsNotUndoneByAResetThatComesBeforeTheWaiterLooks)
{
    Gpu gpu(on_scripted_driver());
    const SharedPair pair(gpu);
    /* The layer asks the driver about the plain fence from within the wait. */
    scripted::driver().after("vkWaitForFences", [&] {
        gpu.submit(pair.exporter);
        gpu.queue_idle();
        gpu.reset(pair.exporter);
    });
    EXPECT_EQ(gpu.wait_any({pair.importer, gpu.fence()}), VK_SUCCESS);
    EXPECT_EQ(gpu.status(pair.importer), VK_NOT_READY);
}

TEST(Wait, ManyFencesAtOnce)
{
    Gpu gpu(checked());
    std::vector<VkFence> fences;
    Gate gate(gpu);
    for (int i = 0; i < 300; i++)
        gpu.submit(fences.emplace_back(gpu.fence(reference_type)));
    EXPECT_EQ(gpu.wait_any(fences, 0), VK_TIMEOUT);
    gate.open();
    EXPECT_EQ(gpu.wait_all(fences), VK_SUCCESS);
}

/* Another device of the process has only the shared state to go by, as another process has. */
static void expect_signaled_for_a_peer_after(const std::function<void(Gpu &)> &see_later_work)
{
    Gpu gpu(on_scripted_driver().with_api_version(VK_API_VERSION_1_2));
    Gpu peer(gpu.instance);
    VkFence fence = gpu.fence(reference_type);
    VkFence importer = peer.fence();
    peer.import_reference(importer, gpu.export_reference(fence));
    for (int i = 0; i < 50; i++) {
        gpu.submit(fence);
        ASSERT_EQ(peer.status(importer), VK_NOT_READY);
        see_later_work(gpu);
        ASSERT_EQ(peer.status(importer), VK_SUCCESS);
        peer.reset(importer);
    }
    EXPECT_EQ(scripted::driver().invalid_calls(), 0U);
}

TEST(Order, Idle)
{
    expect_signaled_for_a_peer_after([](Gpu &gpu) { gpu.queue_idle(); });
    expect_signaled_for_a_peer_after([](Gpu &gpu) { gpu.device_idle(); });
}

TEST(Order, LaterFence)
{
    for (const VkFlags types : {VkFlags(0), both_types}) {
        for (const bool wait : {false, true}) {
            expect_signaled_for_a_peer_after([&](Gpu &gpu) {
                VkFence later = gpu.fence(types);
                gpu.submit(later);
                scripted::driver().complete_all();
                EXPECT_EQ(wait ? gpu.wait(later) : gpu.status(later), VK_SUCCESS);
            });
        }
    }
}

TEST(Order, WaitForALaterSemaphore)
{
    for (const char *name : {"vkWaitSemaphores", "vkWaitSemaphoresKHR"}) {
        expect_signaled_for_a_peer_after([&](Gpu &gpu) {
            VkSemaphore semaphore = gpu.timeline_semaphore();
            submit_batch(gpu, signals({{semaphore, 1}}));
            const uint64_t one = 1;
            const VkSemaphoreWaitInfo info = {
                VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &semaphore, &one};
            auto wait =
                reinterpret_cast<PFN_vkWaitSemaphores>(gpu.vk.GetDeviceProcAddr(gpu.device, name));
            EXPECT_EQ(wait(gpu.device, &info, UINT64_MAX), VK_SUCCESS);
        });
    }
}

TEST(Order, ValueOfALaterSemaphore)
{
    for (const char *name : {"vkGetSemaphoreCounterValue", "vkGetSemaphoreCounterValueKHR"}) {
        expect_signaled_for_a_peer_after([&](Gpu &gpu) {
            VkSemaphore semaphore = gpu.timeline_semaphore();
            submit_batch(gpu, signals({{semaphore, 1}}));
            scripted::driver().complete_all();
            auto get = reinterpret_cast<PFN_vkGetSemaphoreCounterValue>(
                gpu.vk.GetDeviceProcAddr(gpu.device, name));
            uint64_t value = 0;
            get(gpu.device, semaphore, &value);
            EXPECT_EQ(value, 1U);
        });
    }
}

TEST(Order, PeerThatSeesALaterFenceSeesEveryEarlierOne)
{
    Gpu gpu(checked());
    Gpu peer(gpu.instance);
    const std::vector<VkFence> fences = {gpu.fence(both_types), gpu.fence(), gpu.fence(both_types)};
    const std::vector<VkFence> imports = {peer.fence(), peer.fence()};
    peer.import_reference(imports[0], gpu.export_reference(fences[0]));
    peer.import_reference(imports[1], gpu.export_reference(fences[2]));
    for (int i = 0; i < 300; i++) {
        for (VkFence fence : fences)
            gpu.submit(fence);
        peer.wait(imports[1]);
        ASSERT_EQ(peer.status(imports[0]), VK_SUCCESS);
        ASSERT_EQ(gpu.wait_all(fences, 0), VK_SUCCESS);
        gpu.vk.ResetFences(gpu.device, 3, fences.data());
    }
}

TEST(Order, NoSignalLandsAfterAReset)
{
    Gpu gpu(on_scripted_driver());
    VkFence fence = gpu.fence(reference_type);
    submit_batch(gpu, signals({{gpu.timeline_semaphore(), 1}}), fence);
    scripted::driver().complete(gpu.queues[0], 1); /* the semaphore, but not yet the fence */
    gpu.reset(fence);
    gpu.queue_idle();
    EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
}

TEST(Order, StalledQueueDoesNotHoldUpAnother)
{
    Gpu gpu(on_scripted_driver().with_queues(2));
    Gpu peer(gpu.instance);
    VkFence stalled = gpu.fence(reference_type);
    VkFence quick = gpu.fence(reference_type);
    VkFence importer = peer.fence();
    peer.import_reference(importer, gpu.export_reference(quick));
    gpu.submit(stalled, 0);
    gpu.submit(quick, 1);
    scripted::driver().complete(gpu.queues[1]);
    EXPECT_EQ(peer.wait(importer), VK_SUCCESS);
    EXPECT_EQ(gpu.status(stalled), VK_NOT_READY);
}

TEST(Threads, EachWithItsOwnQueueAndFences)
{
    Gpu gpu(on_scripted_driver().with_queues(4));
    scripted::driver().options.automatic = true;
    on_threads(4, [&](unsigned queue) {
        for (int i = 0; i < 200; i++) {
            const SharedPair pair(gpu);
            gpu.submit(pair.exporter, queue);
            EXPECT_EQ(gpu.wait(pair.importer), VK_SUCCESS);
            gpu.destroy(pair.exporter);
            gpu.destroy(pair.importer);
        }
    });
    EXPECT_EQ(scripted::driver().invalid_calls(), 0U);
}

TEST(Threads, WaitersAndPollersWhileAnotherSubmitsAndResets)
{
    Gpu gpu(checked());
    const SharedPair pair(gpu);
    std::atomic<bool> done = false;
    std::thread waiter([&] {
        while (!done)
            EXPECT_GE(gpu.wait(pair.importer, millisecond), VK_SUCCESS);
    });
    for (int i = 0; i < 1000; i++) {
        gpu.submit(pair.exporter);
        while (gpu.status(pair.exporter) == VK_NOT_READY)
            std::this_thread::yield();
        gpu.reset(pair.exporter);
    }
    done = true;
    waiter.join();
}
