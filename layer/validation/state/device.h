/* A device, with its queues and fences. Thread-safe. */
#pragma once

#include "report/launcher_tables.h"
#include "state/fence_table.h"
#include "state/handle_map.h"
#include "state/instance.h"
#include "state/queue.h"

typedef struct UnusedSemaphores {
    struct Semaphore *oldest, *newest;
    size_t count;
} UnusedSemaphores;

typedef struct Device {
    ChainDevice chain;
    VkPhysicalDevice physical_device; /* VK_NULL_HANDLE for a group of several */
    Capabilities capabilities;
    DebugName name;
    /* Where the layer's own calls go: `chain`, or its place below the Khronos layer. */
    const ChainDevice *own_calls;
    bool uses_witnesses;
    uint64_t first_wait_slice; /* in nanoseconds: how long a wait goes before it is looked at */
    LauncherView launcher;
    bool has_queues;
    bool has_present_fences;       /* the swapchainMaintenance1 feature is enabled */
    bool signals_timelines_unseen; /* an extension has a command for that */
    /* The number of live fences at which to look for leaked ones next, and how many were last
     * reported. */
    _Atomic size_t next_leak_check, reported_leaks;
    /* Older dispatch tables lack these two. */
    PFN_vkWaitForPresent2KHR next_wait_for_present2;
    PFN_vkReleaseSwapchainImagesEXT next_release_images; /* by its KHR name */
    _Atomic bool lost;
    _Atomic bool shares_semaphores; /* one is exportable, or was imported into by reference */
    /* One could not be recorded, so an unknown handle may be a live one. */
    _Atomic bool has_untracked_fences, has_untracked_semaphores;
    FenceTable fences;

    /* Guards these six, all that they hold, and the queues' dependencies. No driver call is made
     * under it, and of the process-wide locks only OS_LOCK_NAMES and later ones are taken. */
    OsMutex mutex;
    HandleMap semaphores, swapchains;
    UnusedSemaphores unused_semaphores;
    uint64_t acquire_count, graph_count;
    struct Holdings *holdings; /* see progress/holdings.h; NULL until there is one */

    uint32_t queue_count;
    Queue queues[]; /* the last is a spare, for handles beyond the number that was asked for */
} Device;

static inline bool device_is_above_khronos(const Device *device)
{
    return device->own_calls != &device->chain;
}

/* Before the chain creates the device. NULL when out of memory. */
Device *device_create(const Instance *instance, const VkDeviceCreateInfo *info);
/* Has the chain create it. */
VkResult device_start(Device *device, VkPhysicalDevice physical_device,
                      const VkDeviceCreateInfo *info, const VkAllocationCallbacks *allocator,
                      VkDevice *out);
/* Has the chain destroy it. */
void device_stop(Device *device, const VkAllocationCallbacks *allocator);
void device_free(Device *device);

static inline Device *device_from(VkDevice handle)
{
    return (Device *)chain_device(handle);
}

static inline Instance *device_instance(const Device *device)
{
    return (Instance *)device->chain.instance;
}

/* Whether the rules on objects of that kind are turned on. */
static inline bool device_checks(const Device *device, ObjectKind kind)
{
    return kind == KIND_FENCE || device_instance(device)->settings->check_semaphores;
}

/* The driver has given out a queue that is internally synchronized. */
void device_note_unordered_queue(Device *device, VkQueue handle);

/* Private to queue_from(). */
extern Registry device_queues;
COLD Queue *device_meet_queue(VkQueue handle);

/* NULL for anything but a queue of a live device. */
static inline Queue *queue_from(VkQueue handle)
{
    Queue *queue = registry_find(&device_queues, handle);
    return queue ? queue : device_meet_queue(handle);
}

/* The queue that `operation` is on, or NULL. */
static inline Queue *operation_on_queue(Device *device, Operation operation)
{
    OperationKind kind = operation_kind(operation);
    return kind == OPERATION_SUBMIT || kind == OPERATION_PRESENT
               ? &device->queues[operation_queue(operation)]
               : NULL;
}

/* `operation` is not OPERATION_NONE. */
static inline Sequence *operation_sequence(Device *device, Operation operation)
{
    Queue *queue = &device->queues[operation_queue(operation)];
    return operation_kind(operation) == OPERATION_SUBMIT ? &queue->submits : &queue->presents;
}

static inline void operation_learn(Device *device, Operation operation, Knowledge knowledge)
{
    sequence_learn(operation_sequence(device, operation), operation_serial(operation), knowledge);
}

/* The same, where the host's route is a semaphore that `operation` signals. That comes just before
 * the fence of the same call, so the host can be ahead of that fence. */
static inline void operation_learn_by_semaphore(Device *device, Operation operation,
                                                Knowledge knowledge)
{
    const uint64_t serial = operation_serial(operation);
    if (knowledge == KNOWLEDGE_OUT_OF_SIGHT && operation_kind(operation) == OPERATION_SUBMIT)
        raise_to(&operation_on_queue(device, operation)->semaphore_marks[serial % SEMAPHORE_MARKS],
                 serial);
    operation_learn(device, operation, knowledge);
}

/* Whether a wait, acquire or present did what was asked, which VK_TIMEOUT does not say. */
static inline bool result_is_success(VkResult result)
{
    return result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR;
}

/* For every result that can be VK_ERROR_DEVICE_LOST. */
static inline VkResult device_note_result(Device *device, VkResult result)
{
    if (result == VK_ERROR_DEVICE_LOST)
        STORE(device->lost, true);
    return result;
}

/* The other device of this process that the object belongs to, or VK_NULL_HANDLE. */
VkDevice device_owning(ObjectKind kind, uint64_t handle);
