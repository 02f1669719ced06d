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
/* Device 1 has not enabled timeline semaphores, so a layer that wants one must do so itself. */
constexpr bool has_timelines[device_count] = {true, false, true};

/* Of each device. */
constexpr unsigned binary_count = 3, semaphore_count = 5, swapchain_count = 2;
constexpr unsigned image_count = 3, no_image = image_count;

constexpr bool is_timeline(unsigned semaphore)
{
    return semaphore >= binary_count;
}

constexpr bool has_bit(unsigned mask, unsigned index)
{
    return mask >> index & 1;
}

std::vector<unsigned> bits_of(unsigned mask);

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
    WaitPresent,
    ReadCounter,
    SignalSemaphore,
    ReplaceSemaphore,
    ExportSemaphore,
    ImportSemaphore,
    ReleaseImage,
    Export,
    Import,
    /* No layer sees the rest. */
    Duplicate,
    Close,
    Poll,
    PeerExport,
    PeerSignal,
    PeerReset,
    PeerSignalSemaphore,
    FinishFence,
    FinishQueue,
    FinishAll,
    Count,
};

constexpr bool is_submit(Action action)
{
    return action == Action::Submit || action == Action::Submit2;
}

constexpr bool is_acquire(Action action)
{
    return action == Action::Acquire || action == Action::Acquire2;
}

constexpr bool is_presentation(Action action)
{
    return action == Action::Present || is_acquire(action);
}

/* Whether it takes a fence to signal. */
constexpr bool queues_work(Action action)
{
    return action >= Action::Submit && action <= Action::Acquire2;
}

constexpr bool names_one_semaphore(Action action)
{
    return (action >= Action::ReadCounter && action <= Action::ImportSemaphore) ||
           action == Action::PeerSignalSemaphore;
}

/* Whether it can return VK_ERROR_DEVICE_LOST. */
constexpr bool needs_device(Action action)
{
    return action >= Action::Status && action <= Action::ReadCounter;
}

enum Option : unsigned {
    Signaled = 1 << 0,       /* Create, PeerExport */
    Named = 1 << 1,          /* Create, and Import by name */
    TwoFences = 1 << 2,      /* Reset, Wait */
    Any = 1 << 3,            /* Wait, WaitSemaphore */
    Blocking = 1 << 4,       /* the three waits */
    NoFence = 1 << 5,        /* what queues work */
    Temporary = 1 << 6,      /* the two imports */
    Between = 1 << 7,        /* timeline waits: for one less than a signal's value */
    Ahead = 1 << 8,          /* timeline waits: for a value that nothing submitted reaches */
    WithId = 1 << 9,         /* Present */
    TwoSwapchains = 1 << 10, /* Present */
    Orphaned = 1 << 11,      /* ImportSemaphore: the exporter is destroyed first */
};

/* Sets of semaphores, a bit for each. Presents, acquires and WaitSemaphore have one batch. */
struct Batch {
    unsigned waits = 0, signals = 0;
    uint64_t wait_values[semaphore_count] = {}, signal_values[semaphore_count] = {};
};

/* A mistake in a call's arguments, as opposed to its timing. */
enum class BadArgument {
    None,
    OtherDevice,
    OtherPlatformsType,
    ClosedHandle,
    NoHandle,
    UnknownName,
    HandleAndName,
    CountMismatch,
    /* What a semaphore's handle was exported from. */
    FromOtherKind,
    FromFence,
    FromOtherDevice,
};

/* Model::resolve() drops the uses of semaphores that would be invalid, moves `image` on to one that
 * will do, and fills in the values. */
struct Step {
    Action action = Action::Create;
    unsigned fence = 0; /* also chooses the device */
    unsigned other = 0; /* the second fence, or where a handle is duplicated to */
    unsigned queue = 0;
    unsigned handle = 0;
    unsigned semaphore = 0;
    unsigned swapchain = 0, image = 0, other_image = 0;
    unsigned batch_count = 1;
    Batch batches[2];
    unsigned age = 0;   /* a wait is for the latest timeline signal or present id but this many */
    uint64_t value = 0; /* of the one semaphore, or a present id */
    VkFlags types = 0;  /* any number for Create, else one */
    unsigned options = 0;
    VkResult scripted = VK_SUCCESS; /* what the driver is told to return */
    BadArgument bad_argument = BadArgument::None;
    bool planted = false; /* played only if it is a provable violation */

    bool has(Option option) const { return options & option; }
    unsigned device() const { return device_of[fence]; }
    std::vector<unsigned> fences() const;
};

/* How the driver behaves during one sequence. */
struct World {
    bool automatic = false, anonymous_fds = false, export_resets_restored_payload = false;
    bool export_signaled_as_minus_one = false, reuse_handles = false;
    bool mesa = false;   /* scripted::Options::mesa() */
    bool witness = true; /* the layer's setting */
    /* What tells the physical devices apart: at least one. */
    bool device_uuids_differ = true, driver_uuids_differ = true;
    struct Physical {
        bool types_compatible = true;
        VkFlags importable = both_types;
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
