/* VK_KHR_external_fence_fd. */
#include "emulation/handles.h"
#include "emulation/hooks.h"

#include <pthread.h>
#include <unistd.h>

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

void handles_prepare_process(void)
{
    static _Atomic(bool) prepared;
    if (!atomic_exchange(&prepared, true))
        (void)pthread_atfork(NULL, NULL, after_fork);
}

/* A payload is shared only when it is first exported, so a fence costs no fd until then. */
VkResult handles_prepare_payload(const Device *device, Payload *payload, const void *chain)
{
    (void)device, (void)payload, (void)chain;
    return VK_SUCCESS;
}

static VkResult export_page(const Device *device, Payload *payload, int *fd)
{
    if (!payload->sharing.page) {
        VkResult result = sharing_create(&payload->sharing);
        if (result != VK_SUCCESS)
            return result;
        payload_fill_page(payload, &device->uuids);
    }
    return owned_fd_duplicate(&payload->sharing.fd, fd);
}

static bool pending_on_source(const Payload *payload, CellState state, Ticket ticket)
{
    return state == CELL_PENDING && payload->source.held && ticket == payload->source_ticket;
}

/* Peers cannot watch the sync fd that `imported` waits for, so the fence gets a payload in its
 * place that a relay will signal. */
static VkResult export_relayed(Device *device, VkFence fence, Payload *imported, int *fd)
{
    Payload *payload = payload_create(imported->export_types, false);
    if (!payload)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    payload->imported_as = imported->imported_as;
    Signal *relay;
    VkResult result =
        signal_prepare_relay(&device->signals, imported, imported->source_ticket, payload, &relay);
    if (result == VK_SUCCESS) {
        result = export_page(device, payload, fd);
        if (result == VK_SUCCESS) {
            signal_commit(&device->signals, relay);
            fence_attach(&device->fences, fence, payload, true);
        } else {
            signal_cancel(&device->signals, relay);
        }
    }
    payload_release(payload);
    return result;
}

static VkResult export_opaque(Device *device, VkFence fence, Payload *payload, int *fd)
{
    Ticket ticket;
    CellState state = payload_read(payload, &ticket);
    return pending_on_source(payload, state, ticket) ? export_relayed(device, fence, payload, fd)
                                                     : export_page(device, payload, fd);
}

/* Hands `trigger` to what will finish `ticket`: the fence's own signal, or else a relay. */
static VkResult fire_later(Device *device, Payload *payload, Ticket ticket, SyncFd trigger)
{
    Signal *signal = payload->signal;
    if (!signal || signal->ticket != ticket || signal->trigger.held) {
        VkResult result = signal_prepare_relay(&device->signals, payload, ticket, NULL, &signal);
        if (result != VK_SUCCESS)
            return result;
        signal_commit(&device->signals, signal);
    }
    signal->trigger = trigger;
    return VK_SUCCESS;
}

static VkResult copy_to_sync_fd(Device *device, Payload *payload, int *fd)
{
    Ticket ticket;
    CellState state = payload_read(payload, &ticket);
    if (state == CELL_UNSIGNALED)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    if (pending_on_source(payload, state, ticket))
        return owned_fd_duplicate(&payload->source, fd);

    SyncFd trigger;
    VkResult result = sync_fd_create(fd, &trigger);
    if (result != VK_SUCCESS)
        return result;
    if (state == CELL_SIGNALED) {
        sync_fd_fire(&trigger);
        return VK_SUCCESS;
    }
    result = fire_later(device, payload, ticket, trigger);
    if (result != VK_SUCCESS) {
        sync_fd_close(&trigger);
        (void)close(*fd);
    }
    return result;
}

static VkResult export_sync(Device *device, VkFence fence, Payload *payload, int *fd)
{
    /* The export ends in a reset. This half of it can fail, and does not show while the fence has
     * an emulated payload, so it comes first. */
    VkResult result = VK_SUCCESS;
    if (!fence_find(&device->fences, fence)->permanent)
        result = device->chain.next.ResetFences(device->chain.handle, 1, &fence);
    if (result == VK_SUCCESS)
        result = copy_to_sync_fd(device, payload, fd);
    if (result == VK_SUCCESS)
        fence_reset(&device->fences, fence);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_GetFenceFdKHR(VkDevice handle,
                                                     const VkFenceGetFdInfoKHR *info, int *fd)
{
    Device *device = device_of(handle);
    VkResult result = VK_ERROR_INVALID_EXTERNAL_HANDLE;
    int exported = -1;
    emulation_lock();
    signals_settle(&device->signals);
    Payload *payload = handles_exportable(device, info->fence, info->handleType);
    if (payload && info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
        result = export_sync(device, info->fence, payload, &exported);
    else if (payload)
        result = export_opaque(device, info->fence, payload, &exported);
    emulation_unlock();
    if (result == VK_SUCCESS)
        *fd = exported;
    return result;
}

static VkResult import_opaque(Device *device, const VkImportFenceFdInfoKHR *info, Payload *payload)
{
    VkResult result = sharing_map(&payload->sharing, info->fd);
    if (result == VK_SUCCESS)
        result = payload_adopt_page(payload, &device->uuids, info->handleType);
    if (result == VK_SUCCESS)
        result = handles_attach(device, info->fence, payload, info->flags);
    if (result == VK_SUCCESS)
        payload->sharing.fd = owned_fd_adopt(info->fd);
    return result;
}

static VkResult import_sync(Device *device, const VkImportFenceFdInfoKHR *info, Payload *payload)
{
    if (info->fd != -1 && !sync_fd_recognize(info->fd))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    VkResult result = handles_attach(device, info->fence, payload, info->flags);
    if (result != VK_SUCCESS)
        return result;
    payload->source_ticket = payload_arm(payload);
    if (info->fd == -1)
        payload_finish(payload, payload->source_ticket);
    else
        payload->source = owned_fd_adopt(info->fd);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_ImportFenceFdKHR(VkDevice handle,
                                                        const VkImportFenceFdInfoKHR *info)
{
    Device *device = device_of(handle);
    bool sync = info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
    if (sync && !(info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    VkResult result;
    emulation_lock();
    Payload *payload = handles_begin_import(device, info->fence, info->handleType, &result);
    if (payload)
        result = sync ? import_sync(device, info, payload) : import_opaque(device, info, payload);
    payload_release(payload);
    emulation_unlock();
    return result;
}
