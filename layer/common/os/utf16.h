/* UTF-16, as Windows names and some settings files use it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Converts `count` code units to UTF-8, with U+FFFD for each unpaired surrogate. Writes whole
 * characters and a terminator into `out`, whose `capacity` is at least 1; three bytes a unit, and
 * one more, always suffice. Returns the number of units converted. */
size_t utf16_to_utf8(const uint16_t *units, size_t count, char *out, size_t capacity);
