/* Which physical devices gave out which displays. Thread-safe. */
#pragma once

#include "chain/vulkan.h"

#include <stdatomic.h>
#include <stdbool.h>

/* Zeroed, it is empty. Vulkan never destroys a display, so entries stay as long as the instance. */
typedef struct Displays {
    _Atomic(struct DisplayOwner *) first;
    _Atomic bool incomplete; /* one could not be recorded */
} Displays;

/* VK_NULL_HANDLE is passed over. */
void displays_add(Displays *displays, VkPhysicalDevice owner, VkDisplayKHR display);

/* A physical device that gave out `display`, if `own` is known not to have; else VK_NULL_HANDLE. */
VkPhysicalDevice displays_other_owner(Displays *displays, VkPhysicalDevice own,
                                      VkDisplayKHR display);

void displays_free(Displays *displays);
