/* What the launcher says, and how it gives up. Text may hold any bytes that a program supplied. */
#pragma once

#include "base/console.h"
#include "text/text.h"

/* Adds text that is safe for a terminal and legal in XML: control characters other than tab and
 * newline, and bytes that are not UTF-8, become escapes such as \x1b. */
void text_add_escaped(Text *text, const char *string);

/* "1 error", "2 processes" */
typedef struct Plural {
    char text[64];
} Plural;
Plural plural(unsigned long long count, const char *noun);

/* These write to stderr, escaped. One that is closed or full changes nothing else. The last two
 * write whole lines, wrapped if stderr is a terminal, and say() starts with the launcher's name. */
void print(Colour colour, const char *string);
void print_lines(Colour colour, const char *indent, const char *lines);
void say(const char *format, ...) PRINTF_LIKE(1, 2);

/* Says why, and exits. */
_Noreturn void fail(int status, const char *format, ...) PRINTF_LIKE(2, 3);

/* Writes a command's answer to stdout, or fails. */
void print_answer(Colour colour, const char *string);
