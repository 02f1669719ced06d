#include "emulation/handles/fd.h"

#include "emulation/handles/handles.h"
#include "emulation/signals/wait.h"

#include <unistd.h>

/* With signaled_sync_fd=minus_one. Programs export right after they submit, so without this wait
 * they would hardly ever be given -1. */
enum {
    MINUS_ONE_WAIT_NS = 100 * 1000 * 1000
};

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

static bool is_from_source(const Payload *payload, Serial serial)
{
    return payload->source.held && serial == payload->source_serial;
}

/* Peers cannot watch the sync fd that `imported` waits for, so the object gets a payload in its
 * place that a relay will signal. */
static VkResult export_relayed(Device *device, Object *object, Payload *imported, int *fd)
{
    Payload *payload = payload_create(imported->kind, imported->export_types);
    if (!payload)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    payload->imported_as = imported->imported_as;
    Signal *relay = signals_prepare(&device->signals, SIGNAL_RELAY, NULL,
                                    (SignalPoint){imported, imported->source_serial},
                                    (SignalPoint){payload, 0});
    VkResult result = relay ? export_page(device, payload, fd) : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result == VK_SUCCESS) {
        signals_commit(&device->signals, relay);
        object_attach(object, payload, true);
    } else if (relay) {
        signals_cancel(&device->signals, relay);
    }
    payload_release(payload);
    return result;
}

static VkResult export_opaque(Device *device, Object *object, Payload *payload, int *fd)
{
    Serial serial;
    bool awaits_source = payload->source.held &&
                         payload_read(payload, &serial) == PAYLOAD_PENDING &&
                         is_from_source(payload, serial);
    return awaits_source ? export_relayed(device, object, payload, fd)
                         : export_page(device, payload, fd);
}

/* Hands `trigger` to what will finish `point`: the object's own signal, or else a relay. */
static VkResult fire_later(Device *device, SignalPoint point, SyncFd trigger)
{
    Signal *signal = point.payload->signal;
    if (!signal || signal->target.value != point.value || signal->trigger.held) {
        signal = signals_prepare(&device->signals, SIGNAL_RELAY, NULL, point, (SignalPoint){0});
        if (!signal)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        signals_commit(&device->signals, signal);
    }
    signal->trigger = trigger;
    return VK_SUCCESS;
}

static VkResult create_sync_fd(Device *device, SignalPoint point, PayloadStatus status, int *fd)
{
    SyncFd trigger;
    VkResult result = sync_fd_create(fd, &trigger);
    if (result != VK_SUCCESS)
        return result;
    if (status == PAYLOAD_SIGNALED) {
        sync_fd_fire(&trigger);
        return VK_SUCCESS;
    }
    result = fire_later(device, point, trigger);
    if (result != VK_SUCCESS) {
        sync_fd_close(&trigger);
        (void)close(*fd);
    }
    return result;
}

static bool gives_minus_one(const Device *device)
{
    return device->settings->signaled_sync_fd == SIGNALED_SYNC_FD_MINUS_ONE;
}

static VkResult copy_to_sync_fd(Device *device, Payload *payload, int *fd)
{
    Serial serial;
    PayloadStatus status = payload_read(payload, &serial);
    if (status == PAYLOAD_UNSIGNALED)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    if (status == PAYLOAD_SIGNALED && gives_minus_one(device)) {
        *fd = -1;
        return VK_SUCCESS;
    }
    /* So a real sync file stays one. */
    if (is_from_source(payload, serial))
        return owned_fd_duplicate(&payload->source, fd);
    return create_sync_fd(device, (SignalPoint){payload, serial}, status, fd);
}

static VkResult export_sync(Device *device, Object *object, Payload *payload, int *fd)
{
    /* A fence's export ends in a reset. This half of it can fail, and does not show while the fence
     * has an emulated payload, so it comes first. */
    VkResult result = VK_SUCCESS;
    if (object->kind == KIND_FENCE && !object->permanent) {
        VkFence fence = HANDLE_FROM_BITS(VkFence, object->handle);
        result = device->chain.next.ResetFences(device->chain.handle, 1, &fence);
    }
    if (result == VK_SUCCESS)
        result = copy_to_sync_fd(device, payload, fd);
    if (result == VK_SUCCESS)
        object_unsignal(object);
    return result;
}

static void let_work_finish(Device *device, Payload *payload)
{
    Serial serial;
    if (payload && payload_read(payload, &serial) == PAYLOAD_PENDING)
        (void)wait_for_signal(device, (SignalPoint){payload, serial}, MINUS_ONE_WAIT_NS);
}

VkResult fd_export(Device *device, const ObjectTable *table, uint64_t handle,
                   VkExternalFenceHandleTypeFlags type, int *fd)
{
    bool sync = type == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
    if (sync && gives_minus_one(device))
        let_work_finish(device, handles_exportable(device, object_find(table, handle), type));
    signals_settle(&device->signals);
    Object *object = object_find(table, handle);
    Payload *payload = handles_exportable(device, object, type);
    if (!payload)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    int exported = -1;
    VkResult result = sync ? export_sync(device, object, payload, &exported)
                           : export_opaque(device, object, payload, &exported);
    if (result == VK_SUCCESS)
        *fd = exported;
    return result;
}

static VkResult import_opaque(Device *device, const FdImport *import, Payload *payload)
{
    VkResult result = sharing_map(&payload->sharing, import->fd);
    if (result == VK_SUCCESS)
        result = payload_adopt_page(payload, &device->uuids, import->type);
    if (result == VK_SUCCESS)
        result = handles_attach(device, import->handle, payload, import->temporary);
    if (result == VK_SUCCESS)
        payload->sharing.fd = owned_fd_take(import->fd);
    return result;
}

static VkResult import_sync(Device *device, const FdImport *import, Payload *payload)
{
    int fd = import->fd;
    bool from_kernel = fd != -1 && !sync_fd_is_emulated(fd);
    if (from_kernel && !fd_is_sync_file(fd))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    VkResult result = handles_attach(device, import->handle, payload, import->temporary);
    if (result != VK_SUCCESS)
        return result;
    SignalPoint point = payload_arm(payload, 0);
    payload->source_serial = (Serial)point.value;
    if (fd == -1)
        payload_finish(point);
    else
        payload->source = owned_fd_take(fd);
    payload->source.sync_file = from_kernel;
    return VK_SUCCESS;
}

VkResult fd_import(Device *device, const FdImport *import)
{
    bool sync = import->type == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
    VkResult result;
    Payload *payload = handles_begin_import(device, import->kind, import->handle, import->type,
                                            import->temporary, &result);
    if (payload)
        result =
            sync ? import_sync(device, import, payload) : import_opaque(device, import, payload);
    payload_release(payload);
    return result;
}
