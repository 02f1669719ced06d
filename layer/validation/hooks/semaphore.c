/* Semaphores. These hooks check no rule: they record what the host learns, and watch its waits. */
#include "hooks/blocking.h"
#include "hooks/hooks.h"
#include "origin/identity.h"
#include "progress/graph.h"
#include "progress/semaphore_calls.h"
#include "vuids/describe.h"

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
    graph_publish(device);
    return device_note_result(device, result);
}

typedef struct SemaphoreWait {
    PFN_vkWaitSemaphores next;
    const VkSemaphoreWaitInfo *info;
} SemaphoreWait;

static VkResult wait_for_semaphores(const Wait *wait, const void *arguments, uint64_t timeout)
{
    const SemaphoreWait *given = arguments;
    return given->next(wait->call->device->chain.handle, given->info, timeout);
}

static void end_waits_in_vain(const Device *device)
{
    launcher_log_wait_ended(reporter_launcher(device_instance(device)->reporter));
}

static VkResult wait_on_host(Device *device, PFN_vkWaitSemaphores next,
                             const VkSemaphoreWaitInfo *info, uint64_t timeout)
{
    if (!info)
        return next(device->chain.handle, info, timeout);
    SemaphoreList list = semaphore_list(info->semaphoreCount, info->pSemaphores);
    list.value_count = list.count;
    list.values = info->pValues;
    const bool any = info->flags & VK_SEMAPHORE_WAIT_ANY_BIT && list.count > 1;
    const Call call = {.command = COMMAND_WAIT_SEMAPHORES, .device = device};
    const Wait wait = {.call = &call, .needs_all = !any, .semaphores = &list};
    const VkResult result =
        wait_in_slices(&wait, wait_for_semaphores, &(SemaphoreWait){next, info}, timeout);
    if (result == VK_SUCCESS &&
        semaphores_reached(device, &list, any ? KNOWLEDGE_OUT_OF_SIGHT : KNOWLEDGE_SEEN))
        end_waits_in_vain(device);
    return device_note_result(device, result);
}

static VkResult read_counter(Device *device, PFN_vkGetSemaphoreCounterValue next,
                             VkSemaphore semaphore, uint64_t *value)
{
    VkResult result = next(device->chain.handle, semaphore, value);
    bool is_over = false;
    const uint64_t polled =
        result == VK_SUCCESS && value ? semaphore_was_read(device, semaphore, *value, &is_over) : 0;
    if (is_over)
        end_waits_in_vain(device);
    if (polled) {
        const SemaphoreList list = {
            .count = 1, .handles = &semaphore, .value_count = 1, .values = &polled};
        const Call call = {.command = COMMAND_GET_COUNTER, .device = device};
        long_wait_polled(&(Wait){.call = &call, .semaphores = &list});
    }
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

static SemaphoreHandle handle_of(const Device *device, uint32_t type, int64_t value)
{
    return (SemaphoreHandle){.is_sync_fd = type == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
                             .fd = (int32_t)value,
                             .identity = device->launcher.device ? handle_identity(value) : 0};
}

static LauncherMark begin_export(Device *device, Command command, VkSemaphore semaphore)
{
    if (!device->launcher.tables)
        return NULL;
    ReportObject object;
    describe_object(&object, VK_OBJECT_TYPE_SEMAPHORE, HANDLE_BITS(semaphore),
                    semaphore_name(device, semaphore));
    return blocking_enter(&(Call){.command = command, .device = device, .object = &object},
                          (Awaited){.source = SOURCE_UNKNOWN});
}

static void record_export(Device *device, VkSemaphore semaphore, uint32_t type, int64_t value)
{
    const SemaphoreHandle exported = handle_of(device, type, value);
    semaphore_exported(device, semaphore, &exported);
    graph_publish(device);
}

static VkResult record_import(Device *device, VkResult result, VkSemaphore semaphore,
                              SemaphoreHandle imported, uint32_t flags)
{
    imported.is_temporary = (flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0;
    if (result == VK_SUCCESS) {
        semaphore_imported(device, semaphore, &imported);
        graph_publish(device);
    }
    return device_note_result(device, result);
}

#ifdef _WIN32

VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreWin32HandleKHR(
    VkDevice handle, const VkSemaphoreGetWin32HandleInfoKHR *info, HANDLE *out)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    LauncherMark mark =
        info ? begin_export(device, COMMAND_GET_SEMAPHORE_WIN32, info->semaphore) : NULL;
    VkResult result = device->chain.next.GetSemaphoreWin32HandleKHR(handle, info, out);
    blocking_leave(mark);
    if (result == VK_SUCCESS && info && out)
        record_export(device, info->semaphore, info->handleType, (intptr_t)*out);
    return device_note_result(device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL
hook_ImportSemaphoreWin32HandleKHR(VkDevice handle, const VkImportSemaphoreWin32HandleInfoKHR *info)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    if (!info)
        return device->chain.next.ImportSemaphoreWin32HandleKHR(handle, info);
    const SemaphoreHandle imported = handle_of(device, info->handleType, (intptr_t)info->handle);
    VkResult result = device->chain.next.ImportSemaphoreWin32HandleKHR(handle, info);
    return record_import(device, result, info->semaphore, imported, info->flags);
}

#else

VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreFdKHR(VkDevice handle,
                                                      const VkSemaphoreGetFdInfoKHR *info, int *out)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    LauncherMark mark =
        info ? begin_export(device, COMMAND_GET_SEMAPHORE_FD, info->semaphore) : NULL;
    VkResult result = device->chain.next.GetSemaphoreFdKHR(handle, info, out);
    blocking_leave(mark);
    if (result == VK_SUCCESS && info && out)
        record_export(device, info->semaphore, info->handleType, *out);
    return device_note_result(device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_ImportSemaphoreFdKHR(VkDevice handle,
                                                         const VkImportSemaphoreFdInfoKHR *info)
{
    Device *device = device_from(handle);
    if (!device)
        return SKIPPED;
    if (!info)
        return device->chain.next.ImportSemaphoreFdKHR(handle, info);
    /* Now, since a successful import takes the fd away. */
    const SemaphoreHandle imported = handle_of(device, info->handleType, info->fd);
    VkResult result = device->chain.next.ImportSemaphoreFdKHR(handle, info);
    return record_import(device, result, info->semaphore, imported, info->flags);
}

#endif
