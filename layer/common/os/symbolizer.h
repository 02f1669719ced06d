/* Finds source lines with a tool of the system: llvm-addr2line or addr2line from PATH, or DbgHelp
 * on Windows. It reads the module's file, so the module may be another process's. Thread-safe, and
 * very slow. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    OS_SYMBOLIZE_MOST = 64, /* offsets in one call */
    OS_SYMBOLIZE_LIMIT_MS = 10000,
};

/* `function` may be "". The strings may hold any bytes, and last only for the call. */
typedef void (*OsFoundLine)(void *context, size_t index, const char *function, const char *file,
                            uint32_t line);

/* Calls `found` for each of the offsets, which are those of os_describe_site(), that has a line.
 * For inlined code it may go on with the callers, innermost first. False if the time ran out.
 *
 * On Linux it starts processes, of which the host sees nothing: no SIGCHLD, no child for wait() and
 * no fork handler. A layer asks os_is_sandboxed() first. */
bool os_symbolize(const char *module, const uint64_t *offsets, size_t count, OsFoundLine found,
                  void *context);
