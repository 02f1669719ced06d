#include "result_file.h"

#include "base/print.h"
#include "base/status.h"
#include "system/files.h"

#include <errno.h>
#include <string.h>

ResultFile result_file_open(const char *path)
{
    ResultFile result = {.path = path, .file = path ? file_create(path) : NULL};
    if (path && !result.file)
        fail(STATUS_LAUNCHER_FAILED, "cannot write %s: %s", path, strerror(errno));
    return result;
}

void result_file_write(ResultFile *result, const char *text)
{
    if (result->file && !result->error && fputs(text, result->file) == EOF)
        result->error = errno ? errno : EIO;
}

bool result_file_close(ResultFile *result)
{
    if (result->file && fclose(result->file) == EOF && !result->error)
        result->error = errno ? errno : EIO;
    result->file = NULL;
    if (result->error)
        say("cannot write %s: %s", result->path, strerror(result->error));
    return !result->error;
}
