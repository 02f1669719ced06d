/* Asks a symbolizer for source lines: llvm-addr2line or addr2line, and on Windows first the
 * launcher, which answers in their form from DbgHelp. They read the module's file, so the module
 * may be another process's. Thread-safe. */
#pragma once

#include "text/text.h"

#include <stdint.h>

enum {
    MOST_OFFSETS = 64,
    MOST_INLINED = 4,
};

typedef struct SourceLine {
    Printable function; /* may be "" */
    Printable file;
    uint32_t number;
} SourceLine;

/* Of one address. Where code was inlined, the innermost function is first and the outermost last.
 */
typedef struct SourceLines {
    size_t count; /* 0 if its line is unknown */
    SourceLine list[MOST_INLINED];
} SourceLines;

/* Fills each of the zeroed `found` for its offset, which is as os_describe_site() gives it. False
 * if the time ran out. */
bool addr2line(const char *module, size_t count, const uint64_t *offsets,
               SourceLines *const *found);
