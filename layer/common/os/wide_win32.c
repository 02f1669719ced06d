#include "os/wide_win32.h"

#include "os/utf16.h"

#include <stdlib.h>
#include <windows.h>

wchar_t *wide_from_utf8(const char *text)
{
    int count = MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0);
    wchar_t *wide = count > 0 ? calloc((size_t)count, sizeof(*wide)) : NULL;
    if (wide)
        MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, count);
    return wide;
}

char *wide_to_utf8(const wchar_t *text)
{
    size_t count = wcslen(text);
    char *utf8 = malloc(3 * count + 1);
    if (utf8)
        utf16_to_utf8(text, count, utf8, 3 * count + 1);
    return utf8;
}
