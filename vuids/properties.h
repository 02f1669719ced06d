/* vkGetPhysicalDeviceExternalFenceProperties. */
#pragma once

#include "vuids/parameters.h"

void check_properties_query(Call *call, const VkPhysicalDeviceExternalFenceInfo *info,
                            const VkExternalFenceProperties *properties);
