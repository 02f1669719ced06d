#include "state/device.h"

#include "os/process.h"
#include "state/semaphore.h"

#include <stdlib.h>

Registry device_queues;

static bool enables_present_fences(const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT *features = chain_find_structure(
        info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT);
    return features && features->swapchainMaintenance1;
}

static bool enables_timelines(const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceVulkan12Features *all =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    const VkPhysicalDeviceTimelineSemaphoreFeatures *own = chain_find_structure(
        info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES);
    return (all && all->timelineSemaphore) || (own && own->timelineSemaphore);
}

static bool is_group(const VkDeviceCreateInfo *info)
{
    const VkDeviceGroupDeviceCreateInfo *group =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO);
    return group && group->physicalDeviceCount > 1;
}

Device *device_create(const Instance *instance, const VkDeviceCreateInfo *info)
{
    uint64_t queue_count = 1; /* the spare */
    for (uint32_t i = 0; info->pQueueCreateInfos && i < info->queueCreateInfoCount; i++)
        queue_count += info->pQueueCreateInfos[i].queueCount;
    if (queue_count > OPERATION_MAX_QUEUES)
        queue_count = OPERATION_MAX_QUEUES;

    Device *device = calloc(1, sizeof *device + (size_t)queue_count * sizeof(Queue));
    if (!device || !fence_table_init(&device->fences, instance->settings->backtraces)) {
        free(device);
        return NULL;
    }
    os_mutex_init(&device->mutex);
    device->own_calls = &device->chain;
    device->has_queues = info->queueCreateInfoCount > 0;
    device->has_present_fences = enables_present_fences(info);
    device->signals_timelines_unseen = chain_has_extension(
        info->enabledExtensionCount, info->ppEnabledExtensionNames, "VK_NV_low_latency2");
    device->queue_count = (uint32_t)queue_count;
    for (uint32_t i = 0; i < device->queue_count; i++) {
        device->queues[i].device = device;
        device->queues[i].index = i;
    }
    return device;
}

static void load_commands(Device *device)
{
    ChainDevice *chain = &device->chain;
    CHAIN_LOAD_DEVICE(chain, CreateFence);
    CHAIN_LOAD_DEVICE(chain, RegisterDeviceEventEXT);
    CHAIN_LOAD_DEVICE(chain, RegisterDisplayEventEXT);
    CHAIN_LOAD_DEVICE(chain, DestroyFence);
    CHAIN_LOAD_DEVICE(chain, ResetFences);
    CHAIN_LOAD_DEVICE(chain, GetEventStatus);
    CHAIN_LOAD_DEVICE(chain, GetFenceStatus);
    CHAIN_LOAD_DEVICE(chain, WaitForFences);
    CHAIN_LOAD_DEVICE(chain, GetDeviceQueue2);
    CHAIN_LOAD_DEVICE(chain, QueueSubmit);
    CHAIN_LOAD_DEVICE(chain, QueueSubmit2);
    CHAIN_LOAD_DEVICE(chain, QueueSubmit2KHR);
    CHAIN_LOAD_DEVICE(chain, QueueBindSparse);
    CHAIN_LOAD_DEVICE(chain, QueueWaitIdle);
    CHAIN_LOAD_DEVICE(chain, DeviceWaitIdle);
    CHAIN_LOAD_DEVICE(chain, AcquireNextImageKHR);
    CHAIN_LOAD_DEVICE(chain, AcquireNextImage2KHR);
    CHAIN_LOAD_DEVICE(chain, QueuePresentKHR);
    CHAIN_LOAD_DEVICE(chain, WaitForPresentKHR);
    CHAIN_LOAD_DEVICE(chain, CreateSwapchainKHR);
    CHAIN_LOAD_DEVICE(chain, GetSwapchainImagesKHR);
    CHAIN_LOAD_DEVICE(chain, ReleaseSwapchainImagesEXT);
    CHAIN_LOAD_DEVICE(chain, DestroySwapchainKHR);
    CHAIN_LOAD_DEVICE(chain, CreateSemaphore);
    CHAIN_LOAD_DEVICE(chain, DestroySemaphore);
    CHAIN_LOAD_DEVICE(chain, SignalSemaphore);
    CHAIN_LOAD_DEVICE(chain, SignalSemaphoreKHR);
    CHAIN_LOAD_DEVICE(chain, WaitSemaphores);
    CHAIN_LOAD_DEVICE(chain, WaitSemaphoresKHR);
    CHAIN_LOAD_DEVICE(chain, GetSemaphoreCounterValue);
    CHAIN_LOAD_DEVICE(chain, GetSemaphoreCounterValueKHR);
    CHAIN_LOAD_DEVICE(chain, SetDebugUtilsObjectNameEXT);
    CHAIN_LOAD_DEVICE(chain, QueueBeginDebugUtilsLabelEXT);
    CHAIN_LOAD_DEVICE(chain, QueueEndDebugUtilsLabelEXT);
    CHAIN_LOAD_DEVICE(chain, QueueInsertDebugUtilsLabelEXT);
#ifdef _WIN32
    CHAIN_LOAD_DEVICE(chain, GetFenceWin32HandleKHR);
    CHAIN_LOAD_DEVICE(chain, ImportFenceWin32HandleKHR);
    CHAIN_LOAD_DEVICE(chain, GetSemaphoreWin32HandleKHR);
    CHAIN_LOAD_DEVICE(chain, ImportSemaphoreWin32HandleKHR);
#else
    CHAIN_LOAD_DEVICE(chain, GetFenceFdKHR);
    CHAIN_LOAD_DEVICE(chain, ImportFenceFdKHR);
    CHAIN_LOAD_DEVICE(chain, GetSemaphoreFdKHR);
    CHAIN_LOAD_DEVICE(chain, ImportSemaphoreFdKHR);
#endif
    device->next_release_images = (PFN_vkReleaseSwapchainImagesEXT)chain->next.GetDeviceProcAddr(
        chain->handle, "vkReleaseSwapchainImagesKHR");
    device->next_wait_for_present2 = (PFN_vkWaitForPresent2KHR)chain->next.GetDeviceProcAddr(
        chain->handle, "vkWaitForPresent2KHR");
}

