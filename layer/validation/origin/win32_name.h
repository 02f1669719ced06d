/* The names of Windows synchronization objects. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Windows' own limit. A longer name is read no further, and has no key. */
enum {
    WIN32_NAME_MAX_UNITS = 32767
};

/* Stands for a name in records. Equal for names of one object; all zero for no name. */
typedef struct Win32NameKey {
    uint64_t hashes[2];
} Win32NameKey;

/* `name` is NULL or terminated UTF-16. */
Win32NameKey win32_name_key(const uint16_t *name);

/* False if either is no name. */
bool win32_name_keys_match(Win32NameKey first, Win32NameKey second);

typedef struct Win32NameText {
    char text[400];
} Win32NameText;

/* UTF-8. A name that does not fit ends in "...". */
Win32NameText win32_name_text(const uint16_t *name);
