/* What export and import do alike on both platforms. Call everything with the layer's lock held. */
#pragma once

#include "emulation/layer.h"

/* The fence's payload, if it may be exported as `type`, which may be any value. Otherwise NULL. */
Payload *handles_exportable(const Device *device, VkFence fence,
                            VkExternalFenceHandleTypeFlags type);

/* A payload to import into, or NULL with the reason in `result`. */
Payload *handles_begin_import(const Device *device, VkFence fence,
                              VkExternalFenceHandleTypeFlags type, VkResult *result);
/* Gives the fence a reference to the payload. */
VkResult handles_attach(Device *device, VkFence fence, Payload *payload, VkFenceImportFlags flags);

/* Without the lock: the platform's part in creating a device. */
void handles_prepare_process(void);

/* The platform's part in creating an exportable fence; `chain` is the create info's pNext. */
VkResult handles_prepare_payload(const Device *device, Payload *payload, const void *chain);
