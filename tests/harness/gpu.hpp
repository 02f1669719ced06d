/* A device, with short names for what tests do to fences. Any number may live at once, and the
 * helpers are as thread-safe as the Vulkan calls behind them.
 *
 * A helper fails the test when its call returns an error, unless the call caused a report or stands
 * in EXPECT_RESULT. For unusual arguments call gpu.vk.Function() directly. */
#pragma once

#include "harness/expect.hpp"
#include "harness/instance.hpp"
#include "harness/system.hpp"

#include <memory>
#include <set>

namespace harness
{

using HandleType = VkExternalFenceHandleTypeFlagBits;
inline constexpr HandleType opaque_fd = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
inline constexpr HandleType sync_fd = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
inline constexpr HandleType opaque_win32 = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
inline constexpr HandleType opaque_kmt = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
/* The platform's type that shares a payload by reference and owns it. */
inline constexpr HandleType reference_type = fd_or_win32(opaque_fd, opaque_win32);

/* The same for semaphores, or a sync fd. */
constexpr VkExternalSemaphoreHandleTypeFlagBits semaphore_type(bool as_sync_fd = false)
{
    return as_sync_fd ? VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT
                      : fd_or_win32(VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT,
                                    VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT);
}

inline constexpr VkFenceImportFlags permanent = 0, temporary = VK_FENCE_IMPORT_TEMPORARY_BIT;

/* Longer than any work takes, and short enough that a hang ends as a failure. In nanoseconds. */
inline constexpr uint64_t long_timeout = 60'000'000'000;
inline constexpr int long_timeout_ms = long_timeout / 1'000'000;

class Gpu
{
public:
    explicit Gpu(const Options &options = Options());
    /* Another device of an instance: Gpu second(first.instance). */
    explicit Gpu(std::shared_ptr<Instance> parent, const Options &options = Options());
    ~Gpu() { destroy_device(); }
    Gpu(const Gpu &) = delete;
    Gpu &operator=(const Gpu &) = delete;

    /* Waits for idle, then destroys what the helpers made, and the device. */
    void destroy_device();

    /* Fences made here and not given to destroy() or disown() are destroyed with the device.
     * `export_next` is chained to the VkExportFenceCreateInfo. */
    VkFence fence(VkExternalFenceHandleTypeFlags export_types = 0,
                  const void *export_next = nullptr);
    VkFence signaled_fence(VkExternalFenceHandleTypeFlags export_types = 0);
    VkFence shared_fence(); /* already exported once, as reference_type */
    VkFence create_fence(const VkFenceCreateInfo &info); /* VK_NULL_HANDLE on failure */
    void destroy(VkFence fence);
    void disown(VkFence fence);

    /* These too are destroyed with the device. */
    VkSemaphore semaphore(VkExternalSemaphoreHandleTypeFlags export_types = 0);
    VkSemaphore timeline_semaphore(VkExternalSemaphoreHandleTypeFlags export_types = 0,
                                   uint64_t value = 0);
    /* With any chain and flags. It does not fail the test. */
    VkResult create_semaphore(const void *next, VkSemaphore *made = nullptr, VkFlags flags = 0);
    void destroy_semaphore(VkSemaphore semaphore);
    /* As semaphore_type() has it. */
    Handle export_semaphore(VkSemaphore semaphore, bool as_sync_fd = false);
    void import_semaphore(VkSemaphore semaphore, Handle handle, bool is_temporary,
                          bool as_sync_fd = false);

    /* One empty batch, or the one given. */
    VkResult submit(VkFence fence, uint32_t queue_index = 0);
    VkResult submit(const VkSubmitInfo &batch, VkFence fence, uint32_t queue_index = 0);
    VkResult submit2(VkFence fence, uint32_t queue_index = 0);

    /* Without a timeout, VK_TIMEOUT counts as an error. */
    VkResult wait(VkFence fence, std::optional<uint64_t> timeout = {});
    VkResult wait_all(const std::vector<VkFence> &fences, std::optional<uint64_t> timeout = {});
    VkResult wait_any(const std::vector<VkFence> &fences, std::optional<uint64_t> timeout = {});
    VkResult status(VkFence fence);
    VkResult reset(VkFence fence);
    VkResult queue_idle(uint32_t queue_index = 0);
    VkResult device_idle();

    void name(VkFence fence, const char *text);
    void name_semaphore(VkSemaphore semaphore, const char *text);
    void name(VkObjectType type, uint64_t handle, const char *text);

    /* As reference_type. The import leaves `handle` open, on Linux too, by passing a duplicate. */
    Handle export_reference(VkFence fence);
    VkResult import_reference(VkFence fence, const Handle &handle,
                              VkFenceImportFlags flags = permanent);

#ifdef _WIN32
    /* NULL on failure. Put an NT handle into a Handle to have it closed. */
    HANDLE export_win32(VkFence fence, HandleType type);
    VkResult import_win32(VkFence fence, HandleType type, HANDLE handle,
                          const wchar_t *object_name = nullptr,
                          VkFenceImportFlags flags = permanent);
#else
    /* Holds -1 on failure. */
    Handle export_fd(VkFence fence, HandleType type);
    /* A successful import owns the fd; after a failed one a Handle is closed, and an int is not. */
    VkResult import_fd(VkFence fence, HandleType type, int fd, VkFenceImportFlags flags);
    VkResult import_fd(VkFence fence, HandleType type, Handle fd, VkFenceImportFlags flags);
#endif

    std::shared_ptr<Instance> instance;
    VkDevice device = VK_NULL_HANDLE;
    std::vector<VkQueue> queues;
    Functions vk; /* the instance-level ones too */

private:
    void create_device(const Options &options);
    VkResult wait_for(const std::vector<VkFence> &fences, VkBool32 all,
                      std::optional<uint64_t> timeout);

    std::mutex mutex_;
    std::multiset<VkFence> fences_;
    std::vector<VkSemaphore> semaphores_;
};

} // namespace harness
