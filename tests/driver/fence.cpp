/* The host's commands on fences, and its poll of an event. */
#include "state.h"

#include <utility>

namespace scripted
{
namespace
{

Fence &new_fence(VkDevice device, VkFence *handle)
{
    VkFence reusable = std::exchange(state().last_destroyed, VkFence{});
    *handle = options().reuse_handles && reusable ? reusable : state().new_handle<VkFence>();
    Fence &fence = state().fences[*handle];
    fence.device = from(device);
    fence.permanent.set(new_payload());
    return fence;
}

VKAPI_ATTR VkResult VKAPI_CALL create_fence(VkDevice device, const VkFenceCreateInfo *info,
                                            const VkAllocationCallbacks *, VkFence *handle)
{
    const Call call("vkCreateFence", from(device));
    if (call.result != VK_SUCCESS)
        return call.result;
    Payload &payload = *new_fence(device, handle).payload();
    if (info->flags & VK_FENCE_CREATE_SIGNALED_BIT)
        payload.signal = done_signal();
    payload_created(payload, info->pNext);
    return VK_SUCCESS;
}

VkResult create_event_fence(const char *command, VkDevice device, VkFence *handle)
{
    const Call call(command, from(device));
    if (call.result == VK_SUCCESS)
        new_fence(device, handle).payload()->signal = from(device)->events.push_signal();
    return call.result;
}

VKAPI_ATTR VkResult VKAPI_CALL device_event(VkDevice device, const VkDeviceEventInfoEXT *,
                                            const VkAllocationCallbacks *, VkFence *handle)
{
    return create_event_fence("vkRegisterDeviceEventEXT", device, handle);
}

VKAPI_ATTR VkResult VKAPI_CALL display_event(VkDevice device, VkDisplayKHR,
                                             const VkDisplayEventInfoEXT *,
                                             const VkAllocationCallbacks *, VkFence *handle)
{
    return create_event_fence("vkRegisterDisplayEventEXT", device, handle);
}

VKAPI_ATTR void VKAPI_CALL destroy_fence(VkDevice device, VkFence handle,
                                         const VkAllocationCallbacks *)
{
    Call call("vkDestroyFence", from(device));
    Fence *fence = handle ? call.fence(handle) : nullptr;
    if (!fence)
        return;
    fence->expect_idle();
    state().fences.erase(handle);
    state().last_destroyed = handle;
}

VKAPI_ATTR VkResult VKAPI_CALL reset_fences(VkDevice device, uint32_t count, const VkFence *handles)
{
    Call call("vkResetFences", from(device));
    for (uint32_t i = 0; i < count && call.result == VK_SUCCESS; i++) {
        if (Fence *fence = call.fence(handles[i])) {
            fence->expect_idle();
            fence->temporary.set(nullptr);
            fence->payload()->signal = nullptr;
        }
    }
    return call.result;
}

VKAPI_ATTR VkResult VKAPI_CALL fence_status(VkDevice device, VkFence handle)
{
    Call call("vkGetFenceStatus", from(device));
    const Fence *fence = call.fence(handle);
    if (!fence || call.failed_or_lost())
        return call.result;
    return fence->payload()->signaled() ? VK_SUCCESS : VK_NOT_READY;
}

VKAPI_ATTR VkResult VKAPI_CALL wait_for_fences(VkDevice device, uint32_t count,
                                               const VkFence *handles, VkBool32 all,
                                               uint64_t timeout)
{
    Call call("vkWaitForFences", from(device));
    std::vector<PayloadRef> payloads;
    for (uint32_t i = 0; i < count; i++) {
        if (const Fence *fence = call.fence(handles[i]))
            payloads.push_back(fence->payload());
    }
    const auto satisfied = [&] {
        const auto signaled = [](const PayloadRef &payload) { return payload->signaled(); };
        return all ? std::all_of(payloads.begin(), payloads.end(), signaled)
                   : std::any_of(payloads.begin(), payloads.end(), signaled);
    };
    return call.wait(timeout, [&](bool may_complete) {
        for (const PayloadRef &payload : payloads) {
            if (may_complete && payload->signal && (all || !satisfied()))
                WorkList::complete(*payload->signal);
        }
        return satisfied();
    });
}

VKAPI_ATTR VkResult VKAPI_CALL event_status(VkDevice device, VkEvent)
{
    Call call("vkGetEventStatus", from(device));
    return call.failed_or_lost() ? call.result : VK_EVENT_SET;
}

} // namespace

icd::Commands fence_commands()
{
    return {
        ICD_COMMAND(vkCreateFence, create_fence),
        ICD_COMMAND(vkRegisterDeviceEventEXT, device_event),
        ICD_COMMAND(vkRegisterDisplayEventEXT, display_event),
        ICD_COMMAND(vkDestroyFence, destroy_fence),
        ICD_COMMAND(vkResetFences, reset_fences),
        ICD_COMMAND(vkGetEventStatus, event_status),
        ICD_COMMAND(vkGetFenceStatus, fence_status),
        ICD_COMMAND(vkWaitForFences, wait_for_fences),
    };
}

} // namespace scripted
