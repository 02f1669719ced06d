#include "arguments.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "rules.h"
#include "system/files.h"
#include "text/span.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "usage: fencewatch [--emulate] [--backtraces] [--expect RULE]... [--json FILE]\n"
    "                  [--junit FILE] [--trace FILE] [--timeout SECONDS]\n"
    "                  [--wait SECONDS] -- PROGRAM [ARGUMENT]...\n"
    "       fencewatch explain [RULE]...\n"
    "       fencewatch register|unregister [--user]    (on Windows)\n";

static const char help[] =
    "\n"
    "Runs a program, and all that it starts, under the Fencewatch validation layer,\n"
    "then sums up the reports. \"explain\" prints a rule, its usual cause and the fix,\n"
    "or lists the rules. Name a rule by its id, its last five digits (01454) or its\n"
    "message number (0x6f35a2b3). \"register\" lists the layers in the registry, where\n"
    "elevated programs look for them; with --user, only for you.\n"
    "\n"
    "options:\n"
    "  -h, --help         show this help\n"
    "  --version          show the version\n"
    "  --emulate          give any driver external fences and semaphores\n"
    "  --backtraces       give the function, file and line of each call in a report\n"
    "  --expect RULE      a rule that must be reported; may be repeated\n"
    "  --json FILE        write every report as JSON Lines\n"
    "  --junit FILE       write the result as JUnit XML\n"
    "  --trace FILE       write a timeline of the fences, for Perfetto or Chromium\n"
    "  --timeout SECONDS  end the run after this long, and say which fences its\n"
    "                     threads were waiting for\n"
    "  --wait SECONDS     how long to wait for processes that outlive the program\n"
    "                     (default 10; inf for ever)\n"
    "\n"
    "exit status, the first that applies:\n"
    "    2  the command line is wrong\n"
    "  125  the launcher itself failed\n"
    "  126  the program cannot be run\n"
    "  127  the program was not found\n"
    "  124  the time that --timeout allows ran out\n"
    "  110  an error was reported that --expect does not name\n"
    "  111  the layer loaded, and an expected report did not occur\n"
    "    N  the program's own failure (128 + the signal, if one killed it)\n"
    "  112  the layer never loaded\n"
    "  113  reports may be missing\n"
    "    0  the run was clean\n";

bool arguments_is_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

_Noreturn void arguments_show_help(void)
{
    print_answer(COLOUR_PLAIN, usage);
    print_answer(COLOUR_PLAIN, help);
    exit(0);
}

#define REFUSE(...) (print(COLOUR_PLAIN, usage), fail(STATUS_USAGE, "error: " __VA_ARGS__))

/* A negative number is a value: message numbers are often printed with a sign. */
static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] && !strchr("0123456789.", word[1]);
}

/* If the next words are "NAME VALUE" or "NAME=VALUE", moves to the last of them. */
static bool take_value(char ***next, const char *name, const char **value)
{
    const char *word = **next;
    size_t size = strlen(name);
    if (strncmp(word, name, size) != 0 || (word[size] && word[size] != '='))
        return false;
    *value = word[size] ? word + size + 1 : *++*next;
    if (!*value || (!word[size] && is_option(*value)))
        REFUSE("%s needs a value", name);
    return true;
}

static bool take_seconds(char ***next, const char *name, double *seconds)
{
    const char *value;
    if (!take_value(next, name, &value))
        return false;
    Span number = span_trim(span_of(value));
    if (span_is(number, "inf") || span_is(number, "infinity")) {
        *seconds = INFINITY;
        return true;
    }
    char *end;
    *seconds = strtod(number.start, &end);
    if (number.size == 0 || end != number.start + number.size || !(*seconds >= 0))
        REFUSE("%s takes a number of seconds, or inf, and not \"%s\"", name, value);
    return true;
}

static void take_option(Arguments *arguments, char ***next)
{
    const char *word = **next;
    const char *rule;
    if (arguments_is_help(word))
        arguments_show_help();
    if (strcmp(word, "--version") == 0) {
        print_answer(COLOUR_PLAIN, "fencewatch " FENCEWATCH_VERSION "\n");
        exit(0);
    }
    if (strcmp(word, "--emulate") == 0)
        arguments->emulate = true;
    else if (strcmp(word, "--backtraces") == 0)
        arguments->backtraces = true;
    else if (take_value(next, "--expect", &rule))
        arguments->expected[arguments->expected_count++] = rule;
    else if (!take_value(next, "--json", &arguments->json) &&
             !take_value(next, "--junit", &arguments->junit) &&
             !take_value(next, "--trace", &arguments->trace) &&
             !take_seconds(next, "--timeout", &arguments->timeout_seconds) &&
             !take_seconds(next, "--wait", &arguments->wait_seconds))
        REFUSE("there is no option %s", word);
}

static void require_distinct(const char *options, const char *one, const char *other)
{
    if (one && other && file_is_same(one, other))
        REFUSE("%s name the same file", options);
}

static int compare_strings(const void *one, const void *other)
{
    return strcmp(*(const char *const *)one, *(const char *const *)other);
}

static void resolve_expected(Arguments *arguments)
{
    const char **ids = arguments->expected;
    for (size_t i = 0; i < arguments->expected_count; i++)
        ids[i] = rules_exact_id(ids[i]);
    qsort(ids, arguments->expected_count, sizeof *ids, compare_strings);
    size_t kept = 0;
    for (size_t i = 0; i < arguments->expected_count; i++) {
        if (kept == 0 || ids[kept - 1] != ids[i])
            ids[kept++] = ids[i];
    }
    arguments->expected_count = kept;
}

Arguments arguments_parse(char **words)
{
    size_t count = 0;
    while (words[count])
        count++;
    Arguments arguments = {.wait_seconds = 10,
                           .expected = allocated(calloc(count + 1, sizeof(const char *)))};
    for (; *words && is_option(*words) && strcmp(*words, "--") != 0; words++)
        take_option(&arguments, &words);
    arguments.command = *words && strcmp(*words, "--") == 0 ? words + 1 : words;

    if (!arguments.command[0] || !arguments.command[0][0])
        REFUSE("name the program to run, after --");
    require_distinct("--json and --junit", arguments.json, arguments.junit);
    require_distinct("--json and --trace", arguments.json, arguments.trace);
    require_distinct("--junit and --trace", arguments.junit, arguments.trace);
    if (arguments.timeout_seconds == 0)
        arguments.timeout_seconds = INFINITY;
    resolve_expected(&arguments);
    return arguments;
}

void arguments_free(Arguments *arguments)
{
    free(arguments->expected);
}
