#include "os/this_thread.h"

#include "os/utf16.h"

#include <wchar.h>
#include <windows.h>

uint32_t os_this_thread_id(void)
{
    return GetCurrentThreadId();
}

void os_this_thread_name(char *name, size_t capacity)
{
    /* Looked up, because Windows has it only from version 10 on. */
    typedef HRESULT(WINAPI * Query)(HANDLE, wchar_t **);
    HMODULE module = GetModuleHandleW(L"kernelbase.dll");
    FARPROC address = module ? GetProcAddress(module, "GetThreadDescription") : NULL;
    wchar_t *wide = NULL;
    name[0] = '\0';
    if (!address || FAILED(((Query)(void (*)(void))address)(GetCurrentThread(), &wide)))
        return;
    utf16_to_utf8((const uint16_t *)wide, wcslen(wide), name, capacity);
    LocalFree(wide);
}

uint32_t os_fork_count(void)
{
    return 0;
}
