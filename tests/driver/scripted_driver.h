/* The scripted driver: a Vulkan driver for tests, for what a software rasterizer cannot do, or
 * cannot do deterministically. This header is its control panel.
 *
 * Select it by setting VK_DRIVER_FILES to manifest_path().
 *
 * It has two physical devices with different UUIDs, each with one family of 16 queues. It offers
 * Vulkan 1.3, the platform's external fence and semaphore handle types, sparse binding, swapchains
 * on headless surfaces, present fences, present waits and event fences. Command buffers are
 * ignored, and every VkEvent is set. As on a real driver, the timeline commands have their core
 * names only from Vulkan 1.2 on, and their KHR names only with the extension.
 *
 * It has no thread. Work completes only through the calls below, vkQueueWaitIdle, vkDeviceWaitIdle,
 * or a wait of 150 ms or more, which completes just the work that it needs, or else blocks until
 * another thread acts or the time is up. A wait with a shorter timeout returns at once. Work never
 * overtakes a semaphore that it waits for, so an unsignaled timeline semaphore holds it as on any
 * driver.
 *
 * A surface needs two images. A swapchain has minImageCount images, or one, and hands them out in
 * turn, passing over those that the program holds. An acquire never blocks, and completes after the
 * last present of its image.
 *
 * Payloads are shared within a process only: another process's fd or NT handle imports as a new,
 * unsignaled payload. Everything is thread-safe. */
#pragma once

#include <vulkan/vulkan.h>

#include <array>
#include <cstdint>
#include <functional>

namespace scripted
{

constexpr uint32_t physical_device_count = 2;
constexpr uint32_t queue_count = 16;

/* Each physical device has two displays. All use one value for their second, as drivers may. */
constexpr uintptr_t display_value(uint32_t physical_device, uint32_t number)
{
    return number ? 0xd0 : 0xd1 + physical_device;
}

using HandleType = VkExternalFenceHandleTypeFlagBits;
#ifdef _WIN32
using OsHandle = HANDLE;
constexpr VkFlags native_types = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT |
                                 VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
#else
using OsHandle = int;
constexpr VkFlags native_types =
    VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
#endif

/* The answer of vkGetPhysicalDeviceExternalFenceProperties. Only
 * Options::unimportable_types_crash enforces any of it. */
struct Capability {
    VkFlags features =
        VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT;
    VkFlags compatible = native_types;
    VkFlags export_from_imported = native_types;
};

/* The same for semaphores, by default. A timeline has no sync fds. */
#ifdef _WIN32
constexpr VkFlags native_semaphore_types =
    native_types | VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT;
#else
constexpr VkFlags native_semaphore_types =
    VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
#endif

struct Uuids {
    std::array<uint8_t, VK_UUID_SIZE> device, driver;
};

struct Options {
    /* Work, presents and acquires complete as soon as they can. Event fences do not. */
    bool automatic = false;
    /* Opaque fds share one anonymous inode, as sync fds always do, so fstat() cannot tell them
     * apart. Either way each export is a new open file. */
    bool anonymous_fds = false;
    /* A sync fd export that drops a temporary payload also resets the permanent one. */
    bool export_resets_restored_payload = false;
    /* A sync fd export of a signaled fence gives -1. */
    bool export_signaled_as_minus_one = false;
    /* The next fence gets the handle value of the last one destroyed. */
    bool reuse_handles = false;
    /* A wait with a shorter timeout completes nothing and returns at once. In nanoseconds.
     * With 1, work ends as soon as anyone waits for it, and not before. */
    uint64_t shortest_blocking_timeout = 150'000'000;

    /* Set these two before the instance is made. A device without timeline semaphores has neither
     * the extension nor the feature, and at most Vulkan 1.1. */
    bool timeline_semaphores = true;
    uint32_t device_api_version = VK_API_VERSION_1_3;

    /* A sync fd export with nothing pending blocks until another thread gives it a signal. After
     * `longest_blocked_export` nanoseconds it counts in hangs() and fails, as it otherwise does at
     * once. */
    bool empty_export_blocks = false;
    uint64_t longest_blocked_export = 100'000'000;
    /* What an import returns for a handle that the driver cannot use. */
    VkResult refusal = VK_ERROR_INVALID_EXTERNAL_HANDLE;
    /* An export by reference restores the permanent payload, as one by copy does. */
    bool reference_export_drops_temporary = false;
    /* A fence import of a type whose Capability is not importable counts in crashes() and fails. */
    bool unimportable_types_crash = false;

