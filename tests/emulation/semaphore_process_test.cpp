/* Linux: semaphores that are shared with other processes, some of which come to a bad end. */
#include "semaphores.hpp"

#include <unistd.h>

using namespace emulation_test;

constexpr uint64_t frame_count = 1000;

/* Answers each odd value with the next, all of it submitted before the waits can end. */
CHILD_PROCESS(timeline_echo)
{
    SemaphoreGpu gpu(alone());
    VkSemaphore timeline = gpu.imported_timeline(parent.receive_handle());
    for (uint64_t value = 1; value < 2 * frame_count; value += 2)
        gpu.run({{{{timeline, value}}, {{timeline, value + 1}}}});
}

TEST(SemaphoreProcesses, TimelineGoesBackAndForth)
{
    SemaphoreGpu gpu(alone());
    VkSemaphore timeline = gpu.timeline();
    Child child("timeline_echo");
    child.send_handle(gpu.export_semaphore(timeline, semaphore_opaque));
    for (uint64_t value = 1; value < 2 * frame_count; value += 2) {
        gpu.signal({timeline, value});
        ASSERT_EQ(gpu.wait_on_host({{timeline, value + 1}}), VK_SUCCESS);
        ASSERT_EQ(gpu.value(timeline), value + 1);
    }
}

/* Sends one pending signal by each kind of handle, and lets them go when told to. */
CHILD_PROCESS(semaphore_producer)
{
    SemaphoreGpu gpu(alone());
    const std::vector<Point> signals = {gpu.binary(), gpu.binary(), {gpu.timeline(), 2}};
    Gate gate(gpu);
    gpu.run({{{}, {{signals[2].semaphore, 1}}}, {{}, signals}});
    parent.send_handle(gpu.export_semaphore(signals[0].semaphore, semaphore_sync));
    parent.send_handle(gpu.export_semaphore(signals[1].semaphore, semaphore_opaque));
    parent.send_handle(gpu.export_semaphore(signals[2].semaphore, semaphore_opaque));
    parent.receive();
    gate.open();
    parent.receive();
}

TEST(SemaphoreProcesses, WaitsEndWithThePeersWorkOrItsDeath)
{
    for (const bool killed : {false, true}) {
        SemaphoreGpu gpu;
        Child child("semaphore_producer");
        VkFence first = gpu.after(gpu.imported(semaphore_sync, child.receive_handle()));
        VkFence second = gpu.after(gpu.imported(semaphore_opaque, child.receive_handle()));
        VkSemaphore timeline = gpu.imported_timeline(child.receive_handle());
        const std::vector<VkFence> fences = {first, second, gpu.after({timeline, 2})};
        EXPECT_EQ(gpu.wait_any(fences, 5 * millisecond), VK_TIMEOUT);
        killed ? child.kill() : child.send();
        EXPECT_EQ(gpu.wait_all(fences), VK_SUCCESS);
        /* Nobody submitted this value. */
        EXPECT_EQ(gpu.wait_on_host({{timeline, 3}}, millisecond), VK_TIMEOUT);
        if (!killed)
            child.send();
    }
}

/* As a static renderer's destructor would, it waits for idle after the layer's threads stopped. */
CHILD_PROCESS(late_idler)
{
    static SemaphoreGpu *gpu;
    static Parent *const channel = &parent;
    const auto finish_last_frame = [] {
        channel->send();
        _exit(gpu->device_idle() == VK_SUCCESS ? 0 : 1);
    };
    { /* loads the driver, whose own exit handlers must come after that one */
        static const Gpu *const plain = new Gpu(alone().with_layers({}));
        ASSERT_TRUE(plain->device);
    }
    ASSERT_EQ(std::atexit(finish_last_frame), 0);
    gpu = new SemaphoreGpu(alone());
    gpu->after(gpu->imported(semaphore_sync, parent.receive_handle()));
    std::exit(2); /* NOLINT(concurrency-mt-unsafe): the threads that run on are the point */
}

TEST(SemaphoreProcesses, IdleInAnEarlyExitHandlerEndsWithThePeersWork)
{
    Child child("late_idler");
    PendingWork producer;
    child.send_handle(producer.fd());
    child.receive();
    producer.finish();
    EXPECT_EQ(child.wait(), 0);
}
