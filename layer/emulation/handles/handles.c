#include "emulation/handles/handles.h"

#include "emulation/handles/types.h"

Payload *handles_exportable(const Device *device, const Object *object,
                            VkExternalFenceHandleTypeFlags type)
{
    Payload *payload = object_payload(object);
    if (!payload || !type_is_supported(device->settings, payload->kind, type) ||
        !(payload->export_types & type))
        return NULL;
    bool refused = payload->kind == KIND_FENCE &&
                   (payload->imported_as & ~device->settings->export_from_imported_handle_types);
    return refused ? NULL : payload;
}

Payload *handles_begin_import(const Device *device, PayloadKind kind, uint64_t handle,
                              VkExternalFenceHandleTypeFlags type, bool temporary, VkResult *result)
{
    *result = VK_ERROR_INVALID_EXTERNAL_HANDLE;
    bool permanence_fits = temporary ? kind != KIND_TIMELINE_SEMAPHORE
                                     : type != VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
    if (!handle || !permanence_fits || !type_is_supported(device->settings, kind, type))
        return NULL;
    Payload *payload = payload_create(kind, EMULATED_TYPES);
    *result = payload ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (payload)
        payload->imported_as = type;
    return payload;
}

VkResult handles_attach(Device *device, uint64_t handle, Payload *payload, bool temporary)
{
    ObjectTable *table = payload->kind == KIND_FENCE ? &device->fences : &device->semaphores;
    Object *object = object_add(table, handle, payload->kind);
    if (!object)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (object->kind == KIND_FENCE)
        signals_forget_fence(&device->signals, HANDLE_FROM_BITS(VkFence, handle));
    object_attach(object, payload, temporary);
    return VK_SUCCESS;
}
