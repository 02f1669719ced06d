/* vkCreateFence and the structures that it takes. */
#pragma once

#include "state/transitions.h"
#include "vuids/parameters.h"

/* Also reads into `creation` what the fence will be. */
void check_create_fence(Call *call, const VkFenceCreateInfo *info,
                        const VkAllocationCallbacks *allocator, const VkFence *out,
                        FenceCreation *creation);
