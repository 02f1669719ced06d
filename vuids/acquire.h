/* vkAcquireNextImageKHR and VkAcquireNextImageInfoKHR. Both return whether the call may go down. */
#pragma once

#include "vuids/parameters.h"

bool check_acquire(Call *call, VkSemaphore semaphore, VkFence fence);
bool check_acquire2(Call *call, const VkAcquireNextImageInfoKHR *info);

/* Warns before an acquire that may block for ever. */
void check_acquire_can_end(const Call *call, VkSwapchainKHR swapchain, uint64_t timeout);
