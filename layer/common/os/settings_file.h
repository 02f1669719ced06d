/* Finding and reading a settings file. Paths are UTF-8. Nothing here waits on a pipe or a device.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum OsReadResult {
    OS_READ_DONE,
    OS_READ_MISSING,
    OS_READ_FOLDER,
    OS_READ_SPECIAL, /* a pipe, socket or device; the null device reads as an empty file */
    OS_READ_TOO_LARGE,
    OS_READ_DENIED,
    OS_READ_NO_MEMORY,
    OS_READ_FAILED,
} OsReadResult;

/* Reads a whole file of at most `limit` bytes. The caller sets `*bytes` to NULL and `*size` to 0
 * beforehand, and frees `*bytes` whatever the result. */
OsReadResult os_read_settings_file(const char *path, size_t limit, char **bytes, size_t *size);

/* The path of the file with which Vulkan Configurator overrides all others, for the caller to free;
 * NULL if there is no such file. */
char *os_configurator_settings_path(void);

/* False in a set-user-ID program, where someone less privileged chose the working directory. */
bool os_trusts_working_directory(void);
