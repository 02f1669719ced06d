#include "system/command_line_win32.h"

#include "base/allocate.h"
#include "os/environment.h"
#include "os/wide_win32.h"
#include "system/files.h"
#include "text/span.h"

#include <stdlib.h>
#include <string.h>
#include <windows.h>

static char **words;
static const wchar_t **word_ends; /* in the launcher's command line */

static bool is_blank(wchar_t character)
{
    return character == L' ' || character == L'\t';
}

/* In the first word, a backslash is never an escape. */
static const wchar_t *skip_name(const wchar_t *next)
{
    for (bool quoted = false; *next && (quoted || !is_blank(*next)); next++)
        quoted ^= *next == L'"';
    return next;
}

/* Backslashes are escapes only before a quotation mark, and "" within a quotation is one mark. */
static const wchar_t *take_word(const wchar_t *next, wchar_t *word)
{
    bool quoted = false;
    while (*next && (quoted || !is_blank(*next))) {
        size_t backslashes = wcsspn(next, L"\\");
        next += backslashes;
        size_t kept = *next == L'"' ? backslashes / 2 : backslashes;
        word = wmemset(word, L'\\', kept) + kept;
        if (*next != L'"') {
            if (backslashes == 0)
                *word++ = *next++;
        } else if (backslashes % 2 == 1) {
            *word++ = *next++;
        } else if (quoted && next[1] == L'"') {
            *word++ = L'"';
            next += 2;
        } else {
            quoted = !quoted;
            next++;
        }
    }
    *word = L'\0';
    return next;
}

char **command_line_words(void)
{
    const wchar_t *next = skip_name(GetCommandLineW());
    size_t most = wcslen(next) + 1;
    wchar_t *word = allocated(calloc(most, sizeof *word));
    words = allocated(calloc(most, sizeof *words));
    word_ends = allocated(calloc(most, sizeof *word_ends));
    for (size_t count = 0; *(next += wcsspn(next, L" \t")); count++) {
        next = word_ends[count] = take_word(next, word);
        words[count] = allocated(wide_to_utf8(word));
    }
    free(word);
    return words;
}

static Span take_entry(Span *list)
{
    Span entry = span_take_until(list, ';');
    span_take_prefix(list, ";");
    return span_unquote(entry);
}

static bool is_file(const char *path)
{
    wchar_t *wide = allocated(wide_from_utf8(path));
    DWORD attributes = GetFileAttributesW(wide);
    free(wide);
    return attributes != INVALID_FILE_ATTRIBUTES && !(attributes & FILE_ATTRIBUTE_DIRECTORY);
}

/* The name may have one of the extensions already. NULL if there is no such file. */
static char *find_in(Span folder, const char *name, Span extensions)
{
    const char *given = strrchr(file_name(name), '.');
    while (extensions.size > 0) {
        Span extension = take_entry(&extensions);
        int added = given && span_is(extension, given) ? 0 : (int)extension.size;
        char *path = string_format("%.*s%s%s%.*s", (int)folder.size, folder.start,
                                   folder.size > 0 ? "\\" : "", name, added, extension.start);
        if (is_file(path))
            return path;
        free(path);
    }
    return NULL;
}

/* CreateProcessW alone would not find a .bat or .cmd file without its extension. */
static char *find_program(const char *name)
{
    char *listed = os_getenv("PATHEXT");
    char *search_path = file_name(name) == name ? os_getenv("PATH") : NULL;
    Span extensions = span_of(listed ? listed : ".COM;.EXE;.BAT;.CMD");
    char *path = NULL;
    if (!search_path || NeedCurrentDirectoryForExePathW(L""))
        path = find_in(span_of(file_name(name) == name ? "." : ""), name, extensions);
    for (Span folders = span_of(search_path ? search_path : ""); !path && folders.size > 0;) {
        Span folder = take_entry(&folders);
        path = folder.size > 0 ? find_in(folder, name, extensions) : NULL;
    }
    free(search_path);
    free(listed);
    return path ? path : string_format("%s", name);
}

wchar_t *command_line_for(char **command)
{
    char *path = find_program(command[0]);
    for (char *slash = path; (slash = strchr(slash, '/')) != NULL;)
        *slash = '\\';
    char *quoted = string_format("\"%s\"", path);
    wchar_t *line = allocated(wide_from_utf8(quoted));
    free(quoted);
    free(path);

    const wchar_t *rest = word_ends[command - words];
    size_t length = wcslen(line);
    size_t added = wcslen(rest) + 1;
    line = allocated(realloc(line, (length + added) * sizeof *line));
    wmemcpy(line + length, rest, added);
    return line;
}
