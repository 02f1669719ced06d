/* The device extensions that the layer adds, and what it needs from the driver in return. */
#pragma once

#include "chain/scratch.h"
#include "emulation/signals/device.h"

typedef struct SemaphoreSupport {
    bool emulated;  /* the setting is on, and the driver has timeline semaphores */
    bool in_driver; /* the driver has SEMAPHORE_EXTENSION itself */
} SemaphoreSupport;

/* Neither when out of memory. */
SemaphoreSupport extensions_semaphore_support(VkPhysicalDevice physical_device);

/* Turns the application's `info` into the driver's, and says what the device will have. A failure
 * is left in `scratch`. */
SemaphoreSupport extensions_for_driver(VkPhysicalDevice physical_device, VkDeviceCreateInfo *info,
                                       Scratch *scratch);
