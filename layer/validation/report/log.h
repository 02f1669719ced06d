/* A place that records are written to, whole and one at a time. Thread-safe. */
#pragma once

#include "text/text.h"

typedef enum LogKind {
    LOG_NONE,
    LOG_STDERR,
    LOG_STDOUT,
    LOG_FILE,
} LogKind;

/* A zeroed Log is LOG_NONE. */
typedef struct Log {
    LogKind kind;
    char *path;
    bool failing; /* the reason has been given, and nothing was written since */
} Log;

/* `name` is NULL, "stdout", "stderr" or a path. A file is created now, so that a clean run leaves
 * an empty one and a bad path is heard of early. */
void log_open(Log *log, const char *name);
void log_close(Log *log);

/* What a file will not take goes to stderr, after the reason. */
void log_write(Log *log, const Text *record);

/* One line on stderr, about the layer itself. */
void log_notice(const char *format, ...) PRINTF_LIKE(1, 2);
