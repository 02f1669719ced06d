/* Semaphores. Making them, and what the host learns from them and waits for. */
#include "hooks/blocking.h"
#include "hooks/hooks.h"
#include "hooks/skip.h"
#include "origin/identity.h"
#include "progress/graph.h"
#include "progress/semaphore_calls.h"
#include "vuids/create.h"

VKAPI_ATTR VkResult VKAPI_CALL hook_CreateSemaphore(VkDevice handle,
                                                    const VkSemaphoreCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkSemaphore *out)
{
    Call call = {.command = COMMAND_CREATE_SEMAPHORE, .device = device_from(handle)};
    if (!call.device)
        return SKIPPED;
    if (!info || !out)
        return call.device->chain.next.CreateSemaphore(handle, info, allocator, out);
    const VkSemaphoreTypeCreateInfo *type =
        chain_find_structure(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    const bool is_timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    Creation creation = {.command = call.command,
                         .kind = is_timeline ? KIND_TIMELINE : KIND_BINARY,
                         .flags = (uint16_t)info->flags};
    check_create_semaphore(&call, info, &creation);
    if (call.skip)
        return SKIP(&call, CreateSemaphore, handle, info, allocator, out);
    if (creation.name)
        sync_claim_name(&creation);
    VkResult result = call.device->chain.next.CreateSemaphore(handle, info, allocator, out);
    if (result != VK_SUCCESS)
        return result;
    semaphore_created(call.device, *out, &creation, is_timeline ? type->initialValue : 0);
    if (creation.name)
        semaphore_named(
            call.device, *out,
            exporter_identity(call.device->launcher.process, creation.kind, HANDLE_BITS(*out)));
    return result;
}

VKAPI_ATTR void VKAPI_CALL hook_DestroySemaphore(VkDevice handle, VkSemaphore semaphore,
                                                 const VkAllocationCallbacks *allocator)
{
    Device *device = device_from(handle);
    if (!device)
        return;
    Timeline *timeline =
        device->launcher.tables ? semaphore_hold_timeline(device, semaphore) : NULL;
    if (timeline && LOAD(timeline->waits.reported) & REPORTED_TO_LAUNCHER)
        long_wait_withdraw(device, HANDLE_BITS(semaphore));
    if (timeline)
        semaphore_release_timeline(device, timeline);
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
        semaphores_reached(device, &list, any ? KNOWLEDGE_OUT_OF_SIGHT : KNOWLEDGE_SEEN)) {
        for (uint32_t i = 0; i < list.count; i++)
            long_wait_withdraw(device, HANDLE_BITS(semaphore_list_handle(&list, i)));
    }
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
        long_wait_withdraw(device, HANDLE_BITS(semaphore));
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
