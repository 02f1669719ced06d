/* Making, waiting for, resetting and destroying fences. */
#include "hooks/hooks.h"
#include "vuids/create.h"
#include "vuids/lifetime.h"

VKAPI_ATTR VkResult VKAPI_CALL hook_CreateFence(VkDevice device, const VkFenceCreateInfo *info,
                                                const VkAllocationCallbacks *allocator,
                                                VkFence *out)
{
    Call call;
    FenceCreation creation;
    if (!check_device(&call, COMMAND_CREATE_FENCE, device))
        return SKIPPED;
    check_create_fence(&call, info, allocator, out, &creation);
    if (call.skip)
        return SKIPPED;
    VkResult result = call.device->chain.next.CreateFence(device, info, allocator, out);
    if (result == VK_SUCCESS)
        fence_created(call.device, *out, &creation);
    return result;
}

static VkResult record_event_fence(const Call *call, VkResult result,
                                   const VkAllocationCallbacks *allocator, const VkFence *out)
{
    if (result == VK_SUCCESS)
        fence_created(call->device, *out,
                      &(FenceCreation){.command = call->command,
                                       .signal = SIGNAL_GIVEN,
                                       .has_allocator = allocator != NULL});
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_RegisterDeviceEventEXT(VkDevice device,
                                                           const VkDeviceEventInfoEXT *info,
                                                           const VkAllocationCallbacks *allocator,
                                                           VkFence *out)
{
    Call call;
    if (!check_device(&call, COMMAND_REGISTER_DEVICE_EVENT, device))
        return SKIPPED;
    check_event_fence(&call, info, allocator, out);
    if (call.skip)
        return SKIPPED;
    VkResult result = call.device->chain.next.RegisterDeviceEventEXT(device, info, allocator, out);
    return record_event_fence(&call, result, allocator, out);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_RegisterDisplayEventEXT(VkDevice device, VkDisplayKHR display,
                                                            const VkDisplayEventInfoEXT *info,
                                                            const VkAllocationCallbacks *allocator,
                                                            VkFence *out)
{
    Call call;
    if (!check_device(&call, COMMAND_REGISTER_DISPLAY_EVENT, device))
        return SKIPPED;
    check_event_fence(&call, info, allocator, out);
    if (call.skip)
        return SKIPPED;
    VkResult result =
        call.device->chain.next.RegisterDisplayEventEXT(device, display, info, allocator, out);
    return record_event_fence(&call, result, allocator, out);
}

VKAPI_ATTR void VKAPI_CALL hook_DestroyFence(VkDevice device, VkFence fence,
                                             const VkAllocationCallbacks *allocator)
{
    Call call;
    if (!check_device(&call, COMMAND_DESTROY_FENCE, device))
        return;
    if (fence && check_fence(&call, fence, 0))
        check_destroy(&call, allocator);
    if (call.skip)
        return;
    if (call.fence)
        fence_destroyed(call.device, call.fence);
    call.device->chain.next.DestroyFence(device, fence, allocator);
}

/* After an array's checks the call still holds its last fence, which is often its only one. */
static inline Fence *element(const Call *call, const VkFence *fences, uint32_t index)
{
    return index == call->index ? call->fence
                                : fence_table_find(&call->device->fences, fences[index]);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_ResetFences(VkDevice device, uint32_t count,
                                                const VkFence *fences)
{
    Call call;
    if (!check_device(&call, COMMAND_RESET, device) || !check_fence_array(&call, count, fences))
        return SKIPPED;
    for (uint32_t i = 0; i < count; i++) {
        if (check_fence(&call, fences[i], i))
            check_finished(&call);
    }
    if (call.skip)
        return SKIPPED;

    VkResult result = call.device->chain.next.ResetFences(device, count, fences);
    for (uint32_t i = 0; result == VK_SUCCESS && i < count; i++) {
        Fence *fence = element(&call, fences, i);
        if (fence)
            fence_was_reset(call.device, fence, call.reported);
    }
    return device_note_result(call.device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetFenceStatus(VkDevice device, VkFence fence)
{
    Call call;
    if (!check_device(&call, COMMAND_GET_STATUS, device))
        return SKIPPED;
    check_fence(&call, fence, 0);
    if (call.skip)
        return SKIPPED;
    VkResult result = call.device->chain.next.GetFenceStatus(device, fence);
    if (result == VK_SUCCESS && call.fence)
        fence_seen_signaled(call.device, call.fence, COMMAND_GET_STATUS);
    return device_note_result(call.device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_WaitForFences(VkDevice device, uint32_t count,
                                                  const VkFence *fences, VkBool32 wait_all,
                                                  uint64_t timeout)
{
    Call call;
    if (!check_device(&call, COMMAND_WAIT, device) || !check_fence_array(&call, count, fences))
        return SKIPPED;
    for (uint32_t i = 0; i < count; i++)
        check_fence(&call, fences[i], i);
    if (call.skip)
        return SKIPPED;

    VkResult result =
        call.device->chain.next.WaitForFences(device, count, fences, wait_all, timeout);
    for (uint32_t i = 0; result == VK_SUCCESS && i < count; i++) {
        Fence *fence = element(&call, fences, i);
        if (fence && (wait_all || count == 1))
            fence_seen_signaled(call.device, fence, COMMAND_WAIT);
        else if (fence)
            fence_learn(call.device, fence, KNOWLEDGE_OUT_OF_SIGHT);
    }
    return device_note_result(call.device, result);
}
