#include "origin/win32_name.h"

#include "os/hash.h"
#include "os/utf16.h"

#include <string.h>

static size_t name_length(const uint16_t *name)
{
    size_t length = 0;
    while (length <= WIN32_NAME_MAX_UNITS && name[length])
        length++;
    return length;
}

/* A name with no prefix is in the session's own namespace too. */
static const uint16_t *without_local_prefix(const uint16_t *name)
{
    static const char prefix[] = "Local\\";
    for (size_t i = 0; prefix[i]; i++) {
        if (name[i] != (uint16_t)prefix[i])
            return name;
    }
    return name + strlen(prefix);
}

Win32NameKey win32_name_key(const uint16_t *name)
{
    const uint16_t *start = name ? without_local_prefix(name) : NULL;
    size_t length = start ? name_length(start) : 0;
    if (length == 0 || length > WIN32_NAME_MAX_UNITS)
        return (Win32NameKey){{0}};
    size_t size = length * sizeof *start;
    return (Win32NameKey){{XXH64(start, size, 0) | 1, XXH64(start, size, 1)}};
}

bool win32_name_keys_match(Win32NameKey first, Win32NameKey second)
{
    return first.hashes[0] != 0 && first.hashes[0] == second.hashes[0] &&
           first.hashes[1] == second.hashes[1];
}

Win32NameText win32_name_text(const uint16_t *name)
{
    static const char ellipsis[] = "...";
    Win32NameText shown;
    size_t length = name_length(name);
    if (utf16_to_utf8(name, length, shown.text, sizeof shown.text - strlen(ellipsis)) < length)
        memcpy(shown.text + strlen(shown.text), ellipsis, sizeof ellipsis);
    return shown;
}
