/* Linux: a device with VK_KHR_external_semaphore_fd, and short names for what tests do with it. */
#pragma once

#include "harness/batches.hpp"
#include "support.hpp"

namespace emulation_test
{

using SemaphoreType = VkExternalSemaphoreHandleTypeFlagBits;
inline constexpr SemaphoreType semaphore_opaque = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
inline constexpr SemaphoreType semaphore_sync = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
inline constexpr const char *semaphore_extension = VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME;

class SemaphoreGpu : public Gpu
{
public:
    explicit SemaphoreGpu(Options options = checked())
        : Gpu(options.with_device_extension(semaphore_extension))
    {
    }
    ~SemaphoreGpu();
    SemaphoreGpu(const SemaphoreGpu &) = delete;
    SemaphoreGpu &operator=(const SemaphoreGpu &) = delete;

    VkSemaphore binary(VkFlags export_types = semaphore_opaque | semaphore_sync);
    VkSemaphore timeline(uint64_t value = 0);

    /* Holds -1 on failure. */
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

    uint64_t value(VkSemaphore semaphore);
    VkResult wait_on_host(const Points &points, uint64_t timeout = long_timeout,
                          VkSemaphoreWaitFlags flags = 0);

private:
    VkSemaphore create(VkFlags export_types, const void *next);

    std::vector<VkSemaphore> exportable_;
};

VkExternalSemaphoreProperties semaphore_properties(const Instance &instance, VkFlags type,
                                                   VkSemaphoreType kind = VK_SEMAPHORE_TYPE_BINARY);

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

} // namespace emulation_test
