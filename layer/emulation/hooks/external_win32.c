/* VK_KHR_external_fence_win32. */
#include "emulation/handles/handles.h"
#include "emulation/hooks/external.h"
#include "emulation/hooks/hooks.h"

void external_prepare_process(void) {}

/* The section is made with the fence, while the name and attributes are at hand. */
VkResult external_prepare_payload(const Device *device, Payload *payload, const void *chain)
{
    const VkExportFenceWin32HandleInfoKHR *info = NULL;
    if (payload->export_types & VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT)
        info = chain_find_structure(chain, VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR);
    bool kmt = payload->export_types & VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
    VkResult result = sharing_create(&payload->sharing, info, kmt);
    if (result == VK_SUCCESS)
        payload_fill_page(payload, &device->uuids);
    if (result == VK_ERROR_INITIALIZATION_FAILED)
        print_warning(
            NULL,
            "vkCreateFence(): the name in VkExportFenceWin32HandleInfoKHR is taken, malformed or too long, or its pAttributes were refused.");
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_GetFenceWin32HandleKHR(
    VkDevice handle, const VkFenceGetWin32HandleInfoKHR *info, HANDLE *exported)
{
    Device *device = device_of(handle);
    VkResult result = VK_SUCCESS;
    emulation_lock();
    Payload *payload = handles_exportable(
        device, object_find(&device->fences, HANDLE_BITS(info->fence)), info->handleType);
    if (!payload)
        result = VK_ERROR_INVALID_EXTERNAL_HANDLE;
    else if (info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT)
        result = sharing_export_handle(&payload->sharing, exported);
    else
        *exported = ULongToHandle(payload->sharing.kmt_value);
    emulation_unlock();
    return result;
}

static VkResult open_sharing(Sharing *sharing, const VkImportFenceWin32HandleInfoKHR *info)
{
    if (info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT)
        return sharing_open_kmt(sharing, info->handle);
    if (info->handle)
        return sharing_open_handle(sharing, info->handle);
    return info->name ? sharing_open_name(sharing, info->name) : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

VKAPI_ATTR VkResult VKAPI_CALL
emulate_ImportFenceWin32HandleKHR(VkDevice handle, const VkImportFenceWin32HandleInfoKHR *info)
{
    Device *device = device_of(handle);
    VkResult result;
    emulation_lock();
    Payload *payload = handles_begin_import(device, KIND_FENCE, HANDLE_BITS(info->fence),
                                            info->handleType, &result);
    if (payload)
        result = open_sharing(&payload->sharing, info);
    if (result == VK_SUCCESS)
        result = payload_adopt_page(payload, &device->uuids, info->handleType);
    if (result == VK_SUCCESS)
        result = handles_attach(device, HANDLE_BITS(info->fence), payload,
                                info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT);
    payload_release(payload);
    emulation_unlock();
    return result;
}
