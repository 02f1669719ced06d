#include "report/log.h"

#include "os/mutex.h"
#include "os/output.h"

#include <stdlib.h>
#include <string.h>

static void explain_failure(const char *path, const char *reason)
{
    Text notice;
    text_init(&notice);
    text_add(&notice, "Fencewatch: cannot write to \"%s\": %s. Its reports go to stderr.\n",
             printable(path).text, reason);
    os_write_stderr(notice.data, notice.length);
    text_free(&notice);
}

static bool append(Log *log, const Text *record)
{
    OsError error;
    bool written = os_append(log->path, record->data, record->length, &error);
    if (!written && !log->failing)
        explain_failure(log->path, error.text);
    log->failing = !written;
    return written;
}

void log_write(Log *log, const Text *record)
{
    if (log->kind == LOG_NONE)
        return;
    os_global_lock(OS_LOCK_LOG);
    if (log->kind == LOG_STDOUT)
        os_write_stdout(record->data, record->length);
    else if (log->kind == LOG_STDERR || !append(log, record))
        os_write_stderr(record->data, record->length);
    os_global_unlock(OS_LOCK_LOG);
}

void log_open(Log *log, const char *name)
{
    *log = (Log){.kind = name ? LOG_STDERR : LOG_NONE};
    if (!name || strcmp(name, "stderr") == 0)
        return;
    if (strcmp(name, "stdout") == 0) {
        log->kind = LOG_STDOUT;
        return;
    }
    log->path = os_absolute_path(name);
    if (!log->path) {
        explain_failure(name, "out of memory");
        return;
    }
    log->kind = LOG_FILE;
    Text nothing;
    text_init(&nothing);
    log_write(log, &nothing);
}

void log_close(Log *log)
{
    free(log->path);
}

void log_notice(const char *format, ...)
{
    Text line;
    text_init(&line);
    text_add(&line, "Fencewatch: ");
    va_list arguments;
    va_start(arguments, format);
    text_add_list(&line, format, arguments);
    va_end(arguments);
    text_add(&line, "\n");
    os_global_lock(OS_LOCK_LOG);
    os_write_stderr(line.data, line.length);
    os_global_unlock(OS_LOCK_LOG);
    text_free(&line);
}
