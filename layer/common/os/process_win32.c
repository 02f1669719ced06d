#include "os/process.h"

#include "os/utf16.h"
#include "os/wide_win32.h"

#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

uint64_t os_process_id(void)
{
    return GetCurrentProcessId();
}

void os_process_name(char *name, size_t capacity)
{
    wchar_t path[2 * MAX_PATH] = {0};
    GetModuleFileNameW(NULL, path, ARRAYSIZE(path) - 1);
    const wchar_t *separator = wcsrchr(path, L'\\');
    const wchar_t *file = separator ? separator + 1 : path;
    utf16_to_utf8((const uint16_t *)file, wcslen(file), name, capacity);
}

bool os_is_readable(const void *address)
{
    MEMORY_BASIC_INFORMATION page;
    return (uintptr_t)address % sizeof address == 0 && VirtualQuery(address, &page, sizeof page) &&
           page.State == MEM_COMMIT && !(page.Protect & (PAGE_NOACCESS | PAGE_GUARD));
}

void os_sleep_millisecond(void)
{
    Sleep(1);
}

bool os_is_sandboxed(void)
{
    return false; /* Those of Windows refuse a call, and leave the process alive. */
}

void os_debug_break(void)
{
    if (IsDebuggerPresent())
        DebugBreak();
}

void os_debug_output(const char *text)
{
    wchar_t *wide = wide_from_utf8(text);
    if (wide)
        OutputDebugStringW(wide);
    else
        OutputDebugStringA(text);
    free(wide);
}
