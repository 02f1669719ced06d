/* The terminal that a standard stream leads to. Thread-safe. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef enum Stream {
    STREAM_OUTPUT,
    STREAM_ERROR,
} Stream;

typedef struct OsTerminal {
    uint64_t identity; /* the same in every process that writes to it */
    size_t width;
} OsTerminal;

/* Zeroed for a file or a pipe, and for a terminal that nobody gave a size, as CI makes them. */
OsTerminal os_terminal(Stream stream);

/* Only to compare with an earlier os_terminal(). It needs no ioctl(), which a sandbox may forbid.
 */
uint64_t os_terminal_identity(Stream stream);
