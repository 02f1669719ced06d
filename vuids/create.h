/* vkCreateFence and the structures that it takes, and the commands that make event fences. */
#pragma once

#include "state/transitions.h"
#include "vuids/parameters.h"

/* Also reads into `creation` what the fence will be. */
void check_create_fence(Call *call, const VkFenceCreateInfo *info,
                        const VkAllocationCallbacks *allocator, const VkFence *out,
                        FenceCreation *creation);

void check_event_fence(Call *call, const void *info, const VkAllocationCallbacks *allocator,
                       const VkFence *out);
