/* VkSwapchainPresentFenceInfoKHR. */
#pragma once

#include "vuids/parameters.h"

typedef VkSwapchainPresentFenceInfoEXT PresentFences;

/* Returns the present's fences if it has any that can be read, or NULL. */
const PresentFences *check_present(Call *call, const VkPresentInfoKHR *info);
