/* Swapchains: acquires, presents and present waits. A handle that the driver never made stands for
 * a swapchain of one image. */
#include "present_wait2.h"
#include "state.h"

#include <utility>

namespace scripted
{
namespace
{

VKAPI_ATTR VkResult VKAPI_CALL create_swapchain(VkDevice device,
                                                const VkSwapchainCreateInfoKHR *info,
                                                const VkAllocationCallbacks *,
                                                VkSwapchainKHR *handle)
{
    const Call call("vkCreateSwapchainKHR", from(device));
    if (call.result != VK_SUCCESS)
        return call.result;
    *handle = state().new_handle<VkSwapchainKHR>();
    state().swapchains[*handle].images.resize(std::max(info->minImageCount, 1U));
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL destroy_swapchain(VkDevice device, VkSwapchainKHR handle,
                                             const VkAllocationCallbacks *)
{
    const Call call("vkDestroySwapchainKHR", from(device));
    state().swapchains.erase(handle);
}

VKAPI_ATTR VkResult VKAPI_CALL swapchain_images(VkDevice device, VkSwapchainKHR handle,
                                                uint32_t *count, VkImage *out)
{
    const Call call("vkGetSwapchainImagesKHR", from(device));
    if (call.result != VK_SUCCESS)
        return call.result;
    std::vector<VkImage> images(state().swapchains[handle].images.size());
    for (size_t i = 0; i < images.size(); i++)
        images[i] = icd::to_handle<VkImage>((uintptr_t)handle + 1 + i);
    return icd::enumerate(images, count, out);
}

uint32_t take_image(Swapchain &swapchain)
{
    const auto count = static_cast<uint32_t>(swapchain.images.size());
    const bool chosen = std::exchange(swapchain.next_is_chosen, false);
    uint32_t index = swapchain.next_image % count;
    for (uint32_t tried = 0; !chosen && tried < count && swapchain.images[index].held; tried++)
        index = (index + 1) % count;
    swapchain.next_image = index + 1;
    swapchain.images[index].held = true;
    return index;
}

VkResult acquire_image(const char *command, VkDevice device, const VkAcquireNextImageInfoKHR &info,
                       uint32_t *index)
{
    Call call(command, from(device));
    Fence *fence = info.fence ? call.fence(info.fence) : nullptr;
    Semaphore *semaphore = info.semaphore ? call.semaphore(info.semaphore) : nullptr;
    if (call.failed_or_lost())
        return call.result;
    Swapchain &swapchain = state().swapchains[info.swapchain];
    *index = take_image(swapchain);
    Operation operation;
    operation.after = swapchain.images[*index].last_present;
    if (semaphore) {
        semaphore->import(new_semaphore_payload({}), true);
        operation.signals.push_back(semaphore->next_signal(0));
        semaphore->own_signal.reset(); /* idle does not wait for it, yet programs then destroy it */
    }
    if (fence) {
        fence->import(new_payload(), true);
        fence->signal_on(from(device)->acquires, operation);
    } else {
        from(device)->acquires.push(operation);
    }
    return call.result;
}

VKAPI_ATTR VkResult VKAPI_CALL acquire(VkDevice device, VkSwapchainKHR swapchain, uint64_t timeout,
                                       VkSemaphore semaphore, VkFence fence, uint32_t *index)
{
    return acquire_image("vkAcquireNextImageKHR", device,
                         {{}, nullptr, swapchain, timeout, semaphore, fence, 1}, index);
}

VKAPI_ATTR VkResult VKAPI_CALL acquire2(VkDevice device, const VkAcquireNextImageInfoKHR *info,
                                        uint32_t *index)
{
    return acquire_image("vkAcquireNextImage2KHR", device, *info, index);
}

VKAPI_ATTR VkResult VKAPI_CALL release_images(VkDevice device,
                                              const VkReleaseSwapchainImagesInfoEXT *info)
{
    const Call call("vkReleaseSwapchainImagesEXT", from(device));
    for (uint32_t i = 0; i < info->imageIndexCount && call.result == VK_SUCCESS; i++)
        state().swapchains[info->swapchain].images.at(info->pImageIndices[i]).held = false;
    return call.result;
}

/* The presentation engine's refusals, after which the present still counts as queued. */
bool is_rejection(VkResult result)
{
    constexpr int present_timing_queue_full = -1000208000; /* newer than the oldest headers */
    return result == VK_ERROR_OUT_OF_DATE_KHR || result == VK_ERROR_SURFACE_LOST_KHR ||
           result == VK_ERROR_FULL_SCREEN_EXCLUSIVE_MODE_LOST_EXT ||
           static_cast<int>(result) == present_timing_queue_full;
}

void record_present(const VkPresentInfoKHR &info, uint32_t i, const SignalRef &signal)
{
    Swapchain &swapchain = state().swapchains[info.pSwapchains[i]];
    if (info.pImageIndices[i] < swapchain.images.size())
        swapchain.images[info.pImageIndices[i]] = {false, signal};
    const auto *ids =
        icd::find_structure<VkPresentIdKHR>(info.pNext, VK_STRUCTURE_TYPE_PRESENT_ID_KHR);
    if (!ids)
        ids = icd::find_structure<VkPresentIdKHR>(info.pNext, present_id2_type);
    if (!ids || !ids->pPresentIds || !ids->pPresentIds[i])
        return;
    auto &by_id = swapchain.presents_by_id;
    while (by_id.size() > 1 && by_id.begin()->second->done() &&
           std::next(by_id.begin())->second->done())
        by_id.erase(by_id.begin());
    by_id[ids->pPresentIds[i]] = signal;
}

VKAPI_ATTR VkResult VKAPI_CALL present(VkQueue queue, const VkPresentInfoKHR *info)
{
    Call call("vkQueuePresentKHR", from(queue)->device);
    std::vector<Semaphore *> semaphores(info->waitSemaphoreCount);
    for (uint32_t i = 0; i < info->waitSemaphoreCount; i++)
        semaphores[i] = call.semaphore(info->pWaitSemaphores[i]);
    const bool queued = !call.failed_or_lost() || is_rejection(call.result);
    if (info->pResults)
        std::fill_n(info->pResults, info->swapchainCount, call.result);
    if (!queued)
        return call.result;

    Operation operation;
    for (Semaphore *semaphore : semaphores)
        operation.waits.push_back(semaphore->next_wait(0));
    const SignalRef signal = from(queue)->presents.push_signal(operation);
    for (uint32_t i = 0; i < info->swapchainCount; i++)
        record_present(*info, i, signal);
    const auto *fences = icd::find_structure<VkSwapchainPresentFenceInfoEXT>(
        info->pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
    for (uint32_t i = 0; fences && i < fences->swapchainCount; i++) {
        if (Fence *fence = fences->pFences[i] ? call.fence(fences->pFences[i]) : nullptr) {
            fence->expect_idle();
            fence->own_signal = fence->payload()->signal = signal;
        }
    }
    return call.result;
}

VKAPI_ATTR VkResult VKAPI_CALL wait_for_present(VkDevice device, VkSwapchainKHR handle, uint64_t id,
                                                uint64_t timeout)
{
    return Call("vkWaitForPresentKHR", from(device)).wait(timeout, [&](bool may_complete) {
        const auto &by_id = state().swapchains[handle].presents_by_id;
        const auto first = by_id.lower_bound(id);
        if (first == by_id.end())
            return false;
        return may_complete ? WorkList::complete(*first->second) : first->second->done();
    });
}

VKAPI_ATTR VkResult VKAPI_CALL wait_for_present2(VkDevice device, VkSwapchainKHR handle,
                                                 const PresentWait2Info *info)
{
    return wait_for_present(device, handle, info->id, info->timeout);
}

} // namespace

icd::Commands swapchain_commands()
{
    return {
        ICD_COMMAND(vkCreateSwapchainKHR, create_swapchain),
        ICD_COMMAND(vkDestroySwapchainKHR, destroy_swapchain),
        ICD_COMMAND(vkGetSwapchainImagesKHR, swapchain_images),
        ICD_COMMAND(vkAcquireNextImageKHR, acquire),
        ICD_COMMAND(vkAcquireNextImage2KHR, acquire2),
        ICD_COMMAND(vkReleaseSwapchainImagesEXT, release_images),
        ICD_COMMAND(vkQueuePresentKHR, present),
        ICD_COMMAND(vkWaitForPresentKHR, wait_for_present),
        {"vkWaitForPresent2KHR", reinterpret_cast<PFN_vkVoidFunction>(wait_for_present2)},
    };
}

} // namespace scripted
