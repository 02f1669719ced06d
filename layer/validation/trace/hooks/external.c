/* The traced hooks for export and import. The exporter leaves a note under the handle's key, and
 * the importer, in whatever process, finds it and draws the arrow. */
#include "origin/source.h"
#include "state/semaphore.h"
#include "trace/file/text.h"
#include "trace/hooks/hooks.h"

#include <inttypes.h>
#include <stdio.h>

#ifndef _WIN32
#include "os/fd_identity.h"
#endif

/* A fence and a semaphore can have the same handle. */
static TraceKey semaphore_key(uint64_t handle, uint64_t process)
{
    return trace_key(handle, ~process, true);
}

/* A handle that shares a payload by reference goes by the object that it was exported from. */
static TraceKey reference_key(const Device *device, ObjectKind kind, uint32_t type, int64_t value,
                              const uint16_t *name)
{
    if (!device || !device_checks(device, kind) || !type_is_one_of(type, TYPES_BY_REFERENCE))
        return 0;
    const ExternalHandle external = payload_inspect_handle(kind, type, value, name);
    Source source = {0};
    source_find(&external, device_instance(device)->settings->share_across_processes, &source);
    payload_release(source.payload);
    const Origin *origin = &source.origin;
    if (!source.known)
        return 0;
    return origin_kind(origin) == KIND_FENCE ? trace_key(origin->object, origin->process_id, true)
                                             : semaphore_key(origin->object, origin->process_id);
}

static TracedCall begin(const JsonText *name, VkDevice device, const VkFence *fence)
{
    TracedCall call = traced_begin(name, device_from(device), 1, fence);
    trace_unlock();
    return call;
}

/* A semaphore has no track, so the call gives its debug name or its handle. */
static TracedCall begin_for_semaphore(const JsonText *name, VkDevice handle, VkSemaphore semaphore)
{
    Device *device = device_from(handle);
    Semaphore *record = device ? semaphore_lock_and_find(device, semaphore) : NULL;
    char label[DEBUG_NAME_SIZE] = "";
    if (record)
        debug_name_get(&record->name, label);
    if (!label[0])
        (void)snprintf(label, sizeof label, "0x%" PRIx64, HANDLE_BITS(semaphore));
    Text storage;
    const JsonText text = trace_text(&storage, label, sizeof label);
    TracedCall call = traced_begin(NULL, device, 0, NULL);
    trace_call_show(&call.trace, name, (TraceDetail){JSON_TEXT_INIT("semaphore"), &text, 1});
    trace_unlock();
    text_free(&storage);
    return call;
}

static VkResult end_semaphore_export(TracedCall *call, VkResult result, VkSemaphore semaphore)
{
    const TracePoint now = traced_end(call, result);
    if (result == VK_SUCCESS)
        trace_exchange_put(semaphore_key(HANDLE_BITS(semaphore), now.process),
                           (TraceEntry){.point = call->trace.start});
    trace_unlock();
    return result;
}

static VkResult end_reference_export(TracedCall *call, VkResult result)
{
    traced_end(call, result);
    if (result == VK_SUCCESS)
        traced_fence_shared(traced_fence(call->device, call->fences[0]), call->trace.start);
    trace_unlock();
    return result;
}

static VkResult end_import(TracedCall *call, VkResult result, TraceKey handle, bool signals_later)
{
    const TracePoint now = traced_end(call, result);
    if (result == VK_SUCCESS) {
        const TraceEntry export = trace_exchange_get(handle);
        trace_arrow_to_call(export.point, &call->trace, JSON_TEXT("handle"));
        if (call->fence_count > 0)
            traced_fence_replace_payload(traced_fence(call->device, call->fences[0]),
                                         (TracedPayload){export.payload, signals_later}, now);
    }
    trace_unlock();
    return result;
}

#ifdef _WIN32

VKAPI_ATTR VkResult VKAPI_CALL traced_GetFenceWin32HandleKHR(
    VkDevice device, const VkFenceGetWin32HandleInfoKHR *info, HANDLE *out)
{
    TRACED_NAME(GetFenceWin32HandleKHR);
    TracedCall call = begin(&call_name, device, info ? &info->fence : NULL);
    return end_reference_export(&call, hook_GetFenceWin32HandleKHR(device, info, out));
}

VKAPI_ATTR VkResult VKAPI_CALL
traced_ImportFenceWin32HandleKHR(VkDevice device, const VkImportFenceWin32HandleInfoKHR *info)
{
    TRACED_NAME(ImportFenceWin32HandleKHR);
    const TraceKey key =
        info ? reference_key(device_from(device), KIND_FENCE, (uint32_t)info->handleType,
                             (intptr_t)info->handle, (const uint16_t *)info->name)
             : 0;
    TracedCall call = begin(&call_name, device, info ? &info->fence : NULL);
    return end_import(&call, hook_ImportFenceWin32HandleKHR(device, info), key, false);
}

