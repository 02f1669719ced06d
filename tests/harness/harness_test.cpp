/* The harness's own parts, with no layer of ours. */
#include "harness/harness.hpp"

#include <gtest/gtest-spi.h>

using namespace harness;

/* The Khronos layer, where there is one, checks that the harness uses Vulkan correctly. */
static Options plain()
{
    return Options().with_layers(fd_or_win32<std::vector<const char *>>({khronos}, {}));
}

TEST(Gate, HoldsWorkUntilItIsOpened)
{
    for (const uint32_t version : {VK_API_VERSION_1_0, VK_API_VERSION_1_1, VK_API_VERSION_1_3}) {
        Gpu gpu(plain().with_api_version(version));
        VkFence fence = gpu.fence();
        Gate gate(gpu);
        gpu.submit(fence);
        EXPECT_EQ(gpu.wait(fence, 1'000'000), VK_TIMEOUT);
        gate.open();
        EXPECT_EQ(gpu.wait(fence), VK_SUCCESS);
    }
}

TEST(ComputeWork, RunsOncePerSubmission)
{
    Gpu gpu(plain());
    ComputeWork work(gpu);
    VkFence fence = gpu.fence();
    work.submit(VK_NULL_HANDLE);
    work.submit(fence);
    gpu.wait(fence);
    EXPECT_EQ(work.runs(), 2U);
}

TEST(Swapchain, PresentsMoreFramesThanItHasImages)
{
    Gpu gpu(plain().with_swapchain());
    Swapchain swapchain(gpu);
    VkFence fence = gpu.fence();
    for (int frame = 0; frame < 10; frame++) {
        ASSERT_EQ(frame % 2 ? swapchain.acquire(fence) : swapchain.acquire2(fence), VK_SUCCESS);
        gpu.wait(fence);
        gpu.reset(fence);
        ASSERT_EQ(swapchain.present(), VK_SUCCESS);
    }
}

CHILD_PROCESS(echo)
{
    parent.send_text(parent.receive_text() + get_variable("ECHO_SUFFIX").value_or(""));
    parent.send_handle(parent.receive_handle());
    parent.send(parent.inherited.size());
}

TEST(Child, ExchangesTextAndHandles)
{
    const ScopedVariable suffix("ECHO_SUFFIX", " th\u00e9re");
    const Handle handle = open_null_device();
    Child child("echo", {handle.get()});
    child.send_text("hello");
    EXPECT_EQ(child.receive_text(), "hello th\u00e9re");
    child.send_handle(handle);
    EXPECT_NE(child.receive_handle().get(), no_handle);
    EXPECT_EQ(child.receive(), 1U);
}

CHILD_PROCESS(listener)
{
    parent.receive();
}

TEST(Child, ThatFailsFailsTheTest)
{
    EXPECT_NONFATAL_FAILURE(Child("listener").join(), "The child process failed");
}

TEST(Child, CanBeKilled)
{
    Child child("listener");
    child.kill();
    EXPECT_THROW(child.receive(), std::runtime_error);
}

TEST(StderrCapture, CollectsWhatIsWritten)
{
    const StderrCapture capture;
    std::fputs("words", stderr);
    EXPECT_EQ(capture.text(), "words");
}

TEST(Gpu, RunsOnTheScriptedDriverBesideARealOne)
{
    const Gpu real(plain());
    Gpu gpu(Options().with_layers({}).with_driver(scripted_driver()).with_queues(2));
    VkFence fence = gpu.fence(reference_type);
    VkFence importer = gpu.fence();
    gpu.import_reference(importer, gpu.export_reference(fence));
    gpu.submit2(fence, 1);
    gpu.queue_idle(1);
    EXPECT_EQ(gpu.status(importer), VK_SUCCESS);
}
