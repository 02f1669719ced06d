/* Fences come and go. */
#include "emulation/base/pnext.h"
#include "emulation/handles/handles.h"
#include "emulation/hooks/external.h"
#include "emulation/hooks/hooks.h"

static VkResult create_driver_fence(const Device *device, VkFenceCreateInfo info,
                                    const VkAllocationCallbacks *allocator, VkFence *fence)
{
    Scratch scratch = {0};
    pnext_remove(&scratch, &info.pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO);
    pnext_remove(&scratch, &info.pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR);
    VkResult result = scratch.result;
    if (result == VK_SUCCESS)
        result = device->chain.next.CreateFence(device->chain.handle, &info, allocator, fence);
    scratch_free(&scratch);
    return result;
}

static VkResult attach_first_payload(Device *device, const VkFenceCreateInfo *info,
                                     VkExternalFenceHandleTypeFlags types, VkFence fence)
{
    Payload *payload = payload_create(KIND_FENCE, types);
    if (!payload)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (info->flags & VK_FENCE_CREATE_SIGNALED_BIT)
        payload_finish(payload_arm(payload, 0));
    VkResult result = external_prepare_payload(device, payload, info->pNext);
    if (result == VK_SUCCESS)
        result = handles_attach(device, HANDLE_BITS(fence), payload, false);
    payload_release(payload);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_CreateFence(VkDevice handle, const VkFenceCreateInfo *info,
                                                   const VkAllocationCallbacks *allocator,
                                                   VkFence *fence)
{
    Device *device = device_of(handle);
    const VkExportFenceCreateInfo *export =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO);
    VkExternalFenceHandleTypeFlags types =
        export ? export->handleTypes & device->settings->handle_types : 0;
    VkResult result = create_driver_fence(device, *info, allocator, fence);
    if (result != VK_SUCCESS || !types)
        return result;
    emulation_lock();
    result = attach_first_payload(device, info, types, *fence);
    emulation_unlock();
    if (result != VK_SUCCESS) {
        device->chain.next.DestroyFence(handle, *fence, allocator);
        *fence = VK_NULL_HANDLE;
    }
    return result;
}

static void forget_submits(Signals *signals, uint32_t count, const VkFence *fences)
{
    if (!signals->pending)
        return;
    emulation_lock();
    for (uint32_t i = 0; i < count; i++)
        signals_forget_fence(signals, fences[i]);
    emulation_unlock();
}

VKAPI_ATTR void VKAPI_CALL emulate_DestroyFence(VkDevice handle, VkFence fence,
                                                const VkAllocationCallbacks *allocator)
{
    Device *device = device_of(handle);
    forget_submits(&device->signals, 1, &fence);
    if (device->fences.count) {
        emulation_lock();
        object_forget(&device->fences, HANDLE_BITS(fence));
        emulation_unlock();
    }
    device->chain.next.DestroyFence(handle, fence, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_ResetFences(VkDevice handle, uint32_t count,
                                                   const VkFence *fences)
{
    Device *device = device_of(handle);
    forget_submits(&device->signals, count, fences);
    VkResult result = device->chain.next.ResetFences(handle, count, fences);
    if (result != VK_SUCCESS || !device->fences.count)
        return result;
    emulation_lock();
    for (uint32_t i = 0; i < count; i++) {
        Object *object = object_find(&device->fences, HANDLE_BITS(fences[i]));
        if (object)
            object_unsignal(object);
    }
    emulation_unlock();
    return VK_SUCCESS;
}
