/* What the two layers and the launcher call each other. */
#pragma once

#define VALIDATION_LAYER_NAME "VK_LAYER_FENCEWATCH_validation"
#define EMULATION_LAYER_NAME "VK_LAYER_FENCEWATCH_emulation"

/* Set by the launcher, to the path of its private log. */
#define LAUNCHER_LOG_VARIABLE "FENCEWATCH_LAUNCHER_LOG"
