/* Semaphores. These hooks check nothing: they only record what the host learns. */
#include "hooks/hooks.h"
#include "progress/semaphore_calls.h"

VKAPI_ATTR VkResult VKAPI_CALL hook_CreateSemaphore(VkDevice handle,
                                                    const VkSemaphoreCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkSemaphore *out)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    VkResult result = device->chain.next.CreateSemaphore(handle, info, allocator, out);
    if (result == VK_SUCCESS && info && out)
        semaphore_created(device, *out, info);
    return result;
}

VKAPI_ATTR void VKAPI_CALL hook_DestroySemaphore(VkDevice handle, VkSemaphore semaphore,
                                                 const VkAllocationCallbacks *allocator)
{
    Device *device = device_from(handle);
    if (!device)
        return;
    semaphore_destroyed(device, semaphore);
    device->chain.next.DestroySemaphore(handle, semaphore, allocator);
}

static VkResult signal_from_host(Device *device, PFN_vkSignalSemaphore next,
                                 const VkSemaphoreSignalInfo *info)
{
    if (info)
        semaphore_begin_host_signal(device, info->semaphore, info->value);
    VkResult result = next(device->chain.handle, info);
    if (info)
        semaphore_end_host_signal(device, info->semaphore, info->value, result == VK_SUCCESS);
    return device_note_result(device, result);
}

static VkResult wait_on_host(Device *device, PFN_vkWaitSemaphores next,
                             const VkSemaphoreWaitInfo *info, uint64_t timeout)
{
    VkResult result = next(device->chain.handle, info, timeout);
    if (result == VK_SUCCESS && info) {
        SemaphoreList list = semaphore_list(info->semaphoreCount, info->pSemaphores);
        list.value_count = list.count;
        list.values = info->pValues;
        bool any = info->flags & VK_SEMAPHORE_WAIT_ANY_BIT && list.count > 1;
        semaphores_reached(device, &list, any ? KNOWLEDGE_OUT_OF_SIGHT : KNOWLEDGE_SEEN);
    }
    return device_note_result(device, result);
}

static VkResult read_counter(Device *device, PFN_vkGetSemaphoreCounterValue next,
                             VkSemaphore semaphore, uint64_t *value)
{
    VkResult result = next(device->chain.handle, semaphore, value);
    const SemaphoreList list = {
        .count = 1, .handles = &semaphore, .value_count = 1, .values = value};
    if (result == VK_SUCCESS)
        semaphores_reached(device, &list, KNOWLEDGE_SEEN);
    return device_note_result(device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_SignalSemaphore(VkDevice handle,
                                                    const VkSemaphoreSignalInfo *info)
{
    Device *device = device_from(handle);
    return device ? signal_from_host(device, device->chain.next.SignalSemaphore, info) : SKIPPED;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_SignalSemaphoreKHR(VkDevice handle,
                                                       const VkSemaphoreSignalInfo *info)
{
    Device *device = device_from(handle);
    return device ? signal_from_host(device, device->chain.next.SignalSemaphoreKHR, info) : SKIPPED;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_WaitSemaphores(VkDevice handle, const VkSemaphoreWaitInfo *info,
                                                   uint64_t timeout)
{
    Device *device = device_from(handle);
    return device ? wait_on_host(device, device->chain.next.WaitSemaphores, info, timeout)
                  : SKIPPED;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_WaitSemaphoresKHR(VkDevice handle,
                                                      const VkSemaphoreWaitInfo *info,
                                                      uint64_t timeout)
{
    Device *device = device_from(handle);
    return device ? wait_on_host(device, device->chain.next.WaitSemaphoresKHR, info, timeout)
                  : SKIPPED;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreCounterValue(VkDevice handle, VkSemaphore semaphore,
                                                             uint64_t *value)
{
    Device *device = device_from(handle);
    return device
               ? read_counter(device, device->chain.next.GetSemaphoreCounterValue, semaphore, value)
               : SKIPPED;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreCounterValueKHR(VkDevice handle,
                                                                VkSemaphore semaphore,
                                                                uint64_t *value)
{
    Device *device = device_from(handle);
    return device ? read_counter(device, device->chain.next.GetSemaphoreCounterValueKHR, semaphore,
                                 value)
                  : SKIPPED;
}

static VkResult record_export(Device *device, VkResult result, VkSemaphore semaphore, uint32_t type)
{
    if (result == VK_SUCCESS)
        semaphore_exported(device, semaphore,
                           type == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT);
    return device_note_result(device, result);
}

static VkResult record_import(Device *device, VkResult result, VkSemaphore semaphore, uint32_t type,
                              uint32_t flags)
{
    if (result == VK_SUCCESS)
        semaphore_imported(device, semaphore, type == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
                           (flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0);
    return device_note_result(device, result);
}

#ifdef _WIN32

VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreWin32HandleKHR(
    VkDevice handle, const VkSemaphoreGetWin32HandleInfoKHR *info, HANDLE *out)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    VkResult result = device->chain.next.GetSemaphoreWin32HandleKHR(handle, info, out);
    return info ? record_export(device, result, info->semaphore, info->handleType) : result;
}

VKAPI_ATTR VkResult VKAPI_CALL
hook_ImportSemaphoreWin32HandleKHR(VkDevice handle, const VkImportSemaphoreWin32HandleInfoKHR *info)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    VkResult result = device->chain.next.ImportSemaphoreWin32HandleKHR(handle, info);
    return info ? record_import(device, result, info->semaphore, info->handleType, info->flags)
                : result;
}

#else

VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreFdKHR(VkDevice handle,
                                                      const VkSemaphoreGetFdInfoKHR *info, int *out)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    VkResult result = device->chain.next.GetSemaphoreFdKHR(handle, info, out);
    return info ? record_export(device, result, info->semaphore, info->handleType) : result;
}

VKAPI_ATTR VkResult VKAPI_CALL hook_ImportSemaphoreFdKHR(VkDevice handle,
                                                         const VkImportSemaphoreFdInfoKHR *info)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    VkResult result = device->chain.next.ImportSemaphoreFdKHR(handle, info);
    return info ? record_import(device, result, info->semaphore, info->handleType, info->flags)
                : result;
}

#endif
