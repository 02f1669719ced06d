/* vkAcquireNextImageKHR and VkAcquireNextImageInfoKHR. */
#pragma once

#include "vuids/parameters.h"

COLD void report_acquire_without_signal(Call *call);

/* An acquire must signal something. */
static inline void check_acquire_signals(Call *call, VkSemaphore semaphore, VkFence fence)
{
    if (!semaphore && !fence)
        report_acquire_without_signal(call);
}
