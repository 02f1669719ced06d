/* Windows gives a program its command line as one string, and programs differ in how they split it.
 * So the launcher hands on the program's part as it came, and never quotes it anew. */
#pragma once

#include <wchar.h>

/* The launcher's own words after its name, split as the C library does, in UTF-8, and then NULL. */
char **command_line_words(void);

/* What to give CreateProcessW for `command`, which is a tail of those words: the program's path, as
 * a command prompt would find it, and its arguments. The caller frees it. */
wchar_t *command_line_for(char **command);
