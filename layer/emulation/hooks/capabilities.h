/* What the layer says that a physical device can do. */
#pragma once

#include "emulation/handles/types.h"

/* The UUIDs that the application is told. */
Uuids capabilities_uuids(const Instance *instance, VkPhysicalDevice physical_device);

/* The semaphore handle types that a driver with SEMAPHORE_EXTENSION has itself. They are left to
 * it, since its handles also work with other APIs and with processes that lack the layer. */
VkExternalSemaphoreHandleTypeFlags capabilities_of_driver(VkPhysicalDevice physical_device,
                                                          PayloadKind kind);

/* By the VkSemaphoreTypeCreateInfo in a pNext chain. */
PayloadKind semaphore_kind(const void *chain);
