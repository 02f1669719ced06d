/* VK_KHR_external_fence_fd and VK_KHR_external_semaphore_fd. */
#include "emulation/handles/fd.h"
#include "emulation/handles/handles.h"
#include "emulation/handles/types.h"
#include "emulation/hooks/external.h"
#include "emulation/hooks/hooks.h"

#include <pthread.h>

static bool disown_signals(void *device, void *unused)
{
    (void)unused;
    signals_disown(&((Device *)device)->signals);
    return false;
}

/* The locks are free by now, since their handler was registered first, and no other thread runs. */
static void after_fork(void)
{
    chain_search_devices(disown_signals, NULL);
}

void external_prepare_process(void)
{
    static _Atomic(bool) prepared;
    if (!atomic_exchange(&prepared, true))
        (void)pthread_atfork(NULL, NULL, after_fork);
}

/* A payload is shared only when it is first exported, so a fence costs no fd until then. */
VkResult external_prepare_payload(const Device *device, Payload *payload, const void *chain)
{
    (void)device, (void)payload, (void)chain;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_GetFenceFdKHR(VkDevice handle,
                                                     const VkFenceGetFdInfoKHR *info, int *fd)
{
    Device *device = device_of(handle);
    emulation_lock();
    VkResult result =
        fd_export(device, &device->fences, HANDLE_BITS(info->fence), info->handleType, fd);
    emulation_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_ImportFenceFdKHR(VkDevice handle,
                                                        const VkImportFenceFdInfoKHR *info)
{
    FdImport import = {.kind = KIND_FENCE,
                       .handle = HANDLE_BITS(info->fence),
                       .type = info->handleType,
                       .temporary = info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT,
                       .fd = info->fd};
    emulation_lock();
    VkResult result = fd_import(device_of(handle), &import);
    emulation_unlock();
    return result;
}

/* With the lock held, which it lets go of for the call: a driver's export may block. */
static VkResult export_from_driver(Device *device, const VkSemaphoreGetFdInfoKHR *info, int *fd)
{
    emulation_unlock();
    VkResult result = device->chain.next.GetSemaphoreFdKHR(device->chain.handle, info, fd);
    emulation_lock();
    Object *object = object_find(&device->semaphores, HANDLE_BITS(info->semaphore));
    if (result == VK_SUCCESS && object &&
        info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
        object_drop_temporary(object);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_GetSemaphoreFdKHR(VkDevice handle,
                                                         const VkSemaphoreGetFdInfoKHR *info,
                                                         int *fd)
{
    Device *device = device_of(handle);
    uint64_t semaphore = HANDLE_BITS(info->semaphore);
    emulation_lock();
    const Object *object = object_find(&device->semaphores, semaphore);
    VkResult result = !object_payload(object) && driver_has_type(device, object, info->handleType)
                          ? export_from_driver(device, info, fd)
                          : fd_export(device, &device->semaphores, semaphore,
                                      as_fence_type(info->handleType), fd);
    emulation_unlock();
    return result;
}

static VkResult import_into_driver(const Device *device, Object *object,
                                   const VkImportSemaphoreFdInfoKHR *info)
{
    bool temporary = info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT;
    /* The application has the semaphore to itself, so the object stays. */
    emulation_unlock();
    VkResult result = device->chain.next.ImportSemaphoreFdKHR(device->chain.handle, info);
    emulation_lock();
    if (result == VK_SUCCESS)
        object_attach(object, NULL, temporary);
    return result;
}

static VkResult import_semaphore(Device *device, Object *object,
                                 const VkImportSemaphoreFdInfoKHR *info)
{
    if (driver_has_type(device, object, info->handleType) && !sync_fd_is_emulated(info->fd) &&
        !sharing_recognize(info->fd))
        return import_into_driver(device, object, info);
    FdImport import = {.kind = object->kind,
                       .handle = object->handle,
                       .type = as_fence_type(info->handleType),
                       .temporary = info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT,
                       .fd = info->fd};
    return fd_import(device, &import);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_ImportSemaphoreFdKHR(VkDevice handle,
                                                            const VkImportSemaphoreFdInfoKHR *info)
{
    Device *device = device_of(handle);
    emulation_lock();
    Object *object = object_find(&device->semaphores, HANDLE_BITS(info->semaphore));
    VkResult result =
        object ? import_semaphore(device, object, info) : VK_ERROR_INVALID_EXTERNAL_HANDLE;
    emulation_unlock();
    return result;
}
