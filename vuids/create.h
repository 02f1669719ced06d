/* vkCreateFence and the structures that it takes, and those that make a semaphore exportable. */
#pragma once

#include "state/transitions.h"
#include "vuids/parameters.h"

/* Also reads into `creation` what the fence will be. */
void check_create_fence(Call *call, const VkFenceCreateInfo *info,
                        const VkAllocationCallbacks *allocator, const VkFence *out,
                        Creation *creation);

/* `creation` has the semaphore's kind, and gets its export types and name. */
void check_create_semaphore(Call *call, const VkSemaphoreCreateInfo *info, Creation *creation);
