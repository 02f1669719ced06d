/* The names of Windows synchronization objects. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Windows' own limit. A longer name is read no further, and has no key. */
enum {
    NAME_MAX_UNITS = 32767
};

/* Stands for a name in records. Equal for names of one object; all zero for no name. */
typedef struct NameKey {
    uint64_t hashes[2];
} NameKey;

/* `name` is NULL or terminated UTF-16. */
NameKey name_key(const uint16_t *name);

/* False if either is no name. */
bool name_keys_match(NameKey first, NameKey second);

typedef struct NameText {
    char text[400];
} NameText;

/* UTF-8. A name that does not fit ends in "...". */
NameText name_text(const uint16_t *name);
