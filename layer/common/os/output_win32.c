#include "os/output.h"

#include "os/utf16.h"
#include "os/wide_win32.h"

#include <io.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>
#include <windows.h>

enum {
    LOCK_TIMEOUT_MS = 5000
};

char *os_absolute_path(const char *path)
{
    wchar_t *given = wide_from_utf8(path);
    wchar_t *full = given ? _wfullpath(NULL, given, 0) : NULL;
    char *absolute = full ? wide_to_utf8(full) : _strdup(path);
    free(full);
    free(given);
    return absolute;
}

bool os_fail(OsError *error)
{
    wchar_t wide[sizeof error->text];
    DWORD code = GetLastError();
    DWORD length = FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS, NULL,
                                  code, 0, wide, ARRAYSIZE(wide), NULL);
    while (length > 0 && wcschr(L". \r\n", wide[length - 1]))
        length--;
    if (length > 0)
        utf16_to_utf8((const uint16_t *)wide, length, error->text, sizeof error->text);
    else
        (void)snprintf(error->text, sizeof error->text, "Windows error %lu", code);
    return false;
}

static bool write_record(HANDLE file, const char *record, size_t size)
{
    DWORD written = 0;
    return size == 0 || (WriteFile(file, record, (DWORD)size, &written, NULL) && written == size);
}

/* Appending is atomic on Windows, but not under Wine or on every network file system. The locked
 * byte is far beyond any data, so it hinders only other writers that ask for it. */
static bool append_record(HANDLE file, const char *record, size_t size)
{
    OVERLAPPED far_away = {.OffsetHigh = MAXLONG};
    const DWORD flags = LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY;
    const ULONGLONG deadline = GetTickCount64() + LOCK_TIMEOUT_MS;
    while (!LockFileEx(file, flags, 0, 1, 0, &far_away) && GetLastError() == ERROR_LOCK_VIOLATION &&
           GetTickCount64() < deadline)
        Sleep(1);
    bool written = write_record(file, record, size);
    DWORD reason = GetLastError();
    UnlockFileEx(file, 0, 1, 0, &far_away);
    SetLastError(reason);
    return written;
}

bool os_append(const char *path, const char *record, size_t size, OsError *error)
{
    wchar_t *wide = wide_from_utf8(path);
    if (!wide)
        return os_fail(error);
    HANDLE file = CreateFileW(wide, FILE_APPEND_DATA | GENERIC_READ,
                              FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL,
                              OPEN_ALWAYS, FILE_ATTRIBUTE_NORMAL, NULL);
    bool opened = file != INVALID_HANDLE_VALUE;
    bool written = (opened && append_record(file, record, size)) || os_fail(error);
    if (opened)
        CloseHandle(file);
    free(wide);
    return written;
}

/* The C library's stream follows freopen() and _dup2(), which the standard handle does only in
 * console programs; the standard handle serves where the stream was never opened. */
static void write_stream(FILE *stream, DWORD standard, const char *record, size_t size)
{
    int fd = _fileno(stream);
    intptr_t handle = fd >= 0 ? _get_osfhandle(fd) : -1;
    write_record(handle >= 0 ? (HANDLE)handle : GetStdHandle(standard), record, size);
}

void os_write_stdout(const char *record, size_t size)
{
    write_stream(stdout, STD_OUTPUT_HANDLE, record, size);
}

void os_write_stderr(const char *record, size_t size)
{
    write_stream(stderr, STD_ERROR_HANDLE, record, size);
}
