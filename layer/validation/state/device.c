#include "state/device.h"

#include "os/process.h"

#include <stdlib.h>

Registry device_queues;

/* VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR, which older headers lack. */
enum {
    QUEUE_INTERNALLY_SYNCHRONIZED = 0x4
};

static bool can_export_semaphores(const VkDeviceCreateInfo *info)
{
    static const char *const extensions[] = {"VK_KHR_external_semaphore_fd",
                                             "VK_KHR_external_semaphore_win32"};
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        if (chain_has_extension(info->enabledExtensionCount, info->ppEnabledExtensionNames,
                                extensions[i]))
            return true;
    }
    return false;
}

Device *device_create(const Instance *instance, const VkDeviceCreateInfo *info)
{
    uint64_t queue_count = 1; /* the spare */
    bool unordered = false;
    for (uint32_t i = 0; info->pQueueCreateInfos && i < info->queueCreateInfoCount; i++) {
        queue_count += info->pQueueCreateInfos[i].queueCount;
        unordered |= (info->pQueueCreateInfos[i].flags & QUEUE_INTERNALLY_SYNCHRONIZED) != 0;
    }
    if (queue_count > OPERATION_MAX_QUEUES)
        queue_count = OPERATION_MAX_QUEUES;

    Device *device = calloc(1, sizeof *device + (size_t)queue_count * sizeof(Queue));
    if (!device || !fence_table_init(&device->fences, instance->settings->backtraces)) {
        free(device);
        return NULL;
    }
    device->uses_witnesses = instance->settings->shared_fence_witness;
    device->binary_semaphores_visible = queue_count > 2 || can_export_semaphores(info);
    STORE(device->queues_unordered, unordered);
    device->queue_count = (uint32_t)queue_count;
    for (uint32_t i = 0; i < device->queue_count; i++) {
        device->queues[i].device = device;
        device->queues[i].index = i;
        witness_pool_init(&device->queues[i].witnesses);
    }
    return device;
}

void device_start(Device *device, VkPhysicalDevice physical_device)
{
    device->capabilities = instance_capabilities(device_instance(device), physical_device);

    ChainDevice *chain = &device->chain;
    CHAIN_LOAD_DEVICE(chain, CreateFence);
    CHAIN_LOAD_DEVICE(chain, RegisterDeviceEventEXT);
    CHAIN_LOAD_DEVICE(chain, RegisterDisplayEventEXT);
    CHAIN_LOAD_DEVICE(chain, DestroyFence);
    CHAIN_LOAD_DEVICE(chain, ResetFences);
    CHAIN_LOAD_DEVICE(chain, GetFenceStatus);
    CHAIN_LOAD_DEVICE(chain, WaitForFences);
    CHAIN_LOAD_DEVICE(chain, QueueSubmit);
    CHAIN_LOAD_DEVICE(chain, QueueSubmit2);
    CHAIN_LOAD_DEVICE(chain, QueueSubmit2KHR);
    CHAIN_LOAD_DEVICE(chain, QueueBindSparse);
    CHAIN_LOAD_DEVICE(chain, QueueWaitIdle);
    CHAIN_LOAD_DEVICE(chain, DeviceWaitIdle);
    CHAIN_LOAD_DEVICE(chain, AcquireNextImageKHR);
    CHAIN_LOAD_DEVICE(chain, AcquireNextImage2KHR);
    CHAIN_LOAD_DEVICE(chain, QueuePresentKHR);
    CHAIN_LOAD_DEVICE(chain, SetDebugUtilsObjectNameEXT);
    CHAIN_LOAD_DEVICE(chain, QueueBeginDebugUtilsLabelEXT);
    CHAIN_LOAD_DEVICE(chain, QueueEndDebugUtilsLabelEXT);
    CHAIN_LOAD_DEVICE(chain, QueueInsertDebugUtilsLabelEXT);
#ifdef _WIN32
    CHAIN_LOAD_DEVICE(chain, GetFenceWin32HandleKHR);
    CHAIN_LOAD_DEVICE(chain, ImportFenceWin32HandleKHR);
#else
    CHAIN_LOAD_DEVICE(chain, GetFenceFdKHR);
    CHAIN_LOAD_DEVICE(chain, ImportFenceFdKHR);
#endif
}

void device_stop(Device *device)
{
    for (uint32_t i = 0; i < device->queue_count; i++) {
        Queue *queue = &device->queues[i];
        witness_pool_empty(&queue->witnesses, &device->chain);
        if (LOAD(queue->handle))
            registry_remove(&device_queues, LOAD(queue->handle));
    }
}

void device_free(Device *device)
{
    for (uint32_t i = 0; i < device->queue_count; i++) {
        witness_pool_destroy(&device->queues[i].witnesses);
        debug_labels_clear(&device->queues[i].labels);
        debug_name_set(&device->queues[i].name, NULL);
    }
    debug_name_set(&device->name, NULL);
    fence_table_destroy(&device->fences);
    free(device);
}

static Queue *claim_queue(Device *device, VkQueue handle)
{
    Queue *spare = &device->queues[device->queue_count - 1];
    for (Queue *queue = device->queues; queue < spare; queue++) {
        VkQueue holder = VK_NULL_HANDLE;
        /* With no memory to register it, the queue is found here each time. */
        if (atomic_compare_exchange_strong(&queue->handle, &holder, handle))
            registry_add(&device_queues, handle, queue);
        if (LOAD(queue->handle) == handle)
            return queue;
    }
    /* More handles than queues: it cannot be told which are the same. */
    STORE(device->queues_unordered, true);
    STORE(spare->handle, handle);
    return spare;
}

/* The layer meets a queue on its first use, so that vkGetDeviceQueue needs no hook. */
Queue *device_meet_queue(VkQueue handle)
{
    Device *device = os_is_readable(handle) ? (Device *)chain_queue_device(handle) : NULL;
    return device ? claim_queue(device, handle) : NULL;
}

typedef struct OwnerSearch {
    uint64_t fence;
    VkDevice owner;
} OwnerSearch;

static bool owns(void *candidate, void *context)
{
    Device *device = candidate;
    OwnerSearch *search = context;
    if (fence_table_peek(&device->fences, search->fence))
        search->owner = device->chain.handle;
    return search->owner != VK_NULL_HANDLE;
}

VkDevice device_owning(VkFence fence)
{
    OwnerSearch search = {.fence = HANDLE_BITS(fence)};
    if (fence)
        chain_search_devices(owns, &search);
    return search.owner;
}
