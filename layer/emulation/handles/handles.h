/* What export and import do alike on both platforms, for fences and semaphores. Call everything
 * with the layer's lock held. */
#pragma once

#include "emulation/signals/device.h"

/* The object's payload, if it may be exported as `type`, which may be any value. Otherwise NULL. */
Payload *handles_exportable(const Device *device, const Object *object,
                            VkExternalFenceHandleTypeFlags type);

/* A payload to import into, or NULL with the reason in `result`. */
Payload *handles_begin_import(const Device *device, PayloadKind kind, uint64_t handle,
                              VkExternalFenceHandleTypeFlags type, bool temporary,
                              VkResult *result);
/* Gives the fence or semaphore a reference to the payload. */
VkResult handles_attach(Device *device, uint64_t handle, Payload *payload, bool temporary);
