/* A device that shares semaphores, and short names for what tests do with it. */
#pragma once

#include "harness/semaphore_handles.hpp"
#include "support.hpp"

namespace emulation_test
{

class SemaphoreGpu : public Gpu
{
public:
    explicit SemaphoreGpu(Options options = checked())
        : Gpu(options.with_device_extension(semaphore_extension))
    {
    }

    VkSemaphore binary(VkFlags export_types = by_reference | by_other)
    {
        return semaphore(export_types);
    }
    VkSemaphore timeline(uint64_t value = 0) { return timeline_semaphore(by_reference, value); }

    /* Empty on failure. Not for a KMT value. */
    Handle export_semaphore(VkSemaphore semaphore, SemaphoreType type);
    /* A failed import closes the fd too. */
    VkResult import_semaphore(VkSemaphore semaphore, SemaphoreType type, Handle fd,
                              VkSemaphoreImportFlags flags);
    /* A new binary semaphore with the fd's payload, which is temporary for a sync fd. */
    VkSemaphore imported(SemaphoreType type, Handle fd);
    VkSemaphore imported_timeline(Handle fd);

    /* enqueue() by vkQueueSubmit and by vkQueueSubmit2, where an error fails the test. */
    VkResult run(const std::vector<Batch> &batches, VkFence fence = VK_NULL_HANDLE);
    VkResult run2(const Batch &batch);
    VkResult signal(Point point) { return run({{{}, {point}}}); }
    /* Submits a wait, and returns a new fence that follows it. */
    VkFence after(Point point);

    uint64_t value(VkSemaphore semaphore) { return counter_value(*this, semaphore); }
    VkResult wait_on_host(const Points &points, uint64_t timeout = long_timeout,
                          VkSemaphoreWaitFlags flags = 0);
};

inline constexpr uint64_t a_while = 5 * millisecond;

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

VkExternalSemaphoreProperties semaphore_properties(const Instance &instance, VkFlags type,
                                                   VkSemaphoreType kind = VK_SEMAPHORE_TYPE_BINARY);

#ifndef _WIN32
/* A sync fd from a fence on a device of its own, which stays pending until finish(). */
class PendingWork
{
public:
    Handle fd() const { return fd_.duplicate(); }
    void finish() { gate_.open(); }

private:
    Handle submit_and_export()
    {
        VkFence fence = gpu_.fence(sync_fd);
        gpu_.submit(fence);
        return gpu_.export_fd(fence, sync_fd);
    }

    Gpu gpu_{emulation_only()};
    Gate gate_{gpu_};
    Handle fd_ = submit_and_export();
};
#endif

} // namespace emulation_test
