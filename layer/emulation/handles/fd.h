/* Exporting and importing the layer's fds, for fences and semaphores alike. Call everything with
 * the layer's lock held. A call that fails changes nothing. */
#pragma once

#include "emulation/signals/device.h"

/* May let go of the lock for a while. */
VkResult fd_export(Device *device, const ObjectTable *table, uint64_t handle,
                   VkExternalFenceHandleTypeFlags type, int *fd);

typedef struct FdImport {
    PayloadKind kind;
    uint64_t handle;
    VkExternalFenceHandleTypeFlags type;
    bool temporary;
    int fd;
} FdImport;

/* On success, it closes the fd. */
VkResult fd_import(Device *device, const FdImport *import);