VKAPI_ATTR VkResult VKAPI_CALL traced_GetSemaphoreWin32HandleKHR(
    VkDevice device, const VkSemaphoreGetWin32HandleInfoKHR *info, HANDLE *out)
{
    TRACED_NAME(GetSemaphoreWin32HandleKHR);
    VkSemaphore semaphore = info ? info->semaphore : VK_NULL_HANDLE;
    TracedCall call = begin_for_semaphore(&call_name, device, semaphore);
    return end_semaphore_export(&call, hook_GetSemaphoreWin32HandleKHR(device, info, out),
                                semaphore);
}

VKAPI_ATTR VkResult VKAPI_CALL traced_ImportSemaphoreWin32HandleKHR(
    VkDevice device, const VkImportSemaphoreWin32HandleInfoKHR *info)
{
    TRACED_NAME(ImportSemaphoreWin32HandleKHR);
    const TraceKey key = info ? reference_key(device_from(device), KIND_BINARY,
                                              types_translated(KIND_BINARY, info->handleType),
                                              (intptr_t)info->handle, (const uint16_t *)info->name)
                              : 0;
    TracedCall call =
        begin_for_semaphore(&call_name, device, info ? info->semaphore : VK_NULL_HANDLE);
    return end_import(&call, hook_ImportSemaphoreWin32HandleKHR(device, info), key, false);
}

#else

static TraceKey sync_fd_key(int fd)
{
    const uint64_t identity = fd >= 0 ? os_fd_identity(fd) : 0;
    return identity ? trace_key(identity, 0, false) : 0;
}

/* `source` is the submit that will signal the fd. */
static VkResult end_sync_fd_export(TracedCall *call, VkResult result, const int *fd,
                                   TracePoint source)
{
    const TraceKey key = result == VK_SUCCESS && fd ? sync_fd_key(*fd) : 0;
    const TracePoint now = traced_end(call, result);
    if (key) {
        const TraceKey payload = source.time ? trace_key(key, source.time, false) : 0;
        trace_exchange_put(payload, (TraceEntry){.point = source});
        trace_exchange_put(key, (TraceEntry){call->trace.start, payload});
    }
    if (result == VK_SUCCESS && call->fence_count > 0)
        traced_fence_copied(traced_fence(call->device, call->fences[0]), now);
    trace_unlock();
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL traced_GetFenceFdKHR(VkDevice device,
                                                    const VkFenceGetFdInfoKHR *info, int *out)
{
    TRACED_NAME(GetFenceFdKHR);
    TracedCall call = traced_begin(&call_name, device_from(device), 1, info ? &info->fence : NULL);
    const TracePoint source =
        traced_fence_source(info ? traced_fence(call.device, info->fence) : NULL);
    trace_unlock();
    VkResult result = hook_GetFenceFdKHR(device, info, out);
    if (info && (uint32_t)info->handleType == TYPE_SYNC_FD)
        return end_sync_fd_export(&call, result, out, source);
    return end_reference_export(&call, result);
}

/* The key is found first, since a successful import takes the fd away. */
VKAPI_ATTR VkResult VKAPI_CALL traced_ImportFenceFdKHR(VkDevice device,
                                                       const VkImportFenceFdInfoKHR *info)
{
    TRACED_NAME(ImportFenceFdKHR);
    const uint32_t type = info ? (uint32_t)info->handleType : 0;
    const int fd = info ? info->fd : -1;
    const TraceKey key = type == TYPE_SYNC_FD
                             ? sync_fd_key(fd)
                             : reference_key(device_from(device), KIND_FENCE, type, fd, NULL);
    TracedCall call = begin(&call_name, device, info ? &info->fence : NULL);
    return end_import(&call, hook_ImportFenceFdKHR(device, info), key,
                      type == TYPE_SYNC_FD && fd != -1);
}

/* Sync fds pass between fences and semaphores, so an arrow can have a semaphore at either end. */

VKAPI_ATTR VkResult VKAPI_CALL traced_GetSemaphoreFdKHR(VkDevice device,
                                                        const VkSemaphoreGetFdInfoKHR *info,
                                                        int *out)
{
    TRACED_NAME(GetSemaphoreFdKHR);
    VkSemaphore semaphore = info ? info->semaphore : VK_NULL_HANDLE;
    TracedCall call = begin_for_semaphore(&call_name, device, semaphore);
    VkResult result = hook_GetSemaphoreFdKHR(device, info, out);
    if (info && info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
        return end_sync_fd_export(&call, result, out, (TracePoint){.time = 0});
    return end_semaphore_export(&call, result, semaphore);
}

VKAPI_ATTR VkResult VKAPI_CALL traced_ImportSemaphoreFdKHR(VkDevice device,
                                                           const VkImportSemaphoreFdInfoKHR *info)
{
    TRACED_NAME(ImportSemaphoreFdKHR);
    const uint32_t type = info ? types_translated(KIND_BINARY, info->handleType) : 0;
    const int fd = info ? info->fd : -1;
    const TraceKey key = type == TYPE_SYNC_FD
                             ? sync_fd_key(fd)
                             : reference_key(device_from(device), KIND_BINARY, type, fd, NULL);
    TracedCall call =
        begin_for_semaphore(&call_name, device, info ? info->semaphore : VK_NULL_HANDLE);
    return end_import(&call, hook_ImportSemaphoreFdKHR(device, info), key, false);
}

#endif
