/* A string that grows. When memory runs out it stops growing, and says so in `cut`. */
#pragma once

#include "os/compiler.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

/* Not movable. `data` is always terminated. */
typedef struct Text {
    char *data;
    size_t length;
    size_t capacity;
    bool cut;
    char first_storage[2048];
} Text;

void text_init(Text *text);
void text_free(Text *text);

void text_add(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_add_list(Text *text, const char *format, va_list arguments) PRINTF_LIKE(2, 0);

/* Any bytes as a JSON string, with its quotation marks, or null for NULL. Control characters are
 * escaped, and bytes that are not UTF-8 become U+FFFD. */
void text_add_json(Text *text, const char *string);

/* The bytes of the UTF-8 character that starts `string`; 0 if none does. */
size_t text_character_size(const char *string);

typedef struct Printable {
    char text[404];
} Printable;

/* The application's text as it may stand in a message: short, valid UTF-8, and with nothing that a
 * terminal would act on. */
Printable printable(const char *string);
