/* Export and import, of fences and semaphores alike. */
#include "hooks/blocking.h"
#include "hooks/hooks.h"
#include "hooks/skip.h"
#include "origin/identity.h"
#include "origin/source.h"
#include "progress/graph.h"
#include "progress/semaphore_calls.h"
#include "state/transitions.h"
#include "vuids/export.h"
#include "vuids/import.h"
#include "vuids/leaks.h"
#include "vuids/threads.h"

#ifdef _WIN32
typedef HANDLE ExportedValue;
#define COMMAND(verb, object) verb##object##Win32HandleKHR
#else
typedef int ExportedValue;
#define COMMAND(verb, object) verb##object##FdKHR
#endif

/* `out` is NULL for an import. */
static VkResult call_next(const Call *call, const void *info, void *out)
{
    const ChainDevice *chain = &call->device->chain;
    switch (call->command) {
    case COMMAND_GET_FD:
    case COMMAND_GET_WIN32:
        return chain->next.COMMAND(Get, Fence)(chain->handle, info, out);
    case COMMAND_GET_SEMAPHORE_FD:
    case COMMAND_GET_SEMAPHORE_WIN32:
        return chain->next.COMMAND(Get, Semaphore)(chain->handle, info, out);
    case COMMAND_IMPORT_FD:
    case COMMAND_IMPORT_WIN32:
        return chain->next.COMMAND(Import, Fence)(chain->handle, info);
    default:
        return chain->next.COMMAND(Import, Semaphore)(chain->handle, info);
    }
}

static VkResult skip(const Call *call, const void *info, void *out)
{
    if (skip_is_shown(call)) {
        below_begin_skip();
        (void)call_next(call, info, out);
        below_end_skip();
    }
    return SKIPPED;
}

/* A driver may wait in an export until the object's work has been submitted in full. */
static Awaited awaited_by_export(const Call *call)
{
    Operation work = call->fence ? LOAD(call->fence->operation) : OPERATION_NONE;
    if (call->semaphore && call->kind == KIND_BINARY && call->device->launcher.tables)
        work = semaphore_uses(call->device, call->semaphore).last_signal;
    return work && operation_kind(work) != OPERATION_ACQUIRE ? graph_await_work(work)
                                                             : (Awaited){.source = SOURCE_UNKNOWN};
}

static Holding holding_of(Fence *fence, uint64_t identity)
{
    return (Holding){.kind = HOLDING_FENCE,
                     .is_temporary = LOAD(fence->sync.has_temporary),
                     .handle = LOAD(fence->handle),
                     .identity = identity};
}

/* For the launcher. */
static COLD uint64_t exported_identity(const Call *call, uint32_t type, int64_t value)
{
    const uint64_t identity = handle_identity(value);
    return identity || type == TYPE_SYNC_FD
               ? identity
               : exporter_identity(call->device->launcher.process, call->kind, call->handle);
}

static void record_export(const Call *call, uint32_t type, int64_t value)
{
    Device *device = call->device;
    const Event event = {.command = call->command, .types = type, .detail = (uint32_t)value};
    const uint64_t identity = device->launcher.device ? exported_identity(call, type, value) : 0;
    source_note_export(type, value);
    if (call->fence) {
        graph_share(device, type == TYPE_SYNC_FD
                                ? (Holding){.kind = HOLDING_EXPORTED_SYNC_FD,
                                            .identity = identity,
                                            .operation = LOAD(call->fence->operation)}
                                : holding_of(call->fence, identity));
        fence_exported(device, call->fence, event, value);
    } else if (call->semaphore) {
        semaphore_exported(device, call->semaphore, event, value, identity);
        graph_publish(device);
    }
    if (!call->is_unchecked)
        check_handle_leaks(call, type, value);
}

static VkResult export_payload(Command command, VkDevice device, const void *info,
                               ExportedValue *out)
{
    Call call;
    uint32_t type = 0;
    if (!check_device(&call, command, device))
        return SKIPPED;
    if (!check_export(&call, info, out, &type))
        return skip(&call, info, out);
    const uint64_t caller = fence_caller(command);
    fence_enter(&call, call.fence, 0, caller);
    LauncherMark mark = blocking_enter(&call, awaited_by_export(&call));
    VkResult result = call_next(&call, info, out);
    blocking_leave(mark);
    fence_leave(call.fence, caller);
    if (result == VK_SUCCESS && out && type_is_one_of(type, TYPES_ALL))
        record_export(&call, type, (intptr_t)*out);
    return device_note_result(call.device, result);
}

