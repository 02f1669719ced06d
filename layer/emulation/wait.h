/* Waiting on the host, for the layer's own purposes. */
#pragma once

#include "emulation/layer.h"

/* Call it with the layer's lock held, which it lets go of while it sleeps. Returns VK_SUCCESS,
 * VK_TIMEOUT or VK_ERROR_DEVICE_LOST. */
VkResult wait_for_signal(Device *device, SignalPoint point, uint64_t timeout);
