/* Fitting text to a terminal. */
#pragma once

#include "text/text.h"

enum {
    WRAP_HANG = 4 /* deeper than the indented lines of a report */
};

/* Adds the lines of `string`, each with `indent` and a newline. Unless `width` is 0, they are
 * broken between words to fit so many characters, and what follows a break is indented by `hang`
 * more than its line. A line that starts with a tab is a command, which stays whole. */
void text_add_wrapped(Text *text, const char *string, const char *indent, size_t hang,
                      size_t width);
