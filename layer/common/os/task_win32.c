#include "os/task.h"

#include "os/utf16.h"

#include <wchar.h>
#include <windows.h>

void os_thread_name(uint64_t id, char *name, size_t capacity)
{
    /* Windows 10 brought it. */
    typedef HRESULT(WINAPI * GetDescription)(HANDLE, wchar_t **);
    GetDescription get = (GetDescription)(void (*)(void))GetProcAddress(
        GetModuleHandleW(L"kernelbase.dll"), "GetThreadDescription");
    HANDLE thread = get ? OpenThread(THREAD_QUERY_LIMITED_INFORMATION, FALSE, (DWORD)id) : NULL;
    wchar_t *wide = NULL;
    name[0] = '\0';
    if (!thread)
        return;
    if (SUCCEEDED(get(thread, &wide))) {
        utf16_to_utf8((const uint16_t *)wide, wcslen(wide), name, capacity);
        LocalFree(wide);
    }
    CloseHandle(thread);
}

OsProcessState os_process_state(uint64_t id)
{
    HANDLE process = OpenProcess(SYNCHRONIZE, FALSE, (DWORD)id);
    if (!process)
        return GetLastError() == ERROR_INVALID_PARAMETER ? OS_PROCESS_ENDED : OS_PROCESS_UNKNOWN;
    DWORD state = WaitForSingleObject(process, 0);
    CloseHandle(process);
    return state == WAIT_TIMEOUT ? OS_PROCESS_ALIVE : OS_PROCESS_ENDED;
}
