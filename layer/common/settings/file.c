/* Which settings file applies. The places and their order are those of the Khronos layers. */
#include "os/environment.h"
#include "os/settings_file.h"
#include "settings/reader.h"

#include <stdlib.h>
#include <string.h>

#define FILE_NAME "vk_layer_settings.txt"

enum {
    FILE_LIMIT = 1024 * 1024
};

static const char *const problems[] = {
    [OS_READ_MISSING] = "VK_LAYER_SETTINGS_PATH names it, but it does not exist",
    [OS_READ_FOLDER] = "it is a folder",
    [OS_READ_SPECIAL] = "it is a pipe, socket or device, not a regular file",
    [OS_READ_TOO_LARGE] = "it is larger than the limit of 1 MiB (1048576 bytes)",
    [OS_READ_DENIED] = "permission to read it is denied",
    [OS_READ_NO_MEMORY] = "there is not enough memory to read it",
    [OS_READ_FAILED] = "it could not be read",
};

/* Reads the file, or warns of anything but the `expected` failure. */
static OsReadResult try_file(Reader *reader, const char *path, OsReadResult expected)
{
    char *bytes = NULL;
    size_t size = 0;
    OsReadResult result = os_read_settings_file(path, FILE_LIMIT, &bytes, &size);
    reader->place = span_of(path);
    if (result == OS_READ_DONE && size > 0)
        read_text(reader, (Span){bytes, size});
    else if (result != OS_READ_DONE && result != expected)
        reader_warn(reader, "this settings file is ignored: %s.", problems[result]);
    free(bytes);
    return result;
}

/* Takes a file or a folder, and returns whether it exists. */
static bool try_named_path(Reader *reader, const char *named)
{
    Span path = span_unquote(span_of(named));
    char *buffer = calloc(path.size + sizeof("/" FILE_NAME), 1);
    if (!buffer) {
        reader->place = path;
        reader_warn(reader, "this path is ignored: %s.", problems[OS_READ_NO_MEMORY]);
        return true;
    }
    memcpy(buffer, path.start, path.size);
    OsReadResult result = try_file(reader, buffer, OS_READ_FOLDER);
    if (result == OS_READ_FOLDER) {
        memcpy(buffer + path.size, "/" FILE_NAME, sizeof("/" FILE_NAME));
        try_file(reader, buffer, OS_READ_MISSING);
    }
    free(buffer);
    return result != OS_READ_MISSING;
}

void read_file(Reader *reader)
{
    char *path = os_configurator_settings_path();
    if (!path)
        path = os_getenv("VK_LAYER_SETTINGS_PATH");
    if (!(path && try_named_path(reader, path)) && os_trusts_working_directory())
        try_file(reader, FILE_NAME, OS_READ_MISSING);
    free(path);
}
