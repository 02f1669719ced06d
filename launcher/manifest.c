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

static _Noreturn void damaged(const char *path, const char *reason)
{
    fail(STATUS_LAUNCHER_FAILED, "the installation is damaged: %s: %s", path, reason);
}

static char *find_manifest_folder(void)
{
    char *launcher = file_of_launcher();
    if (!launcher)
        fail(STATUS_LAUNCHER_FAILED, "cannot find its own file: %s", strerror(errno));
    char *expected = string_format("%.*s%s", (int)(file_name(launcher) - launcher), launcher,
                                   MANIFESTS_FROM_BIN);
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

static char *read_whole(const char *path)
{
    FILE *file = file_open(path);
    if (!file)
        damaged(path, strerror(errno));
    char *content = allocated(calloc(LARGEST_MANIFEST + 1, 1));
    (void)!fread(content, 1, LARGEST_MANIFEST, file);
    if (!feof(file))
        damaged(path, "it cannot be read to its end");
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

/* Unlike text_add_json(), this keeps bytes that are not UTF-8, as the loader does. */
static void encode_path(Text *json, const char *path)
{
    for (; *path; path++) {
        if ((unsigned char)*path < 0x20)
            text_add(json, "\\u%04x", (unsigned)*path);
        else
            text_add(json, "%s%c", *path == '"' || *path == '\\' ? "\\" : "", *path);
    }
}

static char *find_library(const char *folder, const char *named)
{
    bool is_absolute = named[0] == '/' || named[0] == '\\' || (named[0] && named[1] == ':');
    char *path = is_absolute ? string_format("%s", named) : string_format("%s/%s", folder, named);
    char *library = file_resolve(path);
    if (!library)
        damaged(path, strerror(errno));
    free(path);
    return library;
}

char *manifest_read(const char *name)
{
    char *folder = find_manifest_folder();
    char *path = string_format("%s%c%s", folder, FOLDER_SEPARATOR, name);
    char *original = read_whole(path);
    Text text;
    text_init(&text);
    const char *start = find_library_path(original);
    const char *end = start ? decode_path(start, &text) : NULL;
    if (!end)
        damaged(path, "it has no library_path");
    char *library = find_library(folder, text.data);

    text_free(&text);
    text_add(&text, "%.*s", (int)(start - original), original);
    encode_path(&text, library);
    text_add(&text, "%s", end);
    free(library);
    free(original);
    free(path);
    free(folder);
    return string_take(&text);
}
