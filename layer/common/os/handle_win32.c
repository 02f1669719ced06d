#include "os/handle.h"

#include "os/object_query_win32.h"

#include <wchar.h>

typedef BOOL(WINAPI *CompareFunction)(HANDLE, HANDLE);
typedef BOOL(WINAPI *PolicyFunction)(HANDLE, int, void *, SIZE_T);

static HANDLE as_handle(int64_t handle)
{
    return (HANDLE)(intptr_t)handle;
}

/* For functions that older versions of Windows lack. */
static FARPROC find_function(const char *name)
{
    HMODULE module = GetModuleHandleW(L"kernelbase.dll");
    return module ? GetProcAddress(module, name) : NULL;
}

bool os_same_object(void *first, void *second)
{
    FARPROC address = find_function("CompareObjectHandles");
    return address && ((CompareFunction)(void (*)(void))address)(first, second);
}

/* A process can turn them on at any time, so the answer is not kept. */
static bool has_strict_handle_checks(void)
{
    enum {
        STRICT_HANDLE_CHECK_POLICY = 3,
        RAISE_EXCEPTION_ON_INVALID_HANDLE = 1,
    };
    DWORD flags = 0;
    FARPROC address = find_function("GetProcessMitigationPolicy");
    return address &&
           ((PolicyFunction)(void (*)(void))address)(
               GetCurrentProcess(), STRICT_HANDLE_CHECK_POLICY, &flags, sizeof flags) &&
           flags & RAISE_EXCEPTION_ON_INVALID_HANDLE;
}

/* GetFileType alone will not do: Wine calls a section a disk file too. */
static bool is_file(HANDLE handle)
{
    ObjectAnswer type;
    return GetFileType(handle) == FILE_TYPE_DISK &&
           query_object(handle, OBJECT_QUERY_TYPE, &type) && type.bytes == 4 * sizeof(WCHAR) &&
           wcsncmp(type.text, L"File", 4) == 0;
}

static OsObjectKind kind_of(int64_t handle)
{
    DWORD flags = 0;
    /* Negative values are pseudo-handles: INVALID_HANDLE_VALUE also means "this process". */
    if (handle <= 0)
        return OS_OBJECT_CLOSED;
    if (has_strict_handle_checks())
        return OS_OBJECT_UNKNOWN;
    if (!GetHandleInformation(as_handle(handle), &flags))
        return OS_OBJECT_CLOSED;
    return is_file(as_handle(handle)) ? OS_OBJECT_FILE : OS_OBJECT_OTHER;
}

OsObject os_inspect(int64_t handle)
{
    return (OsObject){.handle = handle, .kind = kind_of(handle)};
}

bool os_name_is_taken(const uint16_t *name)
{
    HANDLE event = OpenEventW(SYNCHRONIZE, FALSE, (const wchar_t *)name);
    if (event)
        CloseHandle(event);
    /* That is the error for an object which is no event. */
    return event || GetLastError() == ERROR_INVALID_HANDLE;
}

uint64_t os_handle_limit(void)
{
    return (uint64_t)1 << 24;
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

bool os_kept_is(const OsKept *kept, const OsObject *object, uint64_t process)
{
    (void)process;
    return os_same_object(as_handle(kept->handles[0]), as_handle(object->handle)) &&
           os_kept_is_intact(kept);
}

OsOrder os_kept_order(const OsKept *kept, const OsObject *object, uint64_t process)
{
    (void)kept;
    (void)object;
    (void)process;
    return OS_ORDER_UNKNOWN;
}

void os_release(const OsKept *kept)
{
    if (os_kept_is_intact(kept))
        close_both(kept);
}
