#include "os/environment.h"

#include "os/wide_win32.h"

#include <stdlib.h>
#include <windows.h>

static char *get_variable(const wchar_t *name)
{
    DWORD capacity = GetEnvironmentVariableW(name, NULL, 0);
    wchar_t *wide = capacity > 1 ? calloc(capacity, sizeof(*wide)) : NULL;
    if (!wide)
        return NULL;
    DWORD length = GetEnvironmentVariableW(name, wide, capacity);
    char *value = length > 0 && length < capacity ? wide_to_utf8(wide) : NULL;
    free(wide);
    return value;
}

char *os_getenv(const char *name)
{
    wchar_t *wide_name = wide_from_utf8(name);
    char *value = wide_name ? get_variable(wide_name) : NULL;
    free(wide_name);
    return value;
}

bool os_visit_vulkan_variables(void (*visit)(void *context, const char *entry), void *context)
{
    wchar_t *block = GetEnvironmentStringsW();
    if (!block)
        return false;
    bool complete = true;
    for (const wchar_t *wide = block; *wide; wide += wcslen(wide) + 1) {
        if (_wcsnicmp(wide, L"VK_", 3) != 0)
            continue;
        char *entry = wide_to_utf8(wide);
        if (entry)
            visit(context, entry);
        else
            complete = false;
        free(entry);
    }
    FreeEnvironmentStringsW(block);
    return complete;
}
