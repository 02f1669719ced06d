/* Advice follows from the history, and never tells a program to do what it did. */
#include "waits.hpp"

using namespace harness;

namespace
{

class AdviceAfter : public Stall
{
};

TEST_F(AdviceAfter, AWaitThatTimedOut)
{
    gpu.submit(fence);
    for (int i = 0; i < 20; i++)
        gpu.wait(fence, millisecond);
    const std::string message = EXPECT_VUID(in_use, gpu.reset(fence)).message;
    EXPECT_CONTAINS(message, "ended in VK_TIMEOUT, and that result was ignored");
    EXPECT_LACKS(message, "has not waited");
    EXPECT_LACKS(message, "Wait for the fence first");
    EXPECT_CONTAINS(message, "\n  vkQueueSubmit");
    EXPECT_EQ(count_of(message, "returned VK_TIMEOUT"), 1U);
}

TEST_F(AdviceAfter, APollAndAWaitForTheWrongValue)
{
    VkSemaphore frames = timeline("frames");
    enqueue(gpu, {signals({{frames, 1}})});
    gpu.driver.complete_all();
    enqueue(gpu, {signals({{frames, 2}})}, fence);
    gpu.wait(fence, 0);
    wait_for({{frames, 1}});
    gpu.driver.complete_all();
    EXPECT_CONTAINS(EXPECT_VUID(in_use, gpu.reset(fence)).message,
                    "waited for timeline value 1, and this work signals 2");
}

TEST_F(AdviceAfter, AWaitForAny)
{
    gpu.submit(fence);
    gpu.wait_any({gpu.signaled_fence(), fence});
    const std::string message = EXPECT_VUID(in_use, gpu.reset(fence)).message;
    EXPECT_CONTAINS(message, "waitAll = VK_FALSE");
    EXPECT_CONTAINS(message, "a wait for any ended");
    EXPECT_LACKS(message, "Wait for the fence first");
}

TEST_F(AdviceAfter, AWaitThatTimedOutAndThenAWaitForAny)
{
    gpu.submit(fence);
    gpu.wait(fence, millisecond);
    gpu.wait_any({fence, gpu.signaled_fence()});
    EXPECT_CONTAINS(EXPECT_VUID(in_use, gpu.reset(fence)).message, "a wait for any ended");
}

TEST_F(AdviceAfter, AnAcquireWhoseSignalWasUsed)
{
    gpu.acquire(0, VK_NULL_HANDLE, fence);
    gpu.driver.complete_all();
    gpu.wait(fence);
    gpu.reset(fence);
    const std::string message = gpu.expect_hang(fence).message;
    EXPECT_CONTAINS(
        message, "its one signal, from vkAcquireNextImageKHR(), was already waited for and reset");
    EXPECT_LACKS(message, "acquire that fails");
}

TEST_F(AdviceAfter, AnAcquireWhoseWaitTimedOut)
{
    gpu.acquire(0, VK_NULL_HANDLE, fence);
    gpu.wait(fence, millisecond);
    gpu.disown(fence);
    EXPECT_CONTAINS(EXPECT_VUID("WARNING-Fencewatch-acquire-unfinished",
                                gpu.vk.DestroyFence(gpu.device, fence, nullptr))
                        .message,
                    "go on only after VK_SUCCESS");
}

TEST_F(AdviceAfter, ASubmitThatFailed)
{
    fence = gpu.fence(fd_or_win32(sync_fd, opaque_win32));
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_DEVICE_MEMORY);
    EXPECT_RESULT(VK_ERROR_OUT_OF_DEVICE_MEMORY, gpu.submit(fence));
#ifndef _WIN32
    EXPECT_CONTAINS(
        EXPECT_VUID("VUID-VkFenceGetFdInfoKHR-handleType-01454", gpu.export_fd(fence, sync_fd))
            .message,
        "check that result before exporting");
#endif
    gpu.reset(fence);
    EXPECT_CONTAINS(gpu.expect_hang(fence).message,
                    "returned VK_ERROR_OUT_OF_DEVICE_MEMORY, and the fence was then reset");
}

#ifdef _WIN32
TEST_F(AdviceAfter, AnImportOfAnOpenHandleThatIsRefused)
{
    const Handle event(CreateEventW(nullptr, FALSE, FALSE, nullptr));
    gpu.driver.fail("vkImportFenceWin32HandleKHR", VK_ERROR_INVALID_EXTERNAL_HANDLE);
    const Report report = EXPECT_VUID("VUID-VkImportFenceWin32HandleInfoKHR-handleType-01461",
                                      gpu.import_reference(fence, event));
    EXPECT_CONTAINS(report.message, "A Direct3D fence is imported into a semaphore");
    EXPECT_LACKS(report.message, "Keep an NT handle open");
}
#else
TEST_F(AdviceAfter, AnImportOfWhatAFailedExportLeft)
{
    const Report report = EXPECT_VUID("UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid",
                                      gpu.import_fd(fence, opaque_fd, -1, permanent));
    EXPECT_CONTAINS(report.message, "Check that the export succeeded");
    EXPECT_LACKS(report.message, "Import each fd once");
}
#endif

} // namespace
