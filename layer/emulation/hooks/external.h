/* What creating a device, a fence or a semaphore needs from external_posix.c or external_win32.c.
 */
#pragma once

#include "emulation/signals/device.h"

/* Without the lock: the platform's part in creating a device. */
void external_prepare_process(void);

/* With the lock: the platform's part in creating an exportable fence or semaphore; `chain` is the
 * create info's pNext. */
VkResult external_prepare_payload(const Device *device, Payload *payload, const void *chain);
