#include "os/terminal.h"

#include <windows.h>

uint64_t os_terminal_identity(Stream stream)
{
    return os_terminal(stream).identity;
}

OsTerminal os_terminal(Stream stream)
{
    HANDLE handle = GetStdHandle(stream == STREAM_OUTPUT ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE);
    CONSOLE_SCREEN_BUFFER_INFO console;
    if (!GetConsoleScreenBufferInfo(handle, &console))
        return (OsTerminal){0};
    /* The last column is left out, since an older console that fills it skips a line. */
    return (OsTerminal){(uint32_t)(uintptr_t)GetConsoleWindow(),
                        (size_t)(console.srWindow.Right - console.srWindow.Left)};
}