static void record_import(const Call *call, const Import *import, Source *source, uint64_t identity)
{
    const Event event = {
        .command = call->command,
        .types = import->type,
        .flags = (import_is_temporary(import) ? EVENT_TEMPORARY : 0) |
                 (import->name ? EVENT_BY_NAME : 0),
        .detail = (uint32_t)import->value,
    };
    if (!import->name)
        handle_numbers_note_import(import->type, import->value,
                                   (ObjectId){call->handle, call->kind});
    if (call->fence) {
        fence_imported(call->device, call->fence, event, source);
        graph_share(call->device, holding_of(call->fence, identity));
    } else if (call->semaphore) {
        semaphore_imported(call->device, call->semaphore, event, source, identity);
        graph_publish(call->device);
    }
}

/* For the launcher. */
static COLD uint64_t imported_identity(const Import *import, const Source *source)
{
    const Origin *origin = &source->origin;
    const uint64_t identity = handle_identity(import->value);
    return identity || !source->known
               ? identity
               : exporter_identity(origin->process_id, origin_kind(origin), origin->object);
}

static VkResult import_payload(Command command, VkDevice device, const void *info)
{
    Call call;
    if (!check_device(&call, command, device))
        return SKIPPED;
    if (!check_import_structure(&call, info))
        return call.skip ? skip(&call, info, NULL) : call_next(&call, info, NULL);
    const Import import = import_read(&call, info);
    const bool ask_peers = device_instance(call.device)->settings->share_across_processes;
    Source source = {0};
    ExternalHandle external = {.type = import.type};
    /* Now, since a successful import takes an fd away. */
    if (check_import(&call, &import)) {
        external = payload_inspect_handle(call.kind, import.type, import.value, import.name);
        source_find(&external, ask_peers, &source);
        check_import_source(&call, &import, &external, &source);
    }
    const uint64_t identity =
        call.device->launcher.device ? imported_identity(&import, &source) : 0;

    const uint64_t caller = fence_caller(command);
    if (!call.skip)
        fence_enter(&call, call.fence, 0, caller);
    const VkResult result = call.skip ? skip(&call, info, NULL) : call_next(&call, info, NULL);
    fence_leave(call.fence, caller);
    if (result == VK_SUCCESS) {
        record_import(&call, &import, &source, identity);
    } else if (import_was_refused(result) && !call.reported && !call.is_unchecked) {
        source_find_refused(&external, ask_peers, &source);
        check_import_refusal(&call, &import, &external, &source, result);
    }
    payload_release(source.payload);
    return device_note_result(call.device, result);
}

#ifdef _WIN32

VKAPI_ATTR VkResult VKAPI_CALL hook_GetFenceWin32HandleKHR(VkDevice device,
                                                           const VkFenceGetWin32HandleInfoKHR *info,
                                                           HANDLE *out)
{
    return export_payload(COMMAND_GET_WIN32, device, info, out);
}

VKAPI_ATTR VkResult VKAPI_CALL
hook_ImportFenceWin32HandleKHR(VkDevice device, const VkImportFenceWin32HandleInfoKHR *info)
{
    return import_payload(COMMAND_IMPORT_WIN32, device, info);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreWin32HandleKHR(
    VkDevice device, const VkSemaphoreGetWin32HandleInfoKHR *info, HANDLE *out)
{
    return export_payload(COMMAND_GET_SEMAPHORE_WIN32, device, info, out);
}

VKAPI_ATTR VkResult VKAPI_CALL
hook_ImportSemaphoreWin32HandleKHR(VkDevice device, const VkImportSemaphoreWin32HandleInfoKHR *info)
{
    return import_payload(COMMAND_IMPORT_SEMAPHORE_WIN32, device, info);
}

#else

VKAPI_ATTR VkResult VKAPI_CALL hook_GetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR *info,
                                                  int *out)
{
    return export_payload(COMMAND_GET_FD, device, info, out);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_ImportFenceFdKHR(VkDevice device,
                                                     const VkImportFenceFdInfoKHR *info)
{
    return import_payload(COMMAND_IMPORT_FD, device, info);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_GetSemaphoreFdKHR(VkDevice device,
                                                      const VkSemaphoreGetFdInfoKHR *info, int *out)
{
    return export_payload(COMMAND_GET_SEMAPHORE_FD, device, info, out);
}

VKAPI_ATTR VkResult VKAPI_CALL hook_ImportSemaphoreFdKHR(VkDevice device,
                                                         const VkImportSemaphoreFdInfoKHR *info)
{
    return import_payload(COMMAND_IMPORT_SEMAPHORE_FD, device, info);
}

#endif
