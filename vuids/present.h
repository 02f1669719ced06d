/* VkSwapchainPresentFenceInfoKHR. */
#pragma once

#include "vuids/parameters.h"

typedef VkSwapchainPresentFenceInfoEXT PresentFences;

/* Returns the present's fences if it has any that can be read, or NULL. */
const PresentFences *check_present(Call *call, const VkPresentInfoKHR *info);

/* How many of `fences`, which may be NULL, the driver will signal. */
static inline uint32_t present_fence_count(const VkPresentInfoKHR *info,
                                           const PresentFences *fences)
{
    if (!fences)
        return 0;
    return fences->swapchainCount < info->swapchainCount ? fences->swapchainCount
                                                         : info->swapchainCount;
}
