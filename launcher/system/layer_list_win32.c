#include "system/layer_list_win32.h"

#include "base/allocate.h"
#include "os/wide_win32.h"
#include "system/files.h"

#include <stdlib.h>
#include <windows.h>

enum {
    LONGEST_NAME = 16384
};

static const wchar_t key_path[] = L"SOFTWARE\\Khronos\\Vulkan\\ExplicitLayers";

static HKEY hive_of(LayerList list)
{
    return list.is_users ? HKEY_CURRENT_USER : HKEY_LOCAL_MACHINE;
}

static REGSAM view_of(LayerList list)
{
    return list.bits == 32 ? KEY_WOW64_32KEY : KEY_WOW64_64KEY;
}

ListedLayer *layer_list_read(LayerList list)
{
    static wchar_t name[LONGEST_NAME];
    HKEY key;
    if (RegOpenKeyExW(hive_of(list), key_path, 0, KEY_QUERY_VALUE | view_of(list), &key) != 0)
        return NULL;
    ListedLayer *first = NULL;
    ListedLayer **end = &first;
    for (DWORD i = 0, length = LONGEST_NAME;
         RegEnumValueW(key, i, name, &length, NULL, NULL, NULL, NULL) == 0;
         i++, length = LONGEST_NAME) {
        DWORD value = 1;
        DWORD size = sizeof value;
        const bool is_read = RegQueryValueExW(key, name, NULL, NULL, (BYTE *)&value, &size) == 0;
        *end = allocated(malloc(sizeof **end));
        **end = (ListedLayer){.manifest = allocated(wide_to_utf8(name)),
                              .is_enabled = is_read && size == sizeof value && value == 0};
        end = &(*end)->next;
    }
    RegCloseKey(key);
    return first;
}

void layer_list_free(ListedLayer *layers)
{
    while (layers) {
        ListedLayer *next = layers->next;
        free(layers->manifest);
        free(layers);
        layers = next;
    }
}

/* A `value` of NULL removes it. */
static bool change(LayerList list, const char *manifest, const DWORD *value, OsError *error)
{
    HKEY key;
    LSTATUS status = RegCreateKeyExW(hive_of(list), key_path, 0, NULL, 0,
                                     KEY_SET_VALUE | view_of(list), NULL, &key, NULL);
    if (status == 0) {
        wchar_t *name = allocated(wide_from_utf8(manifest));
        status = value ? RegSetValueExW(key, name, 0, REG_DWORD, (const BYTE *)value, sizeof *value)
                       : RegDeleteValueW(key, name);
        free(name);
        RegCloseKey(key);
    }
    SetLastError((DWORD)status);
    return status == 0 || status == ERROR_FILE_NOT_FOUND || os_fail(error);
}

bool layer_list_enable(LayerList list, const char *manifest, OsError *error)
{
    return change(list, manifest, &(const DWORD){0}, error);
}

bool layer_list_remove(LayerList list, const char *manifest, OsError *error)
{
    return change(list, manifest, NULL, error);
}

static bool is_ascii(const char *text)
{
    while (*text && !(*text & 0x80))
        text++;
    return !*text;
}

static char *with_short_folder(const char *path)
{
    static wchar_t wide_short[LONGEST_NAME];
    char *folder = string_format("%.*s", (int)(file_name(path) - path - 1), path);
    wchar_t *wide = allocated(wide_from_utf8(folder));
    const DWORD length = GetShortPathNameW(wide, wide_short, LONGEST_NAME);
    char *shortened = allocated(wide_to_utf8(length && length < LONGEST_NAME ? wide_short : wide));
    char *whole = string_format("%s\\%s", shortened, file_name(path));
    free(shortened);
    free(wide);
    free(folder);
    return whole;
}

/* The loader reads a name in its program's code page, and then takes it for UTF-8. */
char *layer_list_name(const char *manifest)
{
    char *name = is_ascii(manifest) ? string_format("%s", manifest) : with_short_folder(manifest);
    if (is_ascii(name) || GetACP() == CP_UTF8)
        return name;
    free(name);
    return NULL;
}
