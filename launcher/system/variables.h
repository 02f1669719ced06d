/* The launcher's environment, which the program inherits. os_getenv() reads it. */
#pragma once

#include <stdbool.h>

/* Between the items of a variable such as PATH. */
#ifdef _WIN32
#define LIST_SEPARATOR ';'
#else
#define LIST_SEPARATOR ':'
#endif

/* Even if it is empty. */
bool variable_exists(const char *name);

/* A failure ends the launcher. */
void variable_set(const char *name, const char *value);
