/* Export and import. */
#include "hooks/hooks.h"
#include "origin/peers.h"
#include "state/transitions.h"
#include "vuids/export.h"
#include "vuids/import.h"
#include "vuids/leaks.h"
#include "vuids/threads.h"

/* Sync fds are imported every frame, so only a few comparisons are spent on finding that one is
 * really an opaque fd, and none on the number that was just exported as a sync fd. If the driver
 * refuses it, all records are searched. */
enum {
    SYNC_FD_COMPARISONS = 4
};
static _Atomic int64_t fresh_sync_fd = -1;

static size_t comparisons_for(const ExternalHandle *external)
{
    if (external->type != TYPE_SYNC_FD)
        return RECORDS_PER_PROCESS;
    return external->object.handle == LOAD(fresh_sync_fd) ? 0 : SYNC_FD_COMPARISONS;
}

static VkResult import_below(const Call *call, const void *info)
{
    const ChainDevice *chain = &call->device->chain;
    const uint64_t user = fence_user(call->command);
    fence_enter(call, call->fence, 0, user);
#ifdef _WIN32
    VkResult result = chain->next.ImportFenceWin32HandleKHR(chain->handle, info);
#else
    VkResult result = chain->next.ImportFenceFdKHR(chain->handle, info);
#endif
    fence_leave(call->fence, user);
    return result;
}

static void record_export(const Call *call, uint32_t type, int64_t value)
{
    STORE(fresh_sync_fd, type == TYPE_SYNC_FD ? value : -1);
    if (call->fence)
        fence_exported(call->device, call->fence, call->command, type, value);
    check_handle_leaks(call, type, value);
}

static void find_among_peers(const Device *device, const ExternalHandle *external, Source *source)
{
    if (source->known || source->stale_number ||
        !device_instance(device)->settings->share_across_processes ||
        !peers_find(external, &source->origin))
        return;
    source->known = source->in_other_process = true;
    source->payload = payload_from_peer(&source->origin);
}

static void find_source(const Device *device, const ExternalHandle *external, Source *source)
{
    payload_find_source(external, comparisons_for(external), source);
    if (external->type != TYPE_SYNC_FD)
        find_among_peers(device, external, source);
}

/* The search that find_source() spares a sync fd. */
static COLD void find_refused_source(const Device *device, const ExternalHandle *external,
                                     Source *source)
{
    if (source->known || external->type != TYPE_SYNC_FD)
        return;
    payload_find_source(external, RECORDS_PER_PROCESS, source);
    find_among_peers(device, external, source);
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
    Source source = {0};
    ExternalHandle external = {.type = import->type};
    bool well_formed = check_import(call, import);
    if (well_formed) {
        /* Now, since a successful import takes an fd away. */
        external = payload_inspect_handle(import->type, import->value, import->name);
        find_source(call->device, &external, &source);
        check_import_source(call, import, &external, &source);
    }

    VkResult result = call->skip ? SKIPPED : import_below(call, info);
    if (result == VK_SUCCESS && call->fence) {
        record_import(call, import, &source);
    } else if (import_was_refused(result) && !call->reported) {
        find_refused_source(call->device, &external, &source);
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
        return SKIPPED;
    const uint64_t user = fence_user(call.command);
    fence_enter(&call, call.fence, 0, user);
    VkResult result = call.device->chain.next.GetFenceWin32HandleKHR(device, info, out);
    fence_leave(call.fence, user);
    if (result == VK_SUCCESS)
        record_export(&call, (uint32_t)info->handleType, (intptr_t)*out);
    return device_note_result(call.device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL
hook_ImportFenceWin32HandleKHR(VkDevice device, const VkImportFenceWin32HandleInfoKHR *info)
{
    Call call;
    if (!check_device(&call, COMMAND_IMPORT_WIN32, device) || !check_import_structure(&call, info))
        return SKIPPED;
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
        return SKIPPED;
    const uint64_t user = fence_user(call.command);
    fence_enter(&call, call.fence, 0, user);
    VkResult result = call.device->chain.next.GetFenceFdKHR(device, info, out);
    fence_leave(call.fence, user);
    if (result == VK_SUCCESS)
        record_export(&call, (uint32_t)info->handleType, *out);
    return device_note_result(call.device, result);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_ImportFenceFdKHR(VkDevice device,
                                                     const VkImportFenceFdInfoKHR *info)
{
    Call call;
    if (!check_device(&call, COMMAND_IMPORT_FD, device) || !check_import_structure(&call, info))
        return SKIPPED;
    const Import import = {info->fence, info->flags, (uint32_t)info->handleType, info->fd, NULL};
    return import_payload(&call, info, &import);
}

#endif
