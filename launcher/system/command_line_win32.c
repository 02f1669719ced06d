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

static bool is_wide_file(const wchar_t *path)
{
    DWORD attributes = GetFileAttributesW(path);
    return attributes != INVALID_FILE_ATTRIBUTES && !(attributes & FILE_ATTRIBUTE_DIRECTORY);
}

static bool is_file(const char *path)
{
    wchar_t *wide = allocated(wide_from_utf8(path));
    bool found = is_wide_file(wide);
    free(wide);
    return found;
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

/* Windows drops the dots and spaces that end a name, so "tool.cmd. " is a script too. */
static bool is_script(const wchar_t *path)
{
    DWORD size = GetFullPathNameW(path, 0, NULL, NULL);
    wchar_t *full = allocated(calloc(size + wcslen(path) + 1, sizeof *full));
    if (!GetFullPathNameW(path, size, full, NULL))
        wmemcpy(full, path, wcslen(path));
    size_t length = wcslen(full);
    while (length > 0 && wcschr(L". ", full[length - 1]))
        full[--length] = L'\0';
    const wchar_t *extension = wcsrchr(full, L'.');
    bool script = extension && (!_wcsicmp(extension, L".bat") || !_wcsicmp(extension, L".cmd"));
    free(full);
    return script;
}

static wchar_t *append(wchar_t *line, const wchar_t *more, size_t added)
{
    size_t length = line ? wcslen(line) : 0;
    line = allocated(realloc(line, (length + added + 1) * sizeof *line));
    wmemcpy(line + length, more, added);
    line[length + added] = L'\0';
    return line;
}

static wchar_t *append_all(wchar_t *line, const wchar_t *more)
{
    return append(line, more, wcslen(more));
}

/* The backslashes that end the word are doubled, or they would escape the closing mark. */
static wchar_t *append_quoted(wchar_t *line, const wchar_t *word)
{
    const wchar_t *backslashes = word + wcslen(word);
    while (backslashes > word && backslashes[-1] == L'\\')
        backslashes--;
    line = append_all(append_all(line, L"\""), word);
    return append_all(append_all(line, backslashes), L"\"");
}

/* cmd.exe acts on these, except between quotation marks. */
static const wchar_t operators[] = L"&|<>^";

/* Adds each argument as it came, or in quotation marks if it has an operator. Those protect it both
 * from cmd.exe's reading of the line and from the script's `%1` or `%*`; a caret would last only
 * through the first. Returns whether any argument has a quotation mark as part of its text. */
static bool append_script_arguments(wchar_t **line, const wchar_t *next)
{
    bool has_mark = false;
    wchar_t *word = allocated(calloc(wcslen(next) + 1, sizeof *word));
    while (*next) {
        const wchar_t *start = next + wcsspn(next, L" \t");
        *line = append(*line, next, (size_t)(start - next));
        next = take_word(start, word);
        has_mark |= wcschr(word, L'"') != NULL;
        *line = wcspbrk(word, operators) ? append_quoted(*line, word)
                                         : append(*line, start, (size_t)(next - start));
    }
    free(word);
    return has_mark;
}

static bool has_control_character(const wchar_t *text)
{
    for (; *text; text++) {
        if (*text < L' ' && *text != L'\t')
            return true;
    }
    return false;
}

static bool may_be_variable(const wchar_t *start, size_t length)
{
    /* cmd.exe has these whatever the environment lists, and others that start with = or __. */
    static const wchar_t *const its_own[] = {
        L"CD",      L"CMDCMDLINE", L"CMDEXTVERSION",         L"COMSPEC", L"DATE", L"ERRORLEVEL",
        L"PATHEXT", L"PROMPT",     L"HIGHESTNUMANODENUMBER", L"RANDOM",  L"TIME"};
    wchar_t *name = append(NULL, start, length);
    bool found = name[0] == L'=' || wcsncmp(name, L"__", 2) == 0 ||
                 (length > 0 && GetEnvironmentVariableW(name, NULL, 0) > 0);
    for (size_t i = 0; i < COUNT_OF(its_own); i++)
        found |= _wcsicmp(name, its_own[i]) == 0;
    free(name);
    return found;
}

/* %NAME% or %NAME:...%, which cmd.exe replaces even between quotation marks. */
static bool names_variable(const wchar_t *text)
{
    for (text = wcschr(text, L'%'); text && wcschr(text + 1, L'%'); text = wcschr(text + 1, L'%')) {
        if (may_be_variable(text + 1, wcscspn(text + 1, L":%")) ||
            may_be_variable(text + 1, wcscspn(text + 1, L"%")))
            return true;
    }
    return false;
}

/* cmd.exe is named here, and not left to CreateProcessW, to settle how it reads the line: /s has it
 * remove just the outer quotation marks, and /v:off keeps !NAME! as text. */
static wchar_t *script_line(const wchar_t *path, const wchar_t *arguments, const char **refusal)
{
    wchar_t *call = append_quoted(NULL, path);
    bool has_mark = append_script_arguments(&call, arguments);
    if (has_control_character(call))
        *refusal = "cmd.exe cannot give a script a line break or another control character";
    else if (names_variable(call))
        *refusal = "cmd.exe would replace a %NAME% in the script's path or arguments";
    else if (has_mark && wcspbrk(arguments, operators))
        *refusal = "cmd.exe cannot safely give a script both a quotation mark and one of & | < > ^";

    wchar_t *line = NULL;
    if (!*refusal) {
        wchar_t system[MAX_PATH] = L"";
        GetSystemDirectoryW(system, MAX_PATH);
        line = append_all(append_all(NULL, L"\""), system);
        line = append_all(line, L"\\cmd.exe\" /v:off /s /c \"");
        line = append_all(append_all(line, call), L"\"");
    }
    free(call);
    return line;
}

/* Looks where CreateProcessW would, for a script that find_program() may have missed. Takes `path`,
 * and returns NULL if there is no such file. */
static wchar_t *find_script(wchar_t *path)
{
    if (wcschr(path, L'\\') && is_wide_file(path))
        return path;
    DWORD size = SearchPathW(NULL, path, NULL, 0, NULL, NULL);
    wchar_t *found = allocated(calloc(size + 1, sizeof *found));
    SearchPathW(NULL, path, NULL, size, found, NULL);
    free(path);
    if (is_wide_file(found))
        return found;
    free(found);
    return NULL;
}

wchar_t *command_line_for(char **command, const char **refusal)
{
    *refusal = NULL;
    /* No file has such a name, and the mark would turn the rest of it into arguments. */
    if (strchr(command[0], '"'))
        return NULL;
    char *found = find_program(command[0]);
    for (char *slash = found; (slash = strchr(slash, '/')) != NULL;)
        *slash = '\\';
    wchar_t *path = allocated(wide_from_utf8(found));
    free(found);

    const wchar_t *arguments = word_ends[command - words];
    wchar_t *line = NULL;
    if (!is_script(path))
        line = append_all(append_quoted(NULL, path), arguments);
    else if ((path = find_script(path)) != NULL)
        line = script_line(path, arguments, refusal);
    free(path);
    return line;
}
