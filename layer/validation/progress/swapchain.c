#include "progress/swapchain.h"

#include "progress/knowledge.h"
#include "progress/semaphore_batches.h"
#include "progress/semaphore_calls.h"
#include "state/transitions.h"

#include <stdlib.h>

enum {
    MAX_IMAGES = 64
};

/* VkPresentId2KHR, which older headers lack, has the members of VkPresentIdKHR. */
#define STRUCTURE_TYPE_PRESENT_ID_2 ((VkStructureType)1000479001)

/* Made when it is first met. Guarded by the device's mutex. */
typedef struct Swapchain {
    HandleEntry entry;
    Timeline *present_ids;
    Operation last_presents[MAX_IMAGES];
    uint64_t acquired_images; /* a bit for each */
    bool shares_its_image;    /* with the presentation engine, so that it stays acquired */
    bool has_had_excess;
    uint32_t image_count, needed_images;
} Swapchain;

static Swapchain *find(const Device *device, VkSwapchainKHR handle)
{
    return handle_map_find(&device->swapchains, HANDLE_BITS(handle));
}

static void free_swapchain(void *record, void *unused)
{
    (void)unused;
    Swapchain *swapchain = record;
    if (swapchain)
        timeline_release(swapchain->present_ids);
    free(swapchain);
}

static Swapchain *find_or_add(Device *device, VkSwapchainKHR handle)
{
    Swapchain *swapchain = find(device, handle);
    if (swapchain || !(swapchain = calloc(1, sizeof *swapchain)))
        return swapchain;
    swapchain->entry.handle = HANDLE_BITS(handle);
    swapchain->present_ids = timeline_create(HANDLE_BITS(handle), 0);
    if (swapchain->present_ids && handle_map_add(&device->swapchains, &swapchain->entry))
        return swapchain;
    free_swapchain(swapchain, NULL);
    return NULL;
}

/* 0 if that is not known. */
static uint32_t least_image_count(const Device *device, const VkSwapchainCreateInfoKHR *info)
{
    const PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR get_capabilities =
        device->chain.instance->next.GetPhysicalDeviceSurfaceCapabilitiesKHR;
    VkSurfaceCapabilitiesKHR capabilities = {0};
    /* With these, it is that of a present mode, and may be lower than the surface's. */
    const bool has_modes = chain_find_structure(
        info->pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODES_CREATE_INFO_EXT);
    return !has_modes && info->surface && device->physical_device && get_capabilities &&
                   get_capabilities(device->physical_device, info->surface, &capabilities) ==
                       VK_SUCCESS
               ? capabilities.minImageCount
               : 0;
}

void swapchain_created(Device *device, VkSwapchainKHR handle, const VkSwapchainCreateInfoKHR *info)
{
    const ChainDevice *chain = &device->chain;
    uint32_t count = 0;
    if (chain->next.GetSwapchainImagesKHR(chain->handle, handle, &count, NULL) != VK_SUCCESS)
        count = 0;
    const uint32_t least = least_image_count(device, info);
    os_mutex_lock(&device->mutex);
    Swapchain *swapchain = find_or_add(device, handle);
    if (swapchain) {
        swapchain->image_count = count;
        swapchain->needed_images = (uint32_t)larger(1, smaller(least, count));
        swapchain->shares_its_image =
            info->presentMode == VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR ||
            info->presentMode == VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR;
    }
    os_mutex_unlock(&device->mutex);
}

static uint64_t image_bit(uint32_t image)
{
    return image < MAX_IMAGES ? UINT64_C(1) << image : 0;
}

/* 0 is no id. */
static uint64_t present_id(const VkPresentInfoKHR *info, VkStructureType type, uint32_t index)
{
    const VkPresentIdKHR *ids = chain_find_structure(info->pNext, type);
    return ids && ids->pPresentIds && index < ids->swapchainCount ? ids->pPresentIds[index] : 0;
}

