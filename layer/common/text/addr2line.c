#include "text/addr2line.h"

#include "names.h"
#include "os/tool.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIXED_WORDS = 4,
    ANSWER_SIZE = 1 << 20, /* names of C++ templates are long */
};

static const struct {
    const char *name, *options;
} tools[] = {
#ifdef _WIN32
    {"fencewatch", ADDR2LINE_OPTION},
#endif
    {"llvm-addr2line", "-afiC"}, /* much the faster on a large module */
    {"addr2line", "-afiC"},
};

/* Compilers name a source by way of the build folder: "/game/build/../src/frame.c". */
static void shorten_path(char *path)
{
    for (char *up = path; (up = strstr(up, "/../"));) {
        char *folder = up;
        while (folder > path && folder[-1] != '/')
            folder--;
        if (folder == path || folder == up || folder[0] == '.') {
            up++;
            continue;
        }
        memmove(folder, up + 4, strlen(up + 4) + 1);
        up = folder - 1;
    }
}

/* `place` is "file:line", perhaps with " (discriminator 2)". What is unknown is "?", "??" or 0. */
static bool add_line(SourceLines *lines, const char *function, char *place)
{
    char *colon = strrchr(place, ':');
    const unsigned long number = colon ? strtoul(colon + 1, NULL, 10) : 0;
    if (number == 0 || place[0] == '?')
        return false;
    *colon = '\0';
    shorten_path(place);
    lines->count += lines->count < MOST_INLINED;
    lines->list[lines->count - 1] = (SourceLine){printable(function[0] == '?' ? "" : function),
                                                 printable(place), (uint32_t)number};
    return true;
}

/* NULL once no whole line is left. */
static char *take_line(char **text)
{
    char *line = *text;
    char *end = strchr(line, '\n');
    if (!end)
        return NULL;
    *text = end + 1;
    line[strcspn(line, "\r\n")] = '\0';
    return line;
}

/* Each offset has a line that repeats it, and then two for each function. False if none is known.
 */
static bool read_answer(char *answer, size_t count, SourceLines *const *found)
{
    bool has_any = false;
    size_t begun = 0;
    for (char *line; (line = take_line(&answer));) {
        char *place = strncmp(line, "0x", 2) == 0 ? NULL : take_line(&answer);
        if (!place)
            begun++;
        else if (begun > 0 && begun <= count)
            has_any |= add_line(found[begun - 1], line, place);
    }
    return has_any;
}

/* It is large, and a thread's stack may be small. */
typedef struct Question {
    char numbers[MOST_OFFSETS][24];
    const char *command[FIXED_WORDS + MOST_OFFSETS + 1];
    char answer[ANSWER_SIZE];
} Question;

bool addr2line(const char *module, size_t count, const uint64_t *offsets, SourceLines *const *found)
{
    Question *question = os_is_file(module) ? calloc(1, sizeof *question) : NULL;
    if (!question)
        return true;
    const char **command = question->command;
    command[2] = "-e";
    command[3] = module;
    for (size_t i = 0; i < count; i++) {
        (void)snprintf(question->numbers[i], sizeof question->numbers[i], "0x%" PRIx64, offsets[i]);
        command[FIXED_WORDS + i] = question->numbers[i];
    }
    bool is_in_time = true;
    for (size_t i = 0; is_in_time && i < COUNT_OF(tools); i++) {
        command[0] = tools[i].name;
        command[1] = tools[i].options;
        is_in_time = os_run_tool(command, question->answer, sizeof question->answer);
        if (read_answer(question->answer, count, found))
            break;
    }
    free(question);
    return is_in_time;
}
