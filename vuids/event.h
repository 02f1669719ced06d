/* vkRegisterDeviceEventEXT and vkRegisterDisplayEventEXT, which make fences that signal by
 * themselves. */
#pragma once

#include "vuids/parameters.h"

/* `info` is the command's VkDeviceEventInfoEXT or VkDisplayEventInfoEXT. */
void check_event_fence(Call *call, const void *info, const VkAllocationCallbacks *allocator,
                       const VkFence *out);

void check_event_display(Call *call, VkDisplayKHR display);
