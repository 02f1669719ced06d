#include "system/files.h"

#include "base/allocate.h"
#include "os/clock.h"
#include "os/output.h"
#include "os/wide_win32.h"

#include <direct.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <io.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

enum {
    LONGEST_PATH = 32768,
    SHARE_ALL = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
    NAMING_ATTEMPTS = 100,
};

static wchar_t *widen(const char *path)
{
    return allocated(wide_from_utf8(path));
}

static HANDLE open_handle(const char *path, DWORD access, DWORD disposition)
{
    wchar_t *wide = widen(path);
    HANDLE file =
        CreateFileW(wide, access, SHARE_ALL, NULL, disposition, FILE_FLAG_BACKUP_SEMANTICS, NULL);
    int error = GetLastError() == ERROR_ACCESS_DENIED ? EACCES : ENOENT;
    free(wide);
    errno = error;
    return file;
}

char *file_of_launcher(void)
{
    static wchar_t wide[LONGEST_PATH];
    GetModuleFileNameW(NULL, wide, LONGEST_PATH - 1);
    char *started_as = allocated(wide_to_utf8(wide));
    char *path = file_resolve(started_as);
    free(started_as);
    return path;
}

/* The loader does not take the \\?\ that Windows puts before a final path. */
static char *without_prefix(const wchar_t *final)
{
    char *path = allocated(wide_to_utf8(final));
    char *plain = strncmp(path, "\\\\?\\UNC\\", 8) == 0 ? string_format("\\%s", path + 7)
                                                        : string_format("%s", path + 4);
    free(path);
    return plain;
}

char *file_resolve(const char *path)
{
    static wchar_t final[LONGEST_PATH];
    HANDLE file = open_handle(path, 0, OPEN_EXISTING);
    if (file == INVALID_HANDLE_VALUE)
        return NULL;
    DWORD length = GetFinalPathNameByHandleW(file, final, LONGEST_PATH, VOLUME_NAME_DOS);
    CloseHandle(file);
    /* Some file systems, such as RAM disks, cannot tell. */
    return length > 4 && length < LONGEST_PATH ? without_prefix(final)
                                               : allocated(os_absolute_path(path));
}

const char *file_name(const char *path)
{
    const char *name = path + strlen(path);
    while (name > path && !strchr("\\/:", name[-1]))
        name--;
    return name;
}

static wchar_t *resolve_what_exists(const char *path)
{
    char *whole = file_resolve(path);
    if (!whole)
        whole = allocated(os_absolute_path(path));
    wchar_t *wide = widen(whole);
    free(whole);
    return wide;
}

bool file_is_same(const char *one, const char *other)
{
    wchar_t *first = resolve_what_exists(one);
    wchar_t *second = resolve_what_exists(other);
    bool same = CompareStringOrdinal(first, -1, second, -1, TRUE) == CSTR_EQUAL;
    free(first);
    free(second);
    return same;
}

static FILE *open_stream(const char *path, const wchar_t *mode)
{
    wchar_t *wide = widen(path);
    FILE *file = _wfopen(wide, mode);
    free(wide);
    return file;
}

FILE *file_open(const char *path)
{
    return open_stream(path, L"rbN");
}

FILE *file_create(const char *path)
{
    return open_stream(path, L"wbN");
}

/* Windows itself refuses to empty a file that is mapped. */
bool file_renew(const char *path)
{
    FILE *file = file_create(path);
    if (!file)
        return false;
    bool is_regular = GetFileType((HANDLE)_get_osfhandle(_fileno(file))) == FILE_TYPE_DISK;
    (void)fclose(file);
    errno = EINVAL;
    return is_regular;
}

bool file_link(const char *path, const char *target)
{
    (void)path, (void)target;
    errno = ENOSYS;
    return false;
}

void file_remove(const char *path)
{
    wchar_t *wide = widen(path);
    if (!DeleteFileW(wide))
        RemoveDirectoryW(wide);
    free(wide);
}

/* The folder's access list guards the file. */
char *file_secret_name(const char *prefix)
{
    return string_format("%s%" PRIx64, prefix, os_nanoseconds());
}

FILE *shared_file_create(const char *path)
{
    HANDLE file = open_handle(path, GENERIC_READ | FILE_APPEND_DATA, CREATE_NEW);
    int fd = file == INVALID_HANDLE_VALUE
                 ? -1
                 : _open_osfhandle((intptr_t)file, _O_RDWR | _O_APPEND | _O_NOINHERIT);
    return fd < 0 ? NULL : _fdopen(fd, "a+b");
}

/* A removed file may keep its name until its last handle is closed. */
bool shared_file_close(FILE *file, const char *path)
{
    BY_HANDLE_FILE_INFORMATION ours = {0};
    BY_HANDLE_FILE_INFORMATION named = {0};
    GetFileInformationByHandle((HANDLE)_get_osfhandle(_fileno(file)), &ours);
    (void)fclose(file);
    HANDLE again = open_handle(path, GENERIC_READ, OPEN_EXISTING);
    if (again == INVALID_HANDLE_VALUE)
        return false;
    GetFileInformationByHandle(again, &named);
    CloseHandle(again);
    return ours.nFileIndexLow == named.nFileIndexLow && ours.nFileIndexHigh == named.nFileIndexHigh;
}

int shared_file_pass(FILE *file)
{
    (void)file;
    return -1;
}

static bool folder_create(const char *path)
{
    wchar_t *wide = widen(path);
    bool created = _wmkdir(wide) == 0;
    free(wide);
    return created;
}

static char *resolve_temporary_folder(void)
{
    wchar_t wide[MAX_PATH + 2] = {0};
    GetTempPathW(MAX_PATH + 1, wide);
    char *given = allocated(wide_to_utf8(wide));
    char *folder = file_resolve(given);
    free(given);
    return folder;
}

/* It inherits its parent's access list, and a user's temporary folder is private. */
char *folder_create_private(const char *parent)
{
    char *absolute = parent ? file_resolve(parent) : resolve_temporary_folder();
    char *path = NULL;
    for (int i = 0; absolute && !path && i < NAMING_ATTEMPTS; i++) {
        path =
            string_format("%s%sfencewatch-%lx-%" PRIx32, absolute, *file_name(absolute) ? "\\" : "",
                          GetCurrentProcessId(), (uint32_t)os_nanoseconds());
        if (!folder_create(path)) {
            free(path);
            path = NULL;
        }
    }
    free(absolute);
    return path;
}

/* Windows does not let a file be cut short while it is mapped. */
void shared_view_guard(void *view, size_t size)
{
    (void)view;
    (void)size;
}
