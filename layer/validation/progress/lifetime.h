/* device_start() and device_stop(), with what it takes to follow a device's progress. The caller
 * made the Device, and frees it afterwards, also if it did not start. */
#pragma once

#include "state/device.h"

VkResult progress_start_device(Device *device, VkPhysicalDevice physical_device,
                               const VkDeviceCreateInfo *info,
                               const VkAllocationCallbacks *allocator, VkDevice *out);
void progress_stop_device(Device *device, const VkAllocationCallbacks *allocator);