static void add_present(Device *device, Operation present, const VkPresentInfoKHR *info,
                        uint32_t index)
{
    Swapchain *swapchain = find_or_add(device, info->pSwapchains[index]);
    if (!swapchain || info->pImageIndices[index] >= MAX_IMAGES) {
        operation_learn(device, present, KNOWLEDGE_OUT_OF_SIGHT);
        return;
    }
    swapchain->last_presents[info->pImageIndices[index]] = present;
    swapchain->acquired_images &= ~image_bit(info->pImageIndices[index]);
    uint64_t id = present_id(info, VK_STRUCTURE_TYPE_PRESENT_ID_KHR, index);
    if (id || (id = present_id(info, STRUCTURE_TYPE_PRESENT_ID_2, index)))
        knowledge_add_signal(device, swapchain->present_ids, id, present);
}

static uint32_t swapchain_count(const VkPresentInfoKHR *info)
{
    return info->pSwapchains && info->pImageIndices ? info->swapchainCount : 0;
}

Operation swapchains_present(Queue *queue, const VkPresentInfoKHR *info)
{
    Device *device = queue->device;
    const SemaphoreList waits = semaphore_list(info->waitSemaphoreCount, info->pWaitSemaphores);
    dependencies_lock(queue);
    const Operation present =
        operation_make(OPERATION_PRESENT, queue->index, sequence_next_serial(&queue->presents));
    /* Presents are processed in order with the queue's earlier work. */
    dependency_add(device, present,
                   &(Proof){.operation = operation_make(OPERATION_SUBMIT, queue->index,
                                                        LOAD(queue->submits.submitted))});
    semaphores_wait(queue, present, &waits);
    for (uint32_t i = 0; i < swapchain_count(info); i++)
        add_present(device, present, info, i);
    os_mutex_unlock(&device->mutex);
    return present;
}

void swapchains_undo_present(Queue *queue, Operation present, const VkPresentInfoKHR *info,
                             VkResult result)
{
    Device *device = queue->device;
    const SemaphoreList waits = semaphore_list(info->waitSemaphoreCount, info->pWaitSemaphores);
    os_mutex_lock(&device->mutex);
    dependencies_undo(&queue->presents, operation_serial(present) - 1);
    semaphores_undo(queue, present, event_of_failure(COMMAND_PRESENT, result), &waits);
    for (uint32_t i = 0; i < swapchain_count(info); i++) {
        Swapchain *swapchain = find(device, info->pSwapchains[i]);
        if (!swapchain)
            continue;
        timeline_undo_signals(device, swapchain->present_ids, present);
        if (!swapchain->shares_its_image)
            swapchain->acquired_images |= image_bit(info->pImageIndices[i]);
    }
    os_mutex_unlock(&device->mutex);
}

static Operation swapchain_acquired(Device *device, Command command, VkSwapchainKHR handle,
                                    uint32_t image, VkSemaphore semaphore, Fence *fence)
{
    os_mutex_lock(&device->mutex);
    Swapchain *swapchain = find(device, handle);
    if (swapchain && !swapchain->shares_its_image)
        swapchain->acquired_images |= image_bit(image);
    const Operation present = swapchain && image < MAX_IMAGES ? swapchain->last_presents[image] : 0;
    const Proof proof = {.operation = present, .fence = fence, .value = ++device->acquire_count};
    if (fence)
        STORE(fence->acquire, proof.value << ACQUIRE_NUMBER_SHIFT);
    os_mutex_unlock(&device->mutex);
    if (semaphore)
        semaphore_acquired(device, semaphore, command, &proof);
    return operation_make(OPERATION_ACQUIRE, operation_queue(present), operation_serial(present)) |
           (semaphore ? OPERATION_AFTER_SEMAPHORE : 0);
}

void image_acquired(Device *device, Command command, VkSwapchainKHR swapchain, uint32_t image,
                    VkSemaphore semaphore, Fence *fence)
{
    if (fence)
        fence_drop_operation(device, fence);
    Operation operation = swapchain_acquired(device, command, swapchain, image, semaphore, fence);
    if (!fence) {
        /* The fence may be one that the layer could not record. */
        if (LOAD(device->has_untracked_fences))
            operation_learn(device, operation, KNOWLEDGE_OUT_OF_SIGHT);
        return;
    }
    fence_acquired(fence, command, operation);
}

void acquire_was_overtaken(Device *device, Command command, VkSwapchainKHR swapchain,
                           uint32_t image, VkSemaphore semaphore, Fence *fence)
{
    fence_became_unknown(device, fence);
    operation_learn(device, swapchain_acquired(device, command, swapchain, image, semaphore, NULL),
                    KNOWLEDGE_OUT_OF_SIGHT);
}

