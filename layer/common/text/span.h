/* Pieces of users' text. Nothing here allocates, or depends on the locale. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct Span {
    const char *start;
    size_t size;
} Span;

Span span_of(const char *text);

/* These ignore the case of ASCII letters. span_take_prefix() removes the prefix if it is there. */
bool span_is(Span span, const char *word);
bool span_take_prefix(Span *span, const char *prefix);

/* These remove and return what comes before the first stop, which stays; all if there is none. */
Span span_take_until(Span *span, char stop);
Span span_take_until_either(Span *span, char stop, char other_stop);

/* Removes and returns the next item of a list, or an empty span at its end. Commas, colons,
 * semicolons, blanks and quotation marks all separate items. */
Span span_take_item(Span *span);

/* Without blanks at either end, which include no-break spaces and stray byte-order marks. */
Span span_trim(Span span);
Span span_trim_start(Span span);

/* If the span starts with a quotation, straight or typographic, this removes it and gives its
 * inside. An opening mark that is never closed is not a quotation. */
bool span_take_quoted(Span *span, Span *inside);

/* Trimmed, and without the quotation marks if all of it is one quotation. */
Span span_unquote(Span span);

bool span_is_utf8(Span span);

/* Copies for use in a message: valid UTF-8 with '?' for control characters and stray bytes, which
 * ends in "..." if it did not fit. `capacity` is at least 8. */
void span_print(Span span, char *out, size_t capacity);
