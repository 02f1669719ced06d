/* The standard output and error, which take UTF-8 on every system. */
#pragma once

#include "os/terminal.h"

#include <stdbool.h>

typedef enum Colour {
    COLOUR_PLAIN,
    COLOUR_HEADING,
    COLOUR_GOOD,
    COLOUR_WARNING,
    COLOUR_BAD,
} Colour;

/* Call this before any file is opened. */
void console_prepare(void);

/* The colour is used only on a terminal, and not if NO_COLOR is set. Returns whether all of the
 * text was written. */
bool console_write(Stream stream, Colour colour, const char *text);
