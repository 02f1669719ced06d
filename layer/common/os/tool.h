/* Runs a program that reads debug information. That work stays out of the host, which a bad file
 * must not crash or hang. Thread-safe, and very slow. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    OS_TOOL_LIMIT_MS = 10000
};

/* `command` ends with NULL. Its first word is sought in the absolute folders of PATH, and on
 * Windows beside this module first. `answer` gets the start of its output, or "" if it could not be
 * run or the time ran out. Returns false only for the last.
 *
 * On Linux the host sees nothing of it: no SIGCHLD, no child for wait(), and no fork handler. A
 * layer asks os_is_sandboxed() first. */
bool os_run_tool(const char *const *command, char *answer, size_t capacity);

/* False also for a pipe or a device, which a tool would wait for. */
bool os_is_file(const char *path);

/* Whether there is a file at `path` that is not one which this process has loaded: a library has
 * been rebuilt, or a relative path leads elsewhere by now. */
bool os_module_has_changed(const char *path);
