/* What a generated program is made of. Steps name objects by slot, so any part of a sequence is a
 * sequence too: the model passes over the steps that no longer make sense. */
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string>
#include <vector>

namespace model
{

constexpr VkFlags opaque_fd = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr VkFlags sync_fd = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
constexpr VkFlags nt = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
constexpr VkFlags kmt = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
#ifdef _WIN32
constexpr bool windows = true;
#else
constexpr bool windows = false;
#endif
constexpr VkFlags handle_types[2] = {windows ? nt : opaque_fd, windows ? kmt : sync_fd};
constexpr VkFlags both_types = handle_types[0] | handle_types[1];

/* Devices 0 and 1 are one physical device in two instances. Device 2 is another. */
constexpr unsigned device_count = 3, queue_count = 2, fence_count = 9, handle_count = 4;
constexpr unsigned device_of[fence_count] = {0, 0, 0, 0, 0, 1, 1, 2, 2};
constexpr unsigned physical_of[device_count] = {0, 0, 1};

enum class Action {
    Create,
    DeviceEvent,
    DisplayEvent,
    Destroy,
    Reset,
    Status,
    Wait,
    Submit,
    Submit2,
    BindSparse,
    Present,
    Acquire,
    Acquire2,
    QueueIdle,
    DeviceIdle,
    WaitSemaphore,
    Export,
    Import,
    /* No layer sees the rest. */
    Duplicate,
    Close,
    Poll,
    PeerExport,
    PeerSignal,
    PeerReset,
    FinishFence,
    FinishQueue,
    FinishAll,
    Count,
};

enum Option : unsigned {
    Signaled = 1 << 0,        /* Create, PeerExport */
    Named = 1 << 1,           /* Create, and Import by name */
    TwoFences = 1 << 2,       /* Reset, Wait */
    Any = 1 << 3,             /* Wait */
    Blocking = 1 << 4,        /* Wait */
    NoFence = 1 << 5,         /* submissions */
    SignalsTimeline = 1 << 6, /* submissions: the queue's own semaphore */
    AfterOtherQueue = 1 << 7, /* submissions: wait for the other queue's semaphore */
    Temporary = 1 << 8,       /* Import */
    NoBatch = 1 << 9,         /* submissions without semaphores */
};

/* A mistake in a call's arguments, as opposed to its timing. */
enum class Twist {
    None,
    OtherDevice,
    OtherPlatformsType,
    ClosedHandle,
    NoHandle,
    UnknownName,
    HandleAndName,
    CountMismatch,
    Count,
};

struct Step {
    Action action = Action::Create;
    unsigned fence = 0; /* also chooses the device */
    unsigned other = 0; /* the second fence, or where a handle is duplicated to */
    unsigned queue = 0;
    unsigned handle = 0;
    VkFlags types = 0; /* any number for Create, else one */
    unsigned options = 0;
    VkResult scripted = VK_SUCCESS; /* what the driver is told to return */
    Twist twist = Twist::None;
    bool planted = false; /* played only if it is a provable violation */

    bool has(Option option) const { return options & option; }
    unsigned device() const { return device_of[fence]; }
    std::vector<unsigned> fences() const;
};

/* How the driver behaves during one sequence. */
struct World {
    bool automatic = false, anonymous_fds = false, export_resets_restored_payload = false;
    bool export_signaled_as_minus_one = false, reuse_handles = false;
    /* What tells the physical devices apart: at least one. */
    bool device_uuids_differ = true, driver_uuids_differ = true;
    struct Physical {
        bool types_compatible = true;
        VkFlags export_from_imported[2] = {both_types, both_types}; /* as in handle_types */
    } physical[2];
};

struct Sequence {
    World world;
    std::vector<Step> steps;
};

/* The Vulkan command, or a few words for an action that is not one. */
const char *name_of(Action);
std::string describe(const Step &);
std::string describe(const World &);

} // namespace model
