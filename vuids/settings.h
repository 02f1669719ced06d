/* Advice on the layer's own settings. */
#pragma once

#include "report/reporter.h"

/* Warns of each fault in the instance's settings. */
void report_settings_faults(Reporter *reporter, const VkInstanceCreateInfo *info);
