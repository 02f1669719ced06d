/* Semaphores that are shared with other processes, some of which come to a bad end. */
#include "semaphores.hpp"

#include <unistd.h>

using namespace emulation_test;

constexpr uint64_t frame_count = fd_or_win32(1000, 100);
constexpr SemaphoreType first_type = fd_or_win32(by_copy, by_reference);

/* Answers each odd value with the next, all of it submitted before the waits can end. */
CHILD_PROCESS(timeline_echo)
{
    SemaphoreGpu gpu(emulation_only());
    VkSemaphore timeline = gpu.imported_timeline(parent.receive_handle());
    for (uint64_t value = 1; value < 2 * frame_count; value += 2)
        gpu.run({{{{timeline, value}}, {{timeline, value + 1}}}});
}

TEST(SemaphoreProcesses, TimelineGoesBackAndForth)
{
    SemaphoreGpu gpu(emulation_only());
    VkSemaphore timeline = gpu.timeline();
    Child child("timeline_echo");
    child.send_handle(gpu.export_semaphore(timeline, by_reference));
    for (uint64_t value = 1; value < 2 * frame_count; value += 2) {
        gpu.signal({timeline, value});
        ASSERT_EQ(gpu.wait_on_host({{timeline, value + 1}}), VK_SUCCESS);
        ASSERT_EQ(gpu.value(timeline), value + 1);
    }
}

/* Sends one pending signal by each kind of handle, and lets them go when told to. */
CHILD_PROCESS(semaphore_producer)
{
    SemaphoreGpu gpu(emulation_only());
    const std::vector<Point> signals = {gpu.binary(), gpu.binary(), {gpu.timeline(), 2}};
    Gate gate(gpu);
    gpu.run({{{}, {{signals[2].semaphore, 1}}}, {{}, signals}});
    parent.send_handle(gpu.export_semaphore(signals[0].semaphore, first_type));
    parent.send_handle(gpu.export_semaphore(signals[1].semaphore, by_reference));
    parent.send_handle(gpu.export_semaphore(signals[2].semaphore, by_reference));
    parent.receive();
    gate.open();
    parent.receive();
}

TEST(SemaphoreProcesses, WaitsEndWithThePeersWorkOrItsDeath)
{
    for (const bool killed : {false, true}) {
        SemaphoreGpu gpu;
        Child child("semaphore_producer");
        VkFence first = gpu.after(gpu.imported(first_type, child.receive_handle()));
        VkFence second = gpu.after(gpu.imported(by_reference, child.receive_handle()));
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

#ifndef _WIN32
/* As a static renderer's destructor would, `last_words` runs after the layer's threads stopped. */
[[noreturn]] static void exit_through(Options driver, const std::function<void()> &prepare,
                                      std::function<void()> last_words)
{
    static std::function<void()> *const handler = new std::function<void()>(std::move(last_words));
    /* Loads the driver, whose own exit handlers must come after ours. */
    static const Gpu *const plain = new Gpu(driver.with_layers({}));
    EXPECT_TRUE(plain->device);
    EXPECT_EQ(std::atexit([] {
                  (*handler)();
                  _exit(testing::Test::HasFailure() ? 1 : 0);
              }),
              0);
    prepare();
    std::exit(2); /* NOLINT(concurrency-mt-unsafe): the threads that run on are the point */
}

CHILD_PROCESS(late_idler)
{
    std::optional<SemaphoreGpu> gpu;
    exit_through(
        emulation_only(),
        [&] {
            gpu.emplace(emulation_only());
            gpu->after(gpu->imported(by_copy, parent.receive_handle()));
        },
        [&] {
            parent.send();
            gpu->device_idle();
        });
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

CHILD_PROCESS(late_signaler)
{
    std::optional<SemaphoreGpu> gpu;
    VkFence held = VK_NULL_HANDLE;
    const Options options = on_scripted_driver();
    scripted::driver().options.automatic = true;
    exit_through(
        options,
        [&] {
            gpu.emplace(options);
            held = gpu->after(gpu->imported(by_copy, parent.receive_handle()));
        },
        [&] {
            EXPECT_EQ(gpu->wait(gpu->signaled_fence(), UINT64_MAX), VK_SUCCESS);
            EXPECT_EQ(gpu->wait(held, millisecond), VK_TIMEOUT);
            parent.send();
            gpu->queue_idle();
            EXPECT_EQ(gpu->status(held), VK_SUCCESS);
        });
}

TEST(SemaphoreProcesses, AWaitInAnEarlyExitHandlerIsNotHeldUpByOtherWork)
{
    Child child("late_signaler");
    PendingWork producer;
    child.send_handle(producer.fd());
    child.receive();
    producer.finish();
    EXPECT_EQ(child.wait(), 0);
}

CHILD_PROCESS(late_waiter)
{
    std::optional<SemaphoreGpu> gpu;
    VkFence fence = VK_NULL_HANDLE;
    exit_through(
        emulation_only(),
        [&] {
            gpu.emplace(emulation_only());
            fence = gpu->fence(opaque_fd);
            gpu->run({{{gpu->imported(by_reference, parent.receive_handle())}, {}}}, fence);
        },
        [&] {
            parent.send();
            gpu->wait(fence);
        });
}

TEST(SemaphoreProcesses, AWaitInAnEarlyExitHandlerEndsWithThePeersDeath)
{
    Child producer("semaphore_producer");
    Child child("late_waiter");
    producer.receive_handle();
    child.send_handle(producer.receive_handle());
    child.receive();
    producer.kill();
    EXPECT_EQ(child.wait(), 0);
}
#endif
