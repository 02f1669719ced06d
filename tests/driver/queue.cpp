/* The commands that queue work or wait for it: submissions, swapchains and idling. */
#include "state.h"

namespace scripted
{
namespace
{

TimePoint wait_point(VkSemaphore handle, uint64_t value)
{
    const auto &semaphore = state().semaphores.at(handle);
    return {semaphore, semaphore->timeline ? value : ++semaphore->binary_waits};
}

TimePoint signal_point(VkSemaphore handle, uint64_t value)
{
    const auto &semaphore = state().semaphores.at(handle);
    return {semaphore, semaphore->timeline ? value : ++semaphore->binary_signals};
}

/* Takes a VkSubmitInfo or a VkBindSparseInfo. */
template <class Batch> Operation operation_of(const Batch &batch)
{
    VkTimelineSemaphoreSubmitInfo values{};
    if (const auto *given = icd::find_structure<VkTimelineSemaphoreSubmitInfo>(
            batch.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO))
        values = *given;
    Operation operation;
    for (uint32_t i = 0; i < batch.waitSemaphoreCount; i++) {
        const uint64_t value =
            i < values.waitSemaphoreValueCount ? values.pWaitSemaphoreValues[i] : 0;
        operation.waits.push_back(wait_point(batch.pWaitSemaphores[i], value));
    }
    for (uint32_t i = 0; i < batch.signalSemaphoreCount; i++) {
        const uint64_t value =
            i < values.signalSemaphoreValueCount ? values.pSignalSemaphoreValues[i] : 0;
        operation.signals.push_back(signal_point(batch.pSignalSemaphores[i], value));
    }
    return operation;
}

Operation operation_of(const VkSubmitInfo2 &batch)
{
    Operation operation;
    for (uint32_t i = 0; i < batch.waitSemaphoreInfoCount; i++) {
        const VkSemaphoreSubmitInfo &wait = batch.pWaitSemaphoreInfos[i];
        operation.waits.push_back(wait_point(wait.semaphore, wait.value));
    }
    for (uint32_t i = 0; i < batch.signalSemaphoreInfoCount; i++) {
        const VkSemaphoreSubmitInfo &signal = batch.pSignalSemaphoreInfos[i];
        operation.signals.push_back(signal_point(signal.semaphore, signal.value));
    }
    return operation;
}

template <class Batch>
VkResult enqueue(const char *command, VkQueue queue, uint32_t count, const Batch *batches,
                 VkFence handle)
{
    Call call(command, from(queue)->device);
    Fence *fence = handle ? call.fence(handle) : nullptr;
    if (call.failed_or_lost())
        return call.result;
    for (uint32_t i = 0; i < count; i++)
        from(queue)->work.push(operation_of(batches[i]));
    if (fence)
        fence->signal_on(from(queue)->work);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL submit(VkQueue queue, uint32_t count, const VkSubmitInfo *batches,
                                      VkFence fence)
{
    return enqueue("vkQueueSubmit", queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL submit2(VkQueue queue, uint32_t count, const VkSubmitInfo2 *batches,
                                       VkFence fence)
{
    return enqueue("vkQueueSubmit2", queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL bind_sparse(VkQueue queue, uint32_t count,
                                           const VkBindSparseInfo *batches, VkFence fence)
{
    return enqueue("vkQueueBindSparse", queue, count, batches, fence);
}

bool drain(Queue &queue)
{
    queue.work.complete();
    queue.presents.complete();
    return queue.work.empty() && queue.presents.empty();
}

VKAPI_ATTR VkResult VKAPI_CALL queue_idle(VkQueue queue)
{
    return Call("vkQueueWaitIdle", from(queue)->device).wait(UINT64_MAX, [&](bool) {
        return drain(*from(queue));
    });
}

VKAPI_ATTR VkResult VKAPI_CALL device_idle(VkDevice device)
{
    auto &queues = from(device)->queues;
    return Call("vkDeviceWaitIdle", from(device)).wait(UINT64_MAX, [&](bool) {
        return std::all_of(std::begin(queues), std::end(queues), drain);
    });
}

VKAPI_ATTR VkResult VKAPI_CALL create_swapchain(VkDevice device, const VkSwapchainCreateInfoKHR *,
                                                const VkAllocationCallbacks *,
                                                VkSwapchainKHR *swapchain)
{
    const Call call("vkCreateSwapchainKHR", from(device));
    if (call.result == VK_SUCCESS)
        *swapchain = state().new_handle<VkSwapchainKHR>();
    return call.result;
}

VkResult acquire_image(const char *command, VkDevice device, VkSemaphore semaphore, VkFence handle,
                       uint32_t *index)
{
    Call call(command, from(device));
    Fence *fence = handle ? call.fence(handle) : nullptr;
    if (call.failed_or_lost())
        return call.result;
    if (semaphore)
        from(device)->acquires.push({{}, {signal_point(semaphore, 0)}, nullptr});
    if (fence) {
        fence->import(new_payload(), true);
        fence->signal_on(from(device)->acquires);
    }
    *index = 0;
    return call.result;
}

VKAPI_ATTR VkResult VKAPI_CALL acquire(VkDevice device, VkSwapchainKHR, uint64_t,
                                       VkSemaphore semaphore, VkFence fence, uint32_t *index)
{
    return acquire_image("vkAcquireNextImageKHR", device, semaphore, fence, index);
}

VKAPI_ATTR VkResult VKAPI_CALL acquire2(VkDevice device, const VkAcquireNextImageInfoKHR *info,
                                        uint32_t *index)
{
    return acquire_image("vkAcquireNextImage2KHR", device, info->semaphore, info->fence, index);
}

VKAPI_ATTR VkResult VKAPI_CALL present(VkQueue queue, const VkPresentInfoKHR *info)
{
    Call call("vkQueuePresentKHR", from(queue)->device);
    const bool queued = !call.failed_or_lost() || call.result == VK_ERROR_OUT_OF_DATE_KHR ||
                        call.result == VK_ERROR_SURFACE_LOST_KHR;
    if (info->pResults)
        std::fill_n(info->pResults, info->swapchainCount, call.result);
    if (!queued)
        return call.result;

    Operation waits;
    for (uint32_t i = 0; i < info->waitSemaphoreCount; i++)
        waits.waits.push_back(wait_point(info->pWaitSemaphores[i], 0));
    from(queue)->presents.push(waits);
    const auto *fences = icd::find_structure<VkSwapchainPresentFenceInfoEXT>(
        info->pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
    for (uint32_t i = 0; fences && i < fences->swapchainCount; i++) {
        if (Fence *fence = fences->pFences[i] ? call.fence(fences->pFences[i]) : nullptr)
            fence->signal_on(from(queue)->presents);
    }
    return call.result;
}

} // namespace

icd::Commands queue_commands()
{
    return {
        ICD_COMMAND(vkQueueSubmit, submit),
        ICD_COMMAND(vkQueueSubmit2, submit2),
        ICD_COMMAND(vkQueueBindSparse, bind_sparse),
        ICD_COMMAND(vkQueueWaitIdle, queue_idle),
        ICD_COMMAND(vkDeviceWaitIdle, device_idle),
        ICD_COMMAND(vkCreateSwapchainKHR, create_swapchain),
        ICD_COMMAND(vkDestroySwapchainKHR, icd::nothing),
        ICD_COMMAND(vkAcquireNextImageKHR, acquire),
        ICD_COMMAND(vkAcquireNextImage2KHR, acquire2),
        ICD_COMMAND(vkQueuePresentKHR, present),
    };
}

} // namespace scripted
