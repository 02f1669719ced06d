/* Windows gives a program its command line as one string, and programs differ in how they split it.
 * So the launcher hands on the program's part as it came, and does not quote it anew.
 *
 * A .bat or .cmd file is the exception, since cmd.exe reads its line as commands. There the
 * launcher quotes the arguments that need it, and refuses those that no quoting would keep as text.
 */
#pragma once

#include <wchar.h>

/* The launcher's own words after its name, split as the C library does, in UTF-8, and then NULL. */
char **command_line_words(void);

/* What to give CreateProcessW for `command`, which is a tail of those words: the program's path, as
 * a command prompt would find it, and its arguments. The caller frees it.
 *
 * NULL if it must not be run. `*refusal` is then the reason, or NULL if there is no such file. */
wchar_t *command_line_for(char **command, const char **refusal);
