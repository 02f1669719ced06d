/* Appending whole records to files that other threads and processes also write. Nothing stays open
 * between records, so a program that closes every fd does no harm. Callers hold OS_LOCK_LOG. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

typedef struct OsError {
    char text[160];
} OsError;

/* A malloc'd path that still names the same file after the working directory changes, or NULL when
 * out of memory. Paths are UTF-8. Needs no lock. */
char *os_absolute_path(const char *path);

/* Creates the file if need be, even for an empty record. The record has reached the OS on return.
 * On failure, `error` says why. */
bool os_append(const char *path, const char *record, size_t size, OsError *error);

void os_write_stdout(const char *record, size_t size);
void os_write_stderr(const char *record, size_t size);

/* Puts errno, or GetLastError(), into words, and returns false. Needs no lock. */
bool os_fail(OsError *error);

/* The same for a reason that is not the system's. */
static inline bool os_fail_with(OsError *error, const char *reason)
{
    (void)snprintf(error->text, sizeof error->text, "%s", reason);
    return false;
}

#ifndef _WIN32
/* write() until all is written or it fails, without the SIGPIPE or SIGXFSZ that would end the host.
 * Returns the number of bytes written, and leaves the reason for a short count in errno. */
size_t os_write_quietly(int fd, const void *data, size_t size);
#endif
