/* Export and import. */
#include "hooks/hooks.h"
#include "hooks/skip.h"
#include "origin/source.h"
#include "state/transitions.h"
#include "vuids/export.h"
#include "vuids/import.h"
#include "vuids/leaks.h"
#include "vuids/threads.h"

#ifdef _WIN32
#define IMPORT_FENCE ImportFenceWin32HandleKHR
#else
#define IMPORT_FENCE ImportFenceFdKHR
#endif

static VkResult import_below(const Call *call, const void *info)
{
    const ChainDevice *chain = &call->device->chain;
    if (call->skip)
        return SKIP(call, IMPORT_FENCE, chain->handle, info);
    const uint64_t caller = fence_caller(call->command);
    fence_enter(call, call->fence, 0, caller);
    VkResult result = chain->next.IMPORT_FENCE(chain->handle, info);
    fence_leave(call->fence, caller);
    return result;
}

static void record_export(const Call *call, uint32_t type, int64_t value)
{
    source_note_export(type, value);
    if (call->fence)
        fence_exported(call->device, call->fence, call->command, type, value);
    check_handle_leaks(call, type, value);
}

static void record_import(const Call *call, const Import *import, Source *source)
{
    const Event event = {
        .command = call->command,
        .types = import->type,
        .flags = (import->flags & VK_FENCE_IMPORT_TEMPORARY_BIT ? EVENT_TEMPORARY : 0) |
                 (import->name ? EVENT_BY_NAME : 0),
        .detail = (uint32_t)import->value,
    };
    if (!import->name)
        handle_numbers_note_import(import->type, import->value, HANDLE_BITS(import->fence));
    fence_imported(call->device, call->fence, event, source);
}

static VkResult import_payload(Call *call, const void *info, const Import *import)
{
    const bool ask_peers = device_instance(call->device)->settings->share_across_processes;
    Source source = {0};
    ExternalHandle external = {.type = import->type};
    bool well_formed = check_import(call, import);
    if (well_formed) {
        /* Now, since a successful import takes an fd away. */
        external = payload_inspect_handle(import->type, import->value, import->name);
        source_find(&external, ask_peers, &source);
        check_import_source(call, import, &external, &source);
    }

    VkResult result = import_below(call, info);
    if (result == VK_SUCCESS && call->fence) {
        record_import(call, import, &source);
    } else if (import_was_refused(result) && !call->reported) {
        source_find_refused(&external, ask_peers, &source);
        check_import_refusal(call, import, &external, &source, result);
    }
    payload_release(source.payload);
    return device_note_result(call->device, result);
}

#ifdef _WIN32

VKAPI_ATTR VkResult VKAPI_CALL hook_GetFenceWin32HandleKHR(VkDevice device,
                                                           const VkFenceGetWin32HandleInfoKHR *info,
                                                           HANDLE *out)
{
    Call call;
    if (!check_device(&call, COMMAND_GET_WIN32, device) || !check_export(&call, info, out))
        return SKIP(&call, GetFenceWin32HandleKHR, device, info, out);
    const uint64_t caller = fence_caller(call.command);
    fence_enter(&call, call.fence, 0, caller);
    VkResult result = call.device->chain.next.GetFenceWin32HandleKHR(device, info, out);
    fence_leave(call.fence, caller);
    if (result == VK_SUCCESS)
        record_export(&call, (uint32_t)info->handleType, (intptr_t)*out);
    return device_note_result(call.device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL
hook_ImportFenceWin32HandleKHR(VkDevice device, const VkImportFenceWin32HandleInfoKHR *info)
{
    Call call;
    if (!check_device(&call, COMMAND_IMPORT_WIN32, device) || !check_import_structure(&call, info))
        return SKIP(&call, ImportFenceWin32HandleKHR, device, info);
    const Import import = {info->fence, info->flags, (uint32_t)info->handleType,
                           (intptr_t)info->handle, (const uint16_t *)info->name};
    return import_payload(&call, info, &import);
}

#else

VKAPI_ATTR VkResult VKAPI_CALL hook_GetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR *info,
                                                  int *out)
{
    Call call;
    if (!check_device(&call, COMMAND_GET_FD, device) || !check_export(&call, info, out))
        return SKIP(&call, GetFenceFdKHR, device, info, out);
    const uint64_t caller = fence_caller(call.command);
    fence_enter(&call, call.fence, 0, caller);
    VkResult result = call.device->chain.next.GetFenceFdKHR(device, info, out);
    fence_leave(call.fence, caller);
    if (result == VK_SUCCESS)
        record_export(&call, (uint32_t)info->handleType, *out);
    return device_note_result(call.device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_ImportFenceFdKHR(VkDevice device,
                                                     const VkImportFenceFdInfoKHR *info)
{
    Call call;
    if (!check_device(&call, COMMAND_IMPORT_FD, device) || !check_import_structure(&call, info))
        return SKIP(&call, ImportFenceFdKHR, device, info);
    const Import import = {info->fence, info->flags, (uint32_t)info->handleType, info->fd, NULL};
    return import_payload(&call, info, &import);
}

#endif
