/* DbgHelp in a process of its own. It is for one thread at a time, which a layer cannot ensure in
 * its host, and it can crash on a file that it misreads. */
#pragma once

/* `words` are "-e", a module and its offsets, and then NULL. Prints what `addr2line -af` would. */
void symbols_print(char **words);
