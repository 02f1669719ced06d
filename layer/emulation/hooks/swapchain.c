/* Presents and acquires. */
#include "emulation/base/pnext.h"
#include "emulation/hooks/hooks.h"
#include "emulation/signals/submission.h"

static void replace_present_waits(Submission *submission, VkPresentInfoKHR *info)
{
    uint32_t count = info->waitSemaphoreCount;
    if (!count || !submission->device->semaphores.count)
        return;
    VkSemaphore *kept = scratch_copy(&submission->scratch, NULL, count * sizeof(VkSemaphore));
    info->waitSemaphoreCount = 0;
    for (uint32_t i = 0; kept && i < count; i++) {
        if (!submission_wait_on_host(submission, info->pWaitSemaphores[i]))
            kept[info->waitSemaphoreCount++] = info->pWaitSemaphores[i];
    }
    info->pWaitSemaphores = kept;
}

static void replace_present_fences(Submission *submission, VkPresentInfoKHR *info)
{
    const VkSwapchainPresentFenceInfoEXT *old =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
    if (!old || !old->pFences || !submission->device->fences.count)
        return;
    Scratch *scratch = &submission->scratch;
    VkSwapchainPresentFenceInfoEXT *copy = scratch_copy(scratch, old, sizeof *old);
    VkFence *fences = scratch_copy(scratch, NULL, old->swapchainCount * sizeof(VkFence));
    if (!copy || !fences)
        return;
    for (uint32_t i = 0; i < old->swapchainCount; i++)
        fences[i] = submission_fence(submission, old->pFences[i]);
    copy->pFences = fences;
    if (submission->last)
        pnext_replace(scratch, &info->pNext, old, copy);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info)
{
    Submission submission = {.device = device_of_queue(queue), .queue = queue, .unordered = true};
    VkPresentInfoKHR copy = *info;
    replace_present_waits(&submission, &copy);
    replace_present_fences(&submission, &copy);
    VkResult result = VK_SUCCESS;
    if (submission_ready(&submission))
        result = submission.device->chain.next.QueuePresentKHR(queue, &copy);
    return submission_end(&submission, result);
}

/* An acquire is a temporary import that nobody can export, so the driver's own fence holds it. That
 * fence may have been left signaled when an emulated payload took over. */
static VkResult begin_acquire(Device *device, VkFence fence)
{
    emulation_lock();
    signals_forget_fence(&device->signals, fence);
    bool emulated = fence_payload(device, fence) != NULL;
    emulation_unlock();
    return emulated ? device->chain.next.ResetFences(device->chain.handle, 1, &fence) : VK_SUCCESS;
}

static VkResult end_acquire(Device *device, VkSemaphore semaphore, VkFence fence, VkResult result)
{
    if (result != VK_SUCCESS && result != VK_SUBOPTIMAL_KHR)
        return signals_observed(&device->signals, result);
    emulation_lock();
    Object *objects[] = {object_find(&device->semaphores, HANDLE_BITS(semaphore)),
                         object_find(&device->fences, HANDLE_BITS(fence))};
    for (size_t i = 0; i < COUNT_OF(objects); i++) {
        if (objects[i])
            object_attach(objects[i], NULL, true);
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
    return end_acquire(device, semaphore, fence, result);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_AcquireNextImage2KHR(VkDevice handle,
                                                            const VkAcquireNextImageInfoKHR *info,
                                                            uint32_t *index)
{
    Device *device = device_of(handle);
    VkResult result = begin_acquire(device, info->fence);
    if (result == VK_SUCCESS)
        result = device->chain.next.AcquireNextImage2KHR(handle, info, index);
    return end_acquire(device, info->semaphore, info->fence, result);
}
