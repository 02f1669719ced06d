#include "base/console.h"

#include "os/environment.h"
#include "os/wide_win32.h"

#include <stdlib.h>
#include <string.h>
#include <windows.h>

enum {
    FOREGROUND_BITS = 0xf
};

static bool colour_is_refused;

void console_prepare(void)
{
    char *refusal = os_getenv("NO_COLOR");
    colour_is_refused = refusal != NULL;
    free(refusal);
}

static bool write_bytes(HANDLE file, const char *text)
{
    DWORD size = (DWORD)strlen(text);
    DWORD written = 0;
    return size == 0 || (WriteFile(file, text, size, &written, NULL) && written == size);
}

/* A console would read bytes in its own code page. */
static bool write_characters(HANDLE console, const char *text)
{
    wchar_t *wide = wide_from_utf8(text);
    if (!wide)
        return write_bytes(console, text);
    DWORD written;
    bool done = WriteConsoleW(console, wide, (DWORD)wcslen(wide), &written, NULL);
    free(wide);
    return done;
}

/* Attributes work on every console, which escape sequences do not. */
bool console_write(Stream stream, Colour colour, const char *text)
{
    static const WORD hues[] = {[COLOUR_GOOD] = FOREGROUND_GREEN,
                                [COLOUR_WARNING] = FOREGROUND_RED | FOREGROUND_GREEN,
                                [COLOUR_BAD] = FOREGROUND_RED};
    HANDLE handle = GetStdHandle(stream == STREAM_OUTPUT ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE);
    CONSOLE_SCREEN_BUFFER_INFO console;
    if (!GetConsoleScreenBufferInfo(handle, &console))
        return write_bytes(handle, text);
    if (colour == COLOUR_PLAIN || colour_is_refused)
        return write_characters(handle, text);

    WORD usual = console.wAttributes;
    WORD hued = hues[colour] ? (WORD)((usual & ~FOREGROUND_BITS) | hues[colour]) : usual;
    SetConsoleTextAttribute(handle, hued | FOREGROUND_INTENSITY);
    bool done = write_characters(handle, text);
    SetConsoleTextAttribute(handle, usual);
    return done;
}
