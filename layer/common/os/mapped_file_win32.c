#include "os/mapped_file.h"

#include "os/wide_win32.h"

#include <stdlib.h>
#include <windows.h>

enum {
    LOCK_TIMEOUT_MS = 2000
};

/* The locked byte is far beyond any data, so it hinders only those who ask for it. */
static bool take_lock(HANDLE handle)
{
    OVERLAPPED far_away = {.OffsetHigh = MAXLONG};
    const DWORD flags = LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY;
    const ULONGLONG deadline = GetTickCount64() + LOCK_TIMEOUT_MS;
    while (!LockFileEx(handle, flags, 0, 1, 0, &far_away)) {
        if (GetLastError() != ERROR_LOCK_VIOLATION || GetTickCount64() > deadline)
            return false;
        Sleep(1);
    }
    return true;
}

static bool describe(OsLockedFile *file)
{
    BY_HANDLE_FILE_INFORMATION facts;
    if (!GetFileInformationByHandle((HANDLE)file->handle, &facts))
        return false;
    file->size = (uint64_t)facts.nFileSizeHigh << 32 | facts.nFileSizeLow;
    file->identity = (uint64_t)facts.nFileIndexHigh << 32 | facts.nFileIndexLow;
    return true;
}

bool os_file_lock(const char *path, bool create, OsLockedFile *file, OsError *error)
{
    wchar_t *wide = wide_from_utf8(path);
    if (!wide)
        return os_fail(error);
    HANDLE handle = CreateFileW(wide, GENERIC_READ | GENERIC_WRITE,
                                FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL,
                                create ? OPEN_ALWAYS : OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, NULL);
    const bool opened = handle != INVALID_HANDLE_VALUE;
    *file = (OsLockedFile){.handle = (intptr_t)handle};
    const bool ready = (opened && take_lock(handle) && describe(file)) || os_fail(error);
    if (opened && !ready)
        os_file_unlock(file);
    free(wide);
    return ready;
}

/* A view keeps the file open, so closing the handle is not enough. */
void os_file_unlock(const OsLockedFile *file)
{
    OVERLAPPED far_away = {.OffsetHigh = MAXLONG};
    UnlockFileEx((HANDLE)file->handle, 0, 1, 0, &far_away);
    CloseHandle((HANDLE)file->handle);
}

bool os_file_append(OsLockedFile *file, const char *bytes, size_t size, OsError *error)
{
    HANDLE handle = (HANDLE)file->handle;
    const LARGE_INTEGER end = {.QuadPart = (LONGLONG)file->size};
    DWORD written = 0;
    SetLastError(ERROR_DISK_FULL); /* what a short write means */
    if (SetFilePointerEx(handle, end, NULL, FILE_BEGIN) &&
        WriteFile(handle, bytes, (DWORD)size, &written, NULL) && written == size) {
        file->size += size;
        return true;
    }
    os_fail(error);
    if (SetFilePointerEx(handle, end, NULL, FILE_BEGIN))
        SetEndOfFile(handle);
    return false;
}

char *os_file_map(const OsLockedFile *file, uint64_t offset, size_t size, OsError *error)
{
    HANDLE section = CreateFileMappingW((HANDLE)file->handle, NULL, PAGE_READWRITE, 0, 0, NULL);
    char *view =
        section ? MapViewOfFile(section, FILE_MAP_WRITE, (DWORD)(offset >> 32), (DWORD)offset, size)
                : NULL;
    if (!view)
        os_fail(error);
    if (section)
        CloseHandle(section);
    return view;
}

void os_view_unmap(char *view, size_t size)
{
    (void)size;
    UnmapViewOfFile(view);
}

void os_view_prepare(char *view, size_t start, size_t size)
{
    (void)view, (void)start, (void)size;
}