    /* The habits of Mesa's drivers: driver.options = Options::mesa(). */
    static Options mesa()
    {
        Options habits;
        habits.anonymous_fds = true;
        habits.empty_export_blocks = true;
        habits.refusal = VK_ERROR_UNKNOWN;
        habits.reference_export_drops_temporary = true;
        habits.unimportable_types_crash = true;
        return habits;
    }
};

/* What a vkQueueSubmit, vkQueueSubmit2 or vkQueueBindSparse held when it reached the driver. */
struct Submission {
    uint32_t batches = 0;
    uint32_t signals = 0; /* semaphores, in all batches */
    uint32_t signals_of_last_batch = 0, waits_of_last_batch = 0;
    uint64_t last_awaited_value = 0; /* by the last batch */
    VkFence fence = VK_NULL_HANDLE;
};

class Driver
{
public:
    /* Back to the defaults: options, capabilities, UUIDs, scripts and counters. Handles exported
     * so far can no longer be imported. Call it between tests. */
    virtual void reset() = 0;

    /* Change them between calls, while no other thread is in the driver. */
    Options options;

    virtual void set_capability(uint32_t physical_device, HandleType, const Capability &) = 0;
    virtual void set_semaphore_capability(VkSemaphoreType, VkExternalSemaphoreHandleTypeFlagBits,
                                          const Capability &) = 0;
    virtual void set_device_type(VkPhysicalDeviceType) = 0; /* a CPU by default */
    virtual void set_uuids(uint32_t physical_device, const Uuids &) = 0;
    virtual Uuids uuids(uint32_t physical_device) = 0;

    /* Completes the queue's next `count` signal operations, and returns how many it could. A fence
     * is one operation, and so is a batch that signals semaphores. A layer's own fences count. */
    virtual uint32_t complete(VkQueue, uint32_t count = UINT32_MAX) = 0;
    /* Completes what the fence's current payload waits for. False if it stays unsignaled. */
    virtual bool complete_fence(VkFence) = 0;
    /* Completes everything: queues, presents, acquires, events and the peer's work. Presents,
     * acquires and events are not ordered with a queue's other work. */
    virtual void complete_all() = 0;

    /* A peer that no layer sees. The first two act on the fence's current payload. */
    virtual void peer_signal(VkFence) = 0;
    virtual void peer_reset(VkFence) = 0;
    /* A handle to a new payload of the peer's. The caller owns it, unless it is a KMT handle. An
     * unsignaled sync fd is pending. */
    virtual OsHandle peer_export(HandleType, bool signaled) = 0;
    /* The state of the fence's current payload, unseen by any layer. */
    virtual bool is_signaled(VkFence) = 0;
    /* The same for a semaphore. The peer's signal of a binary semaphore ignores `value`. */
    virtual void peer_signal_semaphore(VkSemaphore, uint64_t value) = 0;
    virtual uint64_t timeline_value(VkSemaphore) = 0;

    /* The image that the swapchain's next successful acquire gives. */
    virtual void set_next_image(VkSwapchainKHR, uint32_t index) = 0;

    /* The `nth` next call of `command` ("vkQueueSubmit2"; aliases go by the core name) returns
     * `result` and does nothing. As the specification has it, VK_SUBOPTIMAL_KHR still acquires or
     * presents, an out-of-date or surface-lost present is still queued, and VK_ERROR_DEVICE_LOST
     * loses the device. */
    virtual void fail(const char *command, VkResult result, uint32_t nth = 1) = 0;
    /* Forgets the failures that have not happened yet. */
    virtual void cancel_failures() = 0;
    /* From now on its submissions, waits, status queries, acquires and presents fail. */
    virtual void lose_device(VkDevice) = 0;
    /* Runs `action` once, unlocked, just before the next call of `command` returns: a race, made
     * deterministic. */
    virtual void after(const char *command, std::function<void()> action) = 0;

    virtual uint64_t calls(const char *command) = 0;
    virtual uint64_t live_fences() = 0;
    virtual uint64_t live_semaphores() = 0;
    /* The latest one on any queue, even if it failed. */
    virtual Submission last_submission() = 0;
    virtual bool has_timeline_semaphores_enabled(VkDevice) = 0;
    /* The sum of the timeouts of the waits that ran out at once. */
    virtual uint64_t short_waits_ns() = 0;
    /* Counts these calls, of which the first kind returns VK_ERROR_UNKNOWN and the rest are carried
     * out:
     * - one with a dead fence or semaphore, or one of another device;
     * - resetting, destroying, submitting or importing into a fence whose own signal operation is
     *   pending, or destroying such a semaphore;
     * - creating a timeline semaphore without the feature, or a device that asks for the feature in
     *   two structures, or with neither Vulkan 1.2 nor the extension;
     * - a batch whose timeline values or device indices do not match its semaphores in number, that
     *   has one structure twice in its chain, or that signals a value already reached. */
    virtual uint64_t invalid_calls() = 0;
    /* What was wrong with the latest of them, or "". */
    virtual const char *last_invalid_call() = 0;
    /* The calls that would have hung or crashed a driver with the habits in `options`. */
    virtual uint64_t hangs() = 0;
    virtual uint64_t crashes() = 0;

protected:
    ~Driver() = default;
};

/* These two are for tests, which link `scripted_driver_dep`. */
const char *manifest_path();
/* Loads the library for good, so that its state outlives instances. */
Driver &driver();

} // namespace scripted
