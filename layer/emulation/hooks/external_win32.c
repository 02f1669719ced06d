/* VK_KHR_external_fence_win32 and VK_KHR_external_semaphore_win32. */
#include "emulation/handles/handles.h"
#include "emulation/handles/types.h"
#include "emulation/hooks/external.h"
#include "emulation/hooks/hooks.h"

void external_prepare_process(void) {}

static SectionOptions section_options(const Payload *payload, const void *chain)
{
    if (!(payload->export_types & VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT))
        return (SectionOptions){0};
    if (payload->kind == KIND_FENCE) {
        const VkExportFenceWin32HandleInfoKHR *info =
            chain_find_structure(chain, VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR);
        return info ? (SectionOptions){info->pAttributes, info->dwAccess, info->name}
                    : (SectionOptions){0};
    }
    const VkExportSemaphoreWin32HandleInfoKHR *info =
        chain_find_structure(chain, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR);
    return info ? (SectionOptions){info->pAttributes, info->dwAccess, info->name}
                : (SectionOptions){0};
}

/* The section is made with the object, while the name and attributes are at hand. */
VkResult external_prepare_payload(const Device *device, Payload *payload, const void *chain)
{
    bool kmt = payload->export_types & VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
    VkResult result = sharing_create(&payload->sharing, section_options(payload, chain), kmt);
    if (result == VK_SUCCESS)
        payload_fill_page(payload, &device->uuids);
    if (result == VK_ERROR_INITIALIZATION_FAILED)
        print_warning(
            NULL,
            payload->kind == KIND_FENCE
                ? "vkCreateFence(): the name in VkExportFenceWin32HandleInfoKHR is taken, malformed or too long, or its pAttributes were refused."
                : "vkCreateSemaphore(): the name in VkExportSemaphoreWin32HandleInfoKHR is taken, malformed or too long, or its pAttributes were refused.");
    return result;
}

static VkResult export_handle(const Device *device, const Object *object,
                              VkExternalFenceHandleTypeFlags type, HANDLE *exported)
{
    Payload *payload = handles_exportable(device, object, type);
    if (!payload)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    if (type == VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT)
        return sharing_export_handle(&payload->sharing, exported);
    *exported = ULongToHandle(payload->sharing.kmt_value);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_GetFenceWin32HandleKHR(
    VkDevice handle, const VkFenceGetWin32HandleInfoKHR *info, HANDLE *exported)
{
    Device *device = device_of(handle);
    emulation_lock();
    VkResult result = export_handle(device, object_find(&device->fences, HANDLE_BITS(info->fence)),
                                    info->handleType, exported);
    emulation_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_GetSemaphoreWin32HandleKHR(
    VkDevice handle, const VkSemaphoreGetWin32HandleInfoKHR *info, HANDLE *exported)
{
    Device *device = device_of(handle);
    emulation_lock();
    const Object *object = object_find(&device->semaphores, HANDLE_BITS(info->semaphore));
    bool is_drivers = !object_payload(object) && driver_has_type(device, object, info->handleType);
    VkResult result = VK_SUCCESS;
    if (!is_drivers)
        result = export_handle(device, object, as_fence_type(info->handleType), exported);
    emulation_unlock();
    return is_drivers ? device->chain.next.GetSemaphoreWin32HandleKHR(handle, info, exported)
                      : result;
}

typedef struct HandleImport {
    PayloadKind kind;
    uint64_t object;
    VkExternalFenceHandleTypeFlags type;
    bool temporary;
    HANDLE handle;
    const WCHAR *name;
} HandleImport;

static VkResult open_sharing(Sharing *sharing, const HandleImport *import)
{
    if (import->type == VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT)
        return sharing_open_kmt(sharing, import->handle);
    if (import->handle)
        return sharing_open_handle(sharing, import->handle);
    return import->name ? sharing_open_name(sharing, import->name)
                        : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

static VkResult import_handle(Device *device, const HandleImport *import)
{
    VkResult result;
    Payload *payload = handles_begin_import(device, import->kind, import->object, import->type,
                                            import->temporary, &result);
    if (payload)
        result = open_sharing(&payload->sharing, import);
    if (result == VK_SUCCESS)
        result = payload_adopt_page(payload, &device->uuids, import->type);
    if (result == VK_SUCCESS)
        result = handles_attach(device, import->object, payload, import->temporary);
    payload_release(payload);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL
emulate_ImportFenceWin32HandleKHR(VkDevice handle, const VkImportFenceWin32HandleInfoKHR *info)
{
    HandleImport import = {.kind = KIND_FENCE,
                           .object = HANDLE_BITS(info->fence),
                           .type = info->handleType,
                           .temporary = info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT,
                           .handle = info->handle,
                           .name = info->name};
    emulation_lock();
    VkResult result = import_handle(device_of(handle), &import);
    emulation_unlock();
    return result;
}

static VkResult import_semaphore(Device *device, Object *object,
                                 const VkImportSemaphoreWin32HandleInfoKHR *info)
{
    HandleImport import = {.kind = object->kind,
                           .object = object->handle,
                           .type = as_fence_type(info->handleType),
                           .temporary = info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT,
                           .handle = info->handle,
                           .name = info->name};
    if (!driver_has_type(device, object, info->handleType))
        return import_handle(device, &import);
    /* The application has the semaphore to itself, so the object stays. */
    emulation_unlock();
    VkResult result = device->chain.next.ImportSemaphoreWin32HandleKHR(device->chain.handle, info);
    emulation_lock();
    if (result == VK_SUCCESS)
        object_attach(object, NULL, import.temporary);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_ImportSemaphoreWin32HandleKHR(
    VkDevice handle, const VkImportSemaphoreWin32HandleInfoKHR *info)
{
    Device *device = device_of(handle);
    emulation_lock();
    Object *object = object_find(&device->semaphores, HANDLE_BITS(info->semaphore));
    VkResult result =
        object ? import_semaphore(device, object, info) : VK_ERROR_INVALID_EXTERNAL_HANDLE;
    emulation_unlock();
    return result;
}
