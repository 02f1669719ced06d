/* What the launcher says, and how it gives up. Text may hold any bytes that a program supplied. */
#pragma once

#include "base/console.h"
#include "text/text.h"

/* Adds text that is safe for a terminal and legal in XML: control characters other than tab and
 * newline, and bytes that are not UTF-8, become escapes such as \x1b. */
void text_add_escaped(Text *text, const char *string);

/* Adds the words of `string` in lines of at most `width` bytes that each start with `indent`. */
void text_add_wrapped(Text *text, const char *string, const char *indent, size_t width);

/* "1 error", "2 processes" */
typedef struct Plural {
    char text[64];
} Plural;
Plural plural(unsigned long long count, const char *noun);

/* These write to stderr, escaped. One that is closed or full changes nothing else. say() writes a
 * whole line that starts with the launcher's name. */
void print(Colour colour, const char *string);
void print_indented(const char *indent, const char *lines);
void say(const char *format, ...) PRINTF_LIKE(1, 2);

/* Says why, and exits. */
_Noreturn void fail(int status, const char *format, ...) PRINTF_LIKE(2, 3);

/* Writes a command's answer to stdout, or fails. */
void print_answer(Colour colour, const char *string);
