#include "manifest.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "os/utf16.h"
#include "system/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    LARGEST_MANIFEST = 1 << 20
};

char *manifest_data_folder(void)
{
    char *launcher = file_of_launcher();
    if (!launcher)
        fail(STATUS_LAUNCHER_FAILED, "cannot find its own file: %s", strerror(errno));
    char *expected =
        string_format("%.*s%s", (int)(file_name(launcher) - launcher), launcher, DATA_FROM_BIN);
    char *folder = file_resolve(expected);
    if (!folder)
        fail(STATUS_LAUNCHER_FAILED,
             "its files are not in %s. Move the whole installation, or link to the launcher; a "
             "copy of it alone cannot work.",
             expected);
    free(expected);
    free(launcher);
    return folder;
}

/* The loader finds a manifest's folder by the system's separator alone. */
char *manifest_path(const char *data, const char *folder, const char *name, Width width)
{
    char *path =
        string_format("%s/%s/VkLayer_fencewatch_%s%s.json", data, folder, name, width.suffix);
    for (char *slash = path; (slash = strchr(slash, '/')) != NULL; slash++)
        *slash = FOLDER_SEPARATOR;
    return path;
}

Widths manifest_widths(const char *data)
{
    Widths widths = {.list = {{8 * sizeof(void *), ""}, {32, "_32"}}, .count = 1};
    char *path = manifest_path(data, MANIFEST_FOLDER, "validation", widths.list[1]);
    char *found = file_resolve(path);
    widths.count += found && widths.list[0].bits == 64;
    free(found);
    free(path);
    return widths;
}

static char *read_whole(const char *path)
{
    FILE *file = file_open(path);
    if (!file)
        return NULL;
    char *content = allocated(calloc(LARGEST_MANIFEST + 1, 1));
    (void)!fread(content, 1, LARGEST_MANIFEST, file);
    (void)fclose(file);
    return content;
}

/* Just after the quotation mark that opens the value of "library_path", or NULL. */
static const char *find_library_path(const char *manifest)
{
    static const char key[] = "\"library_path\"";
    const char *next = strstr(manifest, key);
    if (!next)
        return NULL;
    next += strlen(key);
    next += strspn(next, " \t\r\n:");
    return *next == '"' ? next + 1 : NULL;
}

static bool take_code_unit(const char **next, uint16_t *unit)
{
    char digits[5] = "";
    if (strncmp(*next, "\\u", 2) != 0 || strspn(*next + 2, "0123456789abcdefABCDEF") < 4)
        return false;
    memcpy(digits, *next + 2, 4);
    *unit = (uint16_t)strtoul(digits, NULL, 16);
    *next += 6;
    return true;
}

/* Decodes a JSON string that holds a path. Returns its closing quotation mark, or NULL. */
static const char *decode_path(const char *next, Text *path)
{
    while (*next && *next != '"') {
        uint16_t units[2];
        if (take_code_unit(&next, &units[0])) {
            bool is_pair = (units[0] & 0xfc00) == 0xd800 && take_code_unit(&next, &units[1]);
            char character[8];
            utf16_to_utf8(units, is_pair ? 2 : 1, character, sizeof character);
            text_add(path, "%s", character);
            continue;
        }
        if (*next == '\\' && next[1])
            next++;
        text_add(path, "%c", *next++);
    }
    return *next ? next : NULL;
}

static char *damaged(bool is_needed, const char *path, const char *reason)
{
    if (is_needed)
        fail(STATUS_LAUNCHER_FAILED, "the installation is damaged: %s: %s", path, reason);
    return NULL;
}

static char *find_library(const char *manifest, const char *named, bool is_needed)
{
    bool is_absolute = named[0] == '/' || named[0] == '\\' || (named[0] && named[1] == ':');
    int folder_size = is_absolute ? 0 : (int)(file_name(manifest) - manifest);
    char *path = string_format("%.*s%s", folder_size, manifest, named);
    char *library = file_resolve(path);
    if (!library)
        damaged(is_needed, path, strerror(errno));
    free(path);
    return library;
}

char *manifest_library(const char *path, bool is_needed)
{
    char *manifest = read_whole(path);
    if (!manifest)
        return damaged(is_needed, path, strerror(errno));
    Text named;
    text_init(&named);
    const char *start = find_library_path(manifest);
    char *library = start && decode_path(start, &named)
                        ? find_library(path, named.data, is_needed)
                        : damaged(is_needed, path, "it has no library_path");
    text_free(&named);
    free(manifest);
    return library;
}