VkResult device_start(Device *device, VkPhysicalDevice physical_device,
                      const VkDeviceCreateInfo *info, const VkAllocationCallbacks *allocator,
                      VkDevice *out)
{
    VkResult result = chain_create_device(&device->chain, physical_device, info, allocator, out);
    if (result != VK_SUCCESS)
        return result;
    device->physical_device = is_group(info) ? VK_NULL_HANDLE : physical_device;
    device->capabilities = instance_capabilities(device_instance(device), physical_device);
    if (enables_timelines(info))
        capabilities_add_timelines(&device->capabilities, physical_device);
    load_commands(device);
    return VK_SUCCESS;
}

void device_stop(Device *device, const VkAllocationCallbacks *allocator)
{
    for (uint32_t i = 0; i < device->queue_count; i++) {
        if (LOAD(device->queues[i].handle))
            registry_remove(&device_queues, LOAD(device->queues[i].handle));
    }
    chain_destroy_device(&device->chain, allocator);
}

void device_free(Device *device)
{
    for (uint32_t i = 0; i < device->queue_count; i++) {
        debug_labels_clear(&device->queues[i].labels);
        debug_name_set(&device->queues[i].name, NULL);
    }
    debug_name_set(&device->name, NULL);
    semaphores_free(device);
    os_mutex_destroy(&device->mutex);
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
    for (Queue *queue = device->queues; queue <= spare; queue++)
        STORE(queue->unordered, true);
    STORE(spare->handle, handle);
    return spare;
}

void device_note_unordered_queue(Device *device, VkQueue handle)
{
    STORE(claim_queue(device, handle)->unordered, true);
}

/* The layer meets other queues on their first use, so that vkGetDeviceQueue needs no hook. */
Queue *device_meet_queue(VkQueue handle)
{
    Device *device = os_is_readable(handle) ? (Device *)chain_queue_device(handle) : NULL;
    return device ? claim_queue(device, handle) : NULL;
}

typedef struct OwnerSearch {
    ObjectKind kind;
    uint64_t handle;
    VkDevice owner;
} OwnerSearch;

static bool owns(void *candidate, void *context)
{
    Device *device = candidate;
    OwnerSearch *search = context;
    const bool is_found = search->kind == KIND_FENCE
                              ? fence_table_peek(&device->fences, search->handle) != NULL
                              : semaphore_lock_and_find(
                                    device, HANDLE_FROM_BITS(VkSemaphore, search->handle)) != NULL;
    if (is_found)
        search->owner = device->chain.handle;
    return is_found;
}

VkDevice device_owning(ObjectKind kind, uint64_t handle)
{
    OwnerSearch search = {.kind = kind, .handle = handle};
    if (handle)
        chain_search_devices(owns, &search);
    return search.owner;
}
