/* Between the layers' UTF-8 and the strings that Windows takes. The caller frees each result, which
 * is NULL if memory is short. */
#pragma once

#include <wchar.h>

wchar_t *wide_from_utf8(const char *text);
char *wide_to_utf8(const wchar_t *text);
