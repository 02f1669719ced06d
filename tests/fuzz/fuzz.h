/* What the fuzz targets share. Text is judged by the C library's iconv, not by the layers' code. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <wchar.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) require(condition, #condition)
void require(bool holds, const char *condition);

/* The characters of the text, terminated, for the caller to free; NULL if it is malformed. */
wchar_t *decode(const char *encoding, const void *text, size_t size);
wchar_t *decode_utf8(const char *text);

bool is_utf8(const char *text);

/* UTF-8 with no control characters. */
bool is_printable(const char *text);