void images_released(Device *device, const VkReleaseSwapchainImagesInfoEXT *info)
{
    os_mutex_lock(&device->mutex);
    Swapchain *swapchain = find(device, info->swapchain);
    for (uint32_t i = 0; swapchain && info->pImageIndices && i < info->imageIndexCount; i++)
        swapchain->acquired_images &= ~image_bit(info->pImageIndices[i]);
    os_mutex_unlock(&device->mutex);
}

/* OPERATION_NONE if any image may come without one, or the presents are of several queues. */
static Operation oldest_present(const Swapchain *swapchain)
{
    Operation oldest = OPERATION_NONE;
    for (uint32_t i = 0; i < swapchain->image_count; i++) {
        const Operation present = i < MAX_IMAGES ? swapchain->last_presents[i] : OPERATION_NONE;
        if (swapchain->acquired_images & image_bit(i))
            continue;
        if (!present || (oldest && !operations_share_sequence(present, oldest)))
            return OPERATION_NONE;
        if (!oldest || operation_serial(present) < operation_serial(oldest))
            oldest = present;
    }
    return oldest;
}

ImageUse swapchain_image_use(Device *device, VkSwapchainKHR handle)
{
    ImageUse use = {0};
    os_mutex_lock(&device->mutex);
    const Swapchain *swapchain = find(device, handle);
    if (swapchain && swapchain->image_count > 0) {
        use = (ImageUse){.count = swapchain->image_count,
                         .most_acquired = swapchain->image_count - swapchain->needed_images};
        for (uint64_t bits = swapchain->acquired_images; bits; bits &= bits - 1)
            use.acquired++;
        if (use.acquired <= use.most_acquired)
            use.oldest_present = oldest_present(swapchain);
    }
    os_mutex_unlock(&device->mutex);
    return use;
}

Timeline *swapchain_hold_present_ids(Device *device, VkSwapchainKHR handle)
{
    os_mutex_lock(&device->mutex);
    const Swapchain *swapchain = find(device, handle);
    Timeline *ids = swapchain ? swapchain->present_ids : NULL;
    if (ids)
        ids->references++;
    os_mutex_unlock(&device->mutex);
    return ids;
}

bool swapchain_note_excess(Device *device, VkSwapchainKHR handle)
{
    os_mutex_lock(&device->mutex);
    Swapchain *swapchain = find(device, handle);
    const bool is_first = swapchain && !swapchain->has_had_excess;
    if (swapchain)
        swapchain->has_had_excess = true;
    os_mutex_unlock(&device->mutex);
    return is_first;
}

Operation swapchain_find_present(Device *device, VkSwapchainKHR handle, uint64_t id,
                                 uint64_t *highest_id)
{
    os_mutex_lock(&device->mutex);
    const Swapchain *swapchain = find(device, handle);
    const Timeline *ids = swapchain ? swapchain->present_ids : &(Timeline){0};
    const uint32_t count = ids->signals.count;
    const uint32_t index = timeline_find(ids, id);
    const Operation present =
        index < count ? timeline_signal_at(ids, index)->operation : OPERATION_NONE;
    *highest_id = count > 0 ? timeline_signal_at(ids, count - 1)->value : ids->reached;
    os_mutex_unlock(&device->mutex);
    return present;
}

void swapchain_present_id_reached(Device *device, VkSwapchainKHR handle, uint64_t id)
{
    os_mutex_lock(&device->mutex);
    const Swapchain *swapchain = find(device, handle);
    if (swapchain)
        timeline_learn(device, swapchain->present_ids, id, KNOWLEDGE_SEEN);
    os_mutex_unlock(&device->mutex);
}

void swapchain_destroyed(Device *device, VkSwapchainKHR handle)
{
    os_mutex_lock(&device->mutex);
    free_swapchain(handle_map_remove(&device->swapchains, HANDLE_BITS(handle)), NULL);
    os_mutex_unlock(&device->mutex);
}

void swapchains_free(Device *device)
{
    handle_map_visit(&device->swapchains, free_swapchain, NULL);
    handle_map_free(&device->swapchains);
}
