/* Export and import. */
#include "hooks/blocking.h"
#include "hooks/hooks.h"
#include "hooks/skip.h"
#include "origin/identity.h"
#include "origin/source.h"
#include "progress/graph.h"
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

/* A driver may wait in an export until the fence's work has been submitted in full. */
static LauncherMark begin_export(const Call *call)
{
    fence_enter(call, call->fence, 0, fence_caller(call->command));
    const Operation work = call->fence ? LOAD(call->fence->operation) : OPERATION_NONE;
    return blocking_enter(call, work && operation_kind(work) != OPERATION_ACQUIRE
                                    ? graph_await_work(work)
                                    : (Awaited){.source = SOURCE_UNKNOWN});
}

static void end_export(const Call *call, LauncherMark mark)
{
    blocking_leave(mark);
    fence_leave(call->fence, fence_caller(call->command));
}

static Holding holding_of(Fence *fence, uint64_t identity)
{
    return (Holding){.kind = HOLDING_FENCE,
                     .is_temporary = LOAD(fence->has_temporary),
                     .handle = LOAD(fence->handle),
                     .identity = identity};
}

static COLD void show_export(const Call *call, uint32_t type, int64_t value)
{
    Holding holding = holding_of(call->fence, handle_identity(value));
    if (type == TYPE_SYNC_FD)
        holding = (Holding){.kind = HOLDING_EXPORTED_SYNC_FD,
                            .identity = holding.identity,
                            .operation = LOAD(call->fence->operation)};
    else if (!holding.identity)
        holding.identity = exporter_identity(call->device->launcher.process, holding.handle);
    graph_share(call->device, holding);
}

static void record_export(const Call *call, uint32_t type, int64_t value)
{
    if (call->fence && call->device->launcher.device)
        show_export(call, type, value);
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

    uint64_t identity =
        call->device->launcher.device && well_formed ? handle_identity(import->value) : 0;
    if (!identity && source.known)
        identity = exporter_identity(source.origin.process_id, source.origin.fence);

    VkResult result = import_below(call, info);
    if (result == VK_SUCCESS && call->fence) {
        record_import(call, import, &source);
        graph_share(call->device, holding_of(call->fence, identity));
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
    LauncherMark mark = begin_export(&call);
    VkResult result = call.device->chain.next.GetFenceWin32HandleKHR(device, info, out);
    end_export(&call, mark);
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
    LauncherMark mark = begin_export(&call);
    VkResult result = call.device->chain.next.GetFenceFdKHR(device, info, out);
    end_export(&call, mark);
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
