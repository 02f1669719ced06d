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

/* Whether `owner` may have given out `display`. Without an `owner`, any will do. */
bool displays_may_have(Displays *displays, VkPhysicalDevice owner, VkDisplayKHR display);
/* A physical device that gave it out, or VK_NULL_HANDLE. */
VkPhysicalDevice displays_owner(Displays *displays, VkDisplayKHR display);

void displays_free(Displays *displays);
