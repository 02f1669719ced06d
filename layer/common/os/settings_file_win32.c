#include "os/settings_file.h"

#include "os/compiler.h"
#include "os/integrity_win32.h"
#include "os/wide_win32.h"

#include <stdint.h>
#include <stdlib.h>
#include <windows.h>

static OsReadResult last_failure(void)
{
    DWORD error = GetLastError();
    if (error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND)
        return OS_READ_MISSING;
    return error == ERROR_ACCESS_DENIED ? OS_READ_DENIED : OS_READ_FAILED;
}

static OsReadResult read_handle(HANDLE file, size_t limit, char **bytes, size_t *size)
{
    if (GetFileType(file) != FILE_TYPE_DISK)
        return OS_READ_SPECIAL;
    LARGE_INTEGER length;
    if (!GetFileSizeEx(file, &length))
        return OS_READ_FAILED;
    if ((uint64_t)length.QuadPart > limit)
        return OS_READ_TOO_LARGE;

    *bytes = malloc((size_t)length.LowPart + 1);
    if (!*bytes)
        return OS_READ_NO_MEMORY;
    DWORD count = 0;
    if (!ReadFile(file, *bytes, length.LowPart, &count, NULL))
        return OS_READ_FAILED;
    *size = count;
    return OS_READ_DONE;
}

static OsReadResult read_path(const wchar_t *path, size_t limit, char **bytes, size_t *size)
{
    if (_wcsicmp(path, L"NUL") == 0)
        return OS_READ_DONE;
    DWORD attributes = GetFileAttributesW(path);
    if (attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY))
        return OS_READ_FOLDER;

    DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    HANDLE file = CreateFileW(path, GENERIC_READ, sharing, NULL, OPEN_EXISTING, 0, NULL);
    if (file == INVALID_HANDLE_VALUE)
        return last_failure();
    OsReadResult result = read_handle(file, limit, bytes, size);
    CloseHandle(file);
    return result;
}

OsReadResult os_read_settings_file(const char *path, size_t limit, char **bytes, size_t *size)
{
    wchar_t *wide = wide_from_utf8(path);
    OsReadResult result = wide ? read_path(wide, limit, bytes, size) : OS_READ_NO_MEMORY;
    free(wide);
    return result;
}

/* Each value's name is a path, which is in force if the value is a DWORD of zero. */
static char *first_enabled_file(HKEY key)
{
    for (DWORD index = 0;; index++) {
        wchar_t path[2048];
        DWORD length = COUNT_OF(path);
        DWORD type = 0;
        DWORD disabled = 0;
        DWORD size = sizeof(disabled);
        LSTATUS status =
            RegEnumValueW(key, index, path, &length, NULL, &type, (BYTE *)&disabled, &size);
        if (status != ERROR_SUCCESS && status != ERROR_MORE_DATA)
            return NULL;
        /* A missing file's attributes have every bit set. */
        if (status == ERROR_SUCCESS && type == REG_DWORD && !disabled &&
            !(GetFileAttributesW(path) & FILE_ATTRIBUTE_DIRECTORY))
            return wide_to_utf8(path);
    }
}

static char *registered_file(HKEY hive)
{
    HKEY key = NULL;
    if (RegOpenKeyExW(hive, L"Software\\Khronos\\Vulkan\\Settings", 0, KEY_READ, &key) !=
        ERROR_SUCCESS)
        return NULL;
    char *path = first_enabled_file(key);
    RegCloseKey(key);
    return path;
}

char *os_configurator_settings_path(void)
{
    char *path = registered_file(HKEY_LOCAL_MACHINE);
    if (path || os_integrity_level() > SECURITY_MANDATORY_MEDIUM_RID)
        return path;
    return registered_file(HKEY_CURRENT_USER);
}

bool os_trusts_working_directory(void)
{
    return true;
}
