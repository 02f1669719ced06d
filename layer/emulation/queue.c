/* The commands that queue a signal operation on a fence. */
#include "emulation/hooks.h"
#include "emulation/layer.h"
#include "emulation/splice.h"

#include <stdlib.h>

/* If `*fence` has an emulated payload, prepares `*signal` and puts its carrier in the fence's
 * place. Otherwise, and on failure, `*signal` is NULL. */
static VkResult substitute(Device *device, VkQueue ordered_on, VkFence *fence, Signal **signal)
{
    *signal = NULL;
    if (!*fence || !device->fences.count)
        return VK_SUCCESS;
    emulation_lock();
    Payload *payload = fence_payload(&device->fences, *fence);
    VkResult result =
        payload ? signal_prepare(&device->signals, ordered_on, payload, signal) : VK_SUCCESS;
    emulation_unlock();
    if (result != VK_SUCCESS)
        *signal = NULL;
    if (*signal)
        *fence = (*signal)->carrier;
    return result;
}

/* A present that the presentation engine rejects is still queued, and still signals its fences. */
static bool was_queued(VkResult result)
{
    return result >= VK_SUCCESS || result == VK_ERROR_OUT_OF_DATE_KHR ||
           result == VK_ERROR_SURFACE_LOST_KHR ||
           result == VK_ERROR_FULL_SCREEN_EXCLUSIVE_MODE_LOST_EXT;
}

static VkResult conclude(Device *device, Signal *signal, VkResult result)
{
    if (result == VK_ERROR_DEVICE_LOST)
        device->signals.lost = true;
    if (!signal)
        return result;
    emulation_lock();
    if (was_queued(result))
        signal_commit(&device->signals, signal);
    else
        signal_cancel(&device->signals, signal);
    emulation_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueSubmit(VkQueue queue, uint32_t count,
                                                   const VkSubmitInfo *batches, VkFence fence)
{
    Device *device = device_of_queue(queue);
    Signal *signal;
    VkResult result = substitute(device, queue, &fence, &signal);
    if (result == VK_SUCCESS)
        result = device->chain.next.QueueSubmit(queue, count, batches, fence);
    return conclude(device, signal, result);
}

static VkResult submit2(Device *device, PFN_vkQueueSubmit2 next, VkQueue queue, uint32_t count,
                        const VkSubmitInfo2 *batches, VkFence fence)
{
    Signal *signal;
    VkResult result = substitute(device, queue, &fence, &signal);
    if (result == VK_SUCCESS)
        result = next(queue, count, batches, fence);
    return conclude(device, signal, result);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueSubmit2(VkQueue queue, uint32_t count,
                                                    const VkSubmitInfo2 *batches, VkFence fence)
{
    Device *device = device_of_queue(queue);
    return submit2(device, device->chain.next.QueueSubmit2, queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueSubmit2KHR(VkQueue queue, uint32_t count,
                                                       const VkSubmitInfo2 *batches, VkFence fence)
{
    Device *device = device_of_queue(queue);
    return submit2(device, device->chain.next.QueueSubmit2KHR, queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueBindSparse(VkQueue queue, uint32_t count,
                                                       const VkBindSparseInfo *batches,
                                                       VkFence fence)
{
    Device *device = device_of_queue(queue);
    Signal *signal;
    /* Sparse binding is not ordered against the queue's other work. */
    VkResult result = substitute(device, NULL, &fence, &signal);
    if (result == VK_SUCCESS)
        result = device->chain.next.QueueBindSparse(queue, count, batches, fence);
    return conclude(device, signal, result);
}

static VkResult present_with(const Device *device, VkQueue queue, VkPresentInfoKHR info,
                             VkSwapchainPresentFenceInfoEXT fence_info, const VkFence *fences)
{
    Splice splice;
    fence_info.pFences = fences;
    fence_info.pNext = (void *)splice_out(&splice, info.pNext, fence_info.sType);
    info.pNext = &fence_info;
    VkResult result = device->chain.next.QueuePresentKHR(queue, &info);
    splice_undo(&splice);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info)
{
    Device *device = device_of_queue(queue);
    const VkSwapchainPresentFenceInfoEXT *fence_info =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
    uint32_t count = fence_info && fence_info->pFences ? fence_info->swapchainCount : 0;
    if (!count || !device->fences.count)
        return conclude(device, NULL, device->chain.next.QueuePresentKHR(queue, info));

    VkFence *fences = calloc(count, sizeof(VkFence));
    Signal **signals = calloc(count, sizeof(Signal *));
    VkResult result = fences && signals ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
    uint32_t prepared = 0;
    for (; result == VK_SUCCESS && prepared < count; prepared++) {
        fences[prepared] = fence_info->pFences[prepared];
        result = substitute(device, NULL, &fences[prepared], &signals[prepared]);
    }
    if (result == VK_SUCCESS)
        result = present_with(device, queue, *info, *fence_info, fences);
    for (uint32_t i = 0; i < prepared; i++)
        conclude(device, signals[i], result);
    free(signals);
    free(fences);
    return result;
}

/* An acquire is a temporary import that nobody can export, so the driver's own fence holds it. That
 * fence may have been left signaled when an emulated payload took over. */
static VkResult begin_acquire(Device *device, VkFence fence)
{
    emulation_lock();
    bool emulated = fence_payload(&device->fences, fence) != NULL;
    emulation_unlock();
    return emulated ? device->chain.next.ResetFences(device->chain.handle, 1, &fence) : VK_SUCCESS;
}

static VkResult end_acquire(Device *device, VkFence handle, VkResult result)
{
    if (result != VK_SUCCESS && result != VK_SUBOPTIMAL_KHR)
        return conclude(device, NULL, result);
    emulation_lock();
    Fence *fence = fence_find(&device->fences, handle);
    if (fence) {
        fence_drop_temporary(fence);
        fence->acquired = true;
    }
    emulation_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_AcquireNextImageKHR(VkDevice handle,
                                                           VkSwapchainKHR swapchain,
                                                           uint64_t timeout, VkSemaphore semaphore,
                                                           VkFence fence, uint32_t *index)
{
    Device *device = device_of(handle);
    VkResult result = begin_acquire(device, fence);
    if (result == VK_SUCCESS)
        result = device->chain.next.AcquireNextImageKHR(handle, swapchain, timeout, semaphore,
                                                        fence, index);
    return end_acquire(device, fence, result);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_AcquireNextImage2KHR(VkDevice handle,
                                                            const VkAcquireNextImageInfoKHR *info,
                                                            uint32_t *index)
{
    Device *device = device_of(handle);
    VkResult result = begin_acquire(device, info->fence);
    if (result == VK_SUCCESS)
        result = device->chain.next.AcquireNextImage2KHR(handle, info, index);
    return end_acquire(device, info->fence, result);
}
