/* What a VkResult is called, and what it promises. */
#pragma once

#include "chain/vulkan.h"

#include <stdbool.h>

/* NULL for one that the layers' commands are not known to return. */
const char *result_name(VkResult result);

/* Whether the presentation engine has rejected a present. It is still queued: it waits, and
 * signals. */
bool present_was_rejected(VkResult result);
