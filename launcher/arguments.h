/* The command line of a run. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* The strings belong to the command line. */
typedef struct Arguments {
    bool emulate, backtraces;
    const char **expected; /* rule ids, sorted, each once */
    size_t expected_count;
    const char *json, *junit, *trace; /* or NULL */
    double wait_seconds;
    double timeout_seconds; /* infinite if there is no limit */
    char **command;         /* at least one word, and then NULL */
} Arguments;

/* `words` follow the launcher's name, and end with NULL. Exits after --help, --version or a
 * mistake.
 */
Arguments arguments_parse(char **words);
void arguments_free(Arguments *arguments);

bool arguments_is_help(const char *word);
_Noreturn void arguments_show_help(void);
