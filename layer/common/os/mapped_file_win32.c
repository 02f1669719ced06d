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

static bool describe(OsFile *file)
{
    BY_HANDLE_FILE_INFORMATION facts;
    if (!GetFileInformationByHandle((HANDLE)file->handle, &facts))
        return false;
    file->size = (uint64_t)facts.nFileSizeHigh << 32 | facts.nFileSizeLow;
    file->identity = (uint64_t)facts.nFileIndexHigh << 32 | facts.nFileIndexLow;
    file->is_removed = facts.nNumberOfLinks == 0;
    return true;
}

bool os_file_open(const char *path, bool create, OsFile *file, OsError *error)
{
    wchar_t *wide = wide_from_utf8(path);
    if (!wide)
        return os_fail(error);
    HANDLE handle = CreateFileW(wide, GENERIC_READ | GENERIC_WRITE,
                                FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL,
                                create ? OPEN_ALWAYS : OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, NULL);
    const bool opened = handle != INVALID_HANDLE_VALUE;
    *file = (OsFile){.handle = (intptr_t)handle};
    const bool ready = (opened && describe(file)) || os_fail(error);
    if (opened && !ready)
        os_file_close(file);
    free(wide);
    return ready;
}

void os_file_close(const OsFile *file)
{
    CloseHandle((HANDLE)file->handle);
}

bool os_file_refresh(OsFile *file)
{
    OsFile now = {.handle = file->handle};
    if ((HANDLE)now.handle == INVALID_HANDLE_VALUE || !describe(&now) ||
        now.identity != file->identity)
        return false;
    *file = now;
    return true;
}

bool os_file_lock(OsFile *file, OsError *error)
{
    if (!take_lock((HANDLE)file->handle))
        return os_fail(error);
    if (describe(file))
        return true;
    os_fail(error);
    os_file_unlock(file);
    return false;
}

void os_file_unlock(const OsFile *file)
{
    OVERLAPPED far_away = {.OffsetHigh = MAXLONG};
    UnlockFileEx((HANDLE)file->handle, 0, 1, 0, &far_away);
}

bool os_file_append(OsFile *file, const char *bytes, size_t size, OsError *error)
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

char *os_file_map(const OsFile *file, uint64_t offset, size_t size, OsError *error)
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
