#include "os/call_site.h"

#include "os/utf16.h"

#include <windows.h>

enum {
    PATH_UNITS = 2 * MAX_PATH
};

int os_return_addresses(void **addresses, int capacity)
{
    return CaptureStackBackTrace(0, (DWORD)capacity, addresses, NULL);
}

bool os_find_module(const void *address, OsModule *module)
{
    const DWORD flags =
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    HMODULE handle = NULL;
    if (!GetModuleHandleExW(flags, address, &handle))
        return false;
    wchar_t path[PATH_UNITS];
    DWORD length = GetModuleFileNameW(handle, path, PATH_UNITS);
    utf16_to_utf8((const uint16_t *)path, length, module->path, sizeof module->path);
    module->base = (uintptr_t)handle;
    return true;
}

/* Relocation overwrites ImageBase in the mapped header, so it is read from the file. */
uint64_t os_module_link_base(const OsModule *module)
{
    const IMAGE_DOS_HEADER *mapped = (const IMAGE_DOS_HEADER *)module->base;
    wchar_t path[PATH_UNITS] = {0};
    GetModuleFileNameW((HMODULE)module->base, path, PATH_UNITS - 1);
    HANDLE file = CreateFileW(path, GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_DELETE, NULL,
                              OPEN_EXISTING, 0, NULL);
    if (file == INVALID_HANDLE_VALUE)
        return 0;
    IMAGE_NT_HEADERS headers = {0};
    OVERLAPPED position = {.Offset = (DWORD)mapped->e_lfanew};
    DWORD size = 0;
    ReadFile(file, &headers, sizeof headers, &size, &position);
    CloseHandle(file);
    return headers.OptionalHeader.ImageBase;
}

void os_pin_module(const void *address)
{
    HMODULE handle;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                       address, &handle);
}
