/* The process's environment, in UTF-8. A set-user-ID program, whose environment is chosen by
 * someone less privileged, appears to have none. */
#pragma once

#include <stdbool.h>

/* The caller frees the result. NULL if the variable is unset or empty, or memory is short. */
char *os_getenv(const char *name);

/* Calls `visit` with each "NAME=value" that starts with "VK_". Returns false if it missed some for
 * lack of memory. */
bool os_visit_vulkan_variables(void (*visit)(void *context, const char *entry), void *context);
