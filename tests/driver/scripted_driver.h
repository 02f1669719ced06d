/* The scripted driver: a Vulkan driver for tests, for what a software rasterizer cannot do, or
 * cannot do deterministically. This header is its control panel.
 *
 * Select it by setting VK_ICD_FILENAMES to manifest_path().
 *
 * It has two physical devices with different UUIDs, each with one family of four queues. It offers
 * Vulkan 1.3, the platform's external fence handle types, sparse binding, semaphores, swapchains on
 * headless surfaces, present fences and event fences. Command buffers are ignored.
 *
 * It has no thread. Work completes only through the calls below, vkQueueWaitIdle, vkDeviceWaitIdle,
 * or a wait of a second or more, which completes just the work that it needs and blocks if
 * there is none. A wait with a shorter timeout returns at once. Work never overtakes a semaphore
 * that it waits for, so an unsignaled timeline semaphore holds it as on any driver.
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
constexpr uint32_t queue_count = 4;
constexpr uint64_t shortest_blocking_timeout = 1'000'000'000;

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

/* The answer of vkGetPhysicalDeviceExternalFenceProperties. The driver does not enforce it. */
struct Capability {
    VkFlags features =
        VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT;
    VkFlags compatible = native_types;
    VkFlags export_from_imported = native_types;
};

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
    /* The sum of the timeouts of the waits that ran out at once. */
    virtual uint64_t short_waits_ns() = 0;
    /* Calls with a dead fence or one of another device, and calls that reset, destroy, submit or
     * import into a fence whose own signal operation is pending. The former return
     * VK_ERROR_UNKNOWN; the latter are carried out. */
    virtual uint64_t invalid_calls() = 0;

protected:
    ~Driver() = default;
};

/* These two are for tests, which link `scripted_driver_dep`. */
const char *manifest_path();
/* Loads the library for good, so that its state outlives instances. */
Driver &driver();

} // namespace scripted
