#include "emulation/handles.h"

#include "emulation/capabilities.h"

Payload *handles_exportable(const Device *device, VkFence fence,
                            VkExternalFenceHandleTypeFlags type)
{
    Payload *payload = fence_payload(&device->fences, fence);
    if (!payload || !capabilities_support(device->settings, type) ||
        !(payload->export_types & type))
        return NULL;
    return payload->imported_as & ~device->settings->export_from_imported_handle_types ? NULL
                                                                                       : payload;
}

Payload *handles_begin_import(const Device *device, VkFence fence,
                              VkExternalFenceHandleTypeFlags type, VkResult *result)
{
    *result = VK_ERROR_INVALID_EXTERNAL_HANDLE;
    if (!fence || !capabilities_support(device->settings, type))
        return NULL;
    Payload *payload = payload_create(EMULATED_TYPES, false);
    *result = payload ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (payload)
        payload->imported_as = type;
    return payload;
}

VkResult handles_attach(Device *device, VkFence fence, Payload *payload, VkFenceImportFlags flags)
{
    bool temporary = flags & VK_FENCE_IMPORT_TEMPORARY_BIT;
    return fence_attach(&device->fences, fence, payload, temporary) ? VK_SUCCESS
                                                                    : VK_ERROR_OUT_OF_HOST_MEMORY;
}
