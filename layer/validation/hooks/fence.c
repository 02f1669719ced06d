/* Making, resetting and destroying fences. */
#include "hooks/hooks.h"
#include "hooks/skip.h"
#include "origin/identity.h"
#include "progress/graph.h"
#include "vuids/create.h"
#include "vuids/event.h"
#include "vuids/lifetime.h"
#include "vuids/long_wait.h"
#include "vuids/threads.h"

VKAPI_ATTR VkResult VKAPI_CALL hook_CreateFence(VkDevice device, const VkFenceCreateInfo *info,
                                                const VkAllocationCallbacks *allocator,
                                                VkFence *out)
{
    Call call;
    Creation creation;
    if (!check_device(&call, COMMAND_CREATE_FENCE, device))
        return SKIPPED;
    check_create_fence(&call, info, allocator, out, &creation);
    if (call.skip)
        return SKIP(&call, CreateFence, device, info, allocator, out);
    if (creation.name)
        sync_claim_name(&creation);
    VkResult result = call.device->chain.next.CreateFence(device, info, allocator, out);
    if (result != VK_SUCCESS)
        return result;
    fence_created(call.device, *out, &creation);
    /* Peers need no export to share it. */
    if (creation.name)
        graph_share(call.device,
                    (Holding){.kind = HOLDING_FENCE,
                              .handle = HANDLE_BITS(*out),
                              .identity = exporter_identity(call.device->launcher.process,
                                                            KIND_FENCE, HANDLE_BITS(*out))});
    return result;
}

static VkResult record_event_fence(const Call *call, VkResult result,
                                   const VkAllocationCallbacks *allocator, const VkFence *out)
{
    if (result == VK_SUCCESS)
        fence_created(call->device, *out,
                      &(Creation){.command = call->command,
                                  .signal = SIGNAL_PENDING_OR_DONE,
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
        return SKIP(&call, RegisterDeviceEventEXT, device, info, allocator, out);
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
    check_event_display(&call, display);
    if (call.skip)
        return SKIP(&call, RegisterDisplayEventEXT, device, display, info, allocator, out);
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
    if (call.skip) {
        (void)SKIP(&call, DestroyFence, device, fence, allocator);
        return;
    }
    /* The mark is not taken back, since the record's next fence starts without any. */
    fence_enter(&call, call.fence, 0, fence_caller(COMMAND_DESTROY_FENCE));
    if (call.fence) {
        long_wait_forget(call.device, call.fence);
        fence_destroyed(call.device, call.fence);
    }
    call.device->chain.next.DestroyFence(device, fence, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_ResetFences(VkDevice device, uint32_t count,
                                                const VkFence *fences)
{
    Call call;
    if (!check_device(&call, COMMAND_RESET, device) || !check_fence_array(&call, count, fences))
        return SKIP(&call, ResetFences, device, count, fences);
    for (uint32_t i = 0; i < count; i++) {
        if (check_fence(&call, fences[i], i))
            check_finished(&call);
    }
    if (call.skip)
        return SKIP(&call, ResetFences, device, count, fences);

    const uint64_t caller = fence_caller(COMMAND_RESET);
    for (uint32_t i = 0; i < count; i++)
        fence_enter(&call, array_fence(&call, fences, i), i, caller);
    VkResult result = call.device->chain.next.ResetFences(device, count, fences);
    for (uint32_t i = 0; i < count; i++) {
        Fence *fence = array_fence(&call, fences, i);
        fence_leave(fence, caller);
        if (!fence || result != VK_SUCCESS)
            continue;
        long_wait_forget(call.device, fence);
        fence_was_reset(call.device, fence,
                        call.reported && !progress_was_seen(call.device, fence));
    }
    return device_note_result(call.device, result);
}
