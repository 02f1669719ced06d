/* What the layer says that a physical device can do. */
#pragma once

#include "emulation/layer.h"

/* Whether `type` is one handle type, and the settings allow it. */
bool capabilities_support(const EmulationSettings *settings, VkExternalFenceHandleTypeFlags type);

/* The UUIDs that the application is told. */
Uuids capabilities_uuids(const Instance *instance, VkPhysicalDevice physical_device);

/* Leaves in `names` the device extensions that are for the driver: not the emulated one, and not
 * VK_KHR_external_fence if it is the layer that supplies it. */
VkResult capabilities_filter_extensions(VkPhysicalDevice physical_device, const char **names,
                                        uint32_t *count);
