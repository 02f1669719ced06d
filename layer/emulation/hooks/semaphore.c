/* Semaphores come and go, and the host reads and sets a timeline's value. */
#include "emulation/base/pnext.h"
#include "emulation/hooks/capabilities.h"
#include "emulation/hooks/external.h"
#include "emulation/hooks/hooks.h"

static VkResult create_driver_semaphore(const Device *device, VkSemaphoreCreateInfo info,
                                        bool driver_exports, const VkAllocationCallbacks *allocator,
                                        VkSemaphore *semaphore)
{
    Scratch scratch = {0};
    if (!driver_exports) {
        pnext_remove(&scratch, &info.pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
        pnext_remove(&scratch, &info.pNext,
                     VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR);
    }
    VkResult result = scratch.result;
    if (result == VK_SUCCESS)
        result =
            device->chain.next.CreateSemaphore(device->chain.handle, &info, allocator, semaphore);
    scratch_free(&scratch);
    return result;
}

static VkResult give_first_payload(const Device *device, Object *object,
                                   const VkSemaphoreCreateInfo *info,
                                   VkExternalFenceHandleTypeFlags types)
{
    object->permanent = payload_create(object->kind, types);
    if (!object->permanent)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (object->kind == KIND_TIMELINE_SEMAPHORE) {
        const VkSemaphoreTypeCreateInfo *type =
            chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
        payload_finish((SignalPoint){object->permanent, type->initialValue});
    }
    return external_prepare_payload(device, object->permanent, info->pNext);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_CreateSemaphore(VkDevice handle,
                                                       const VkSemaphoreCreateInfo *info,
                                                       const VkAllocationCallbacks *allocator,
                                                       VkSemaphore *semaphore)
{
    Device *device = device_of(handle);
    PayloadKind kind = semaphore_kind(info->pNext);
    const VkExportSemaphoreCreateInfo *export =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
    VkExternalSemaphoreHandleTypeFlags wanted = export ? export->handleTypes : 0;
    bool emulated = wanted & semaphore_types(kind) & ~device->driver_semaphore_types[kind];
    VkResult result = create_driver_semaphore(device, *info, !emulated, allocator, semaphore);
    if (result != VK_SUCCESS)
        return result;

    emulation_lock();
    Object *object = object_add(&device->semaphores, HANDLE_BITS(*semaphore), kind);
    if (!object)
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    else if (emulated)
        result = give_first_payload(device, object, info, as_fence_types(wanted));
    else
        object->driver_shares = wanted != 0;
    emulation_unlock();
    if (result != VK_SUCCESS) {
        emulate_DestroySemaphore(handle, *semaphore, allocator);
        *semaphore = VK_NULL_HANDLE;
    }
    return result;
}

VKAPI_ATTR void VKAPI_CALL emulate_DestroySemaphore(VkDevice handle, VkSemaphore semaphore,
                                                    const VkAllocationCallbacks *allocator)
{
    Device *device = device_of(handle);
    emulation_lock();
    object_forget(&device->semaphores, HANDLE_BITS(semaphore));
    emulation_unlock();
    device->chain.next.DestroySemaphore(handle, semaphore, allocator);
}

static VkResult signal_from_host(Device *device, PFN_vkSignalSemaphore next,
                                 const VkSemaphoreSignalInfo *info)
{
    emulation_lock();
    Payload *payload = timeline_payload(device, info->semaphore);
    if (payload) {
        payload_finish((SignalPoint){payload, info->value});
        signals_settle(&device->signals);
    }
    emulation_unlock();
    return payload ? VK_SUCCESS : next(device->chain.handle, info);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_SignalSemaphore(VkDevice handle,
                                                       const VkSemaphoreSignalInfo *info)
{
    Device *device = device_of(handle);
    return signal_from_host(device, device->chain.next.SignalSemaphore, info);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_SignalSemaphoreKHR(VkDevice handle,
                                                          const VkSemaphoreSignalInfo *info)
{
    Device *device = device_of(handle);
    return signal_from_host(device, device->chain.next.SignalSemaphoreKHR, info);
}

static VkResult read_value(Device *device, PFN_vkGetSemaphoreCounterValue next,
                           VkSemaphore semaphore, uint64_t *value)
{
    signals_poll_during_exit(&device->signals);
    emulation_lock();
    Payload *payload = timeline_payload(device, semaphore);
    if (payload) {
        signals_settle(&device->signals);
        payload_finish_abandoned((SignalPoint){payload, UINT64_MAX});
        *value = payload->state->timeline.value;
    }
    emulation_unlock();
    if (payload)
        return device->signals.lost ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
    return signals_observed(&device->signals, next(device->chain.handle, semaphore, value));
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_GetSemaphoreCounterValue(VkDevice handle,
                                                                VkSemaphore semaphore,
                                                                uint64_t *value)
{
    Device *device = device_of(handle);
    return read_value(device, device->chain.next.GetSemaphoreCounterValue, semaphore, value);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_GetSemaphoreCounterValueKHR(VkDevice handle,
                                                                   VkSemaphore semaphore,
                                                                   uint64_t *value)
{
    Device *device = device_of(handle);
    return read_value(device, device->chain.next.GetSemaphoreCounterValueKHR, semaphore, value);
}
