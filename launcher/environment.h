/* The variables that the program inherits. Any failure ends the launcher. */
#pragma once

#include <stdbool.h>

/* Makes any Vulkan loader use this installation's layers, in the right order. */
void environment_add_layers(bool emulate);

/* Has every process write its timeline to this file, wherever its working directory is. */
void environment_add_trace(const char *path);

/* Has every process note where its calls came from, whatever its settings say. */
void environment_add_backtraces(void);
