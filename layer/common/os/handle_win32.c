#include "os/handle.h"

#include <windows.h>

typedef BOOL(WINAPI *CompareFunction)(HANDLE, HANDLE);

static HANDLE as_handle(int64_t handle)
{
    return (HANDLE)(intptr_t)handle;
}

bool os_same_object(void *first, void *second)
{
    /* Looked up, because Windows has it only from version 10 on. */
    HMODULE module = GetModuleHandleW(L"kernelbase.dll");
    FARPROC address = module ? GetProcAddress(module, "CompareObjectHandles") : NULL;
    return address && ((CompareFunction)(void (*)(void))address)(first, second);
}

/* GetFileType alone will not do: Wine calls a section a disk file too. */
static bool is_file_object(HANDLE handle)
{
    typedef LONG(WINAPI * Query)(HANDLE, int, void *, ULONG, ULONG *);
    enum {
        OBJECT_TYPE_INFORMATION = 2
    };
    struct {
        USHORT bytes, capacity;
        const WCHAR *name;
        char rest[512];
    } type;
    FARPROC address = GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "NtQueryObject");
    return address &&
           ((Query)(void (*)(void))address)(handle, OBJECT_TYPE_INFORMATION, &type, sizeof type,
                                            NULL) >= 0 &&
           type.bytes == 4 * sizeof(WCHAR) && wcsncmp(type.name, L"File", 4) == 0;
}

OsObject os_inspect(int64_t handle)
{
    OsObject object = {.handle = handle, .kind = OS_OBJECT_OTHER};
    DWORD flags = 0;
    /* Negative values are pseudo-handles: INVALID_HANDLE_VALUE also means "this process". */
    if (handle <= 0 || !GetHandleInformation(as_handle(handle), &flags))
        object.kind = OS_OBJECT_CLOSED;
    else if (GetFileType(as_handle(handle)) == FILE_TYPE_DISK && is_file_object(as_handle(handle)))
        object.kind = OS_OBJECT_FILE;
    return object;
}

bool os_name_is_taken(const uint16_t *name)
{
    HANDLE event = OpenEventW(SYNCHRONIZE, FALSE, (const wchar_t *)name);
    if (event)
        CloseHandle(event);
    /* That is the error for an object which is no event. */
    return event || GetLastError() == ERROR_INVALID_HANDLE;
}

uint64_t os_keep_allowance(void)
{
    return UINT64_MAX;
}

static int32_t duplicate(int64_t handle)
{
    HANDLE self = GetCurrentProcess();
    HANDLE copy = NULL;
    if (!DuplicateHandle(self, as_handle(handle), self, &copy, 0, FALSE, DUPLICATE_SAME_ACCESS))
        return 0;
    return (int32_t)(intptr_t)copy;
}

static void close_both(const OsKept *kept)
{
    for (int i = 0; i < 2; i++) {
        if (kept->handles[i])
            CloseHandle(as_handle(kept->handles[i]));
    }
}

bool os_keep(const OsObject *object, OsKept *kept)
{
    *kept = (OsKept){.handles = {duplicate(object->handle), duplicate(object->handle)}};
    if (os_kept_is_intact(kept))
        return true;
    close_both(kept);
    return false;
}

bool os_kept_is_intact(const OsKept *kept)
{
    return os_same_object(as_handle(kept->handles[0]), as_handle(kept->handles[1]));
}

bool os_kept_is(const OsKept *kept, const OsObject *object)
{
    return os_same_object(as_handle(kept->handles[0]), as_handle(object->handle)) &&
           os_kept_is_intact(kept);
}

void os_release(const OsKept *kept)
{
    if (os_kept_is_intact(kept))
        close_both(kept);
}
