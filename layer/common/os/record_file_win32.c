/* A file's name holds its owner's process id and start time, which together are never reused, and
 * Windows deletes the file when the owner's handle closes, however the process ends. */
#include "os/record_file.h"

#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

#include <aclapi.h>

enum {
    PATH_UNITS = 2 * MAX_PATH,
    NAME_UNITS = 64
};

#define WIDE_PREFIX L"" OS_RECORD_FILE_PREFIX
#define SHARE_ALL (FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE)

static HANDLE own_file;

/* The current user, and a descriptor that gives nobody else any access. Not movable. */
typedef struct Privacy {
    union {
        TOKEN_USER user;
        BYTE user_bytes[sizeof(TOKEN_USER) + SECURITY_MAX_SID_SIZE];
    };
    union {
        ACL acl;
        BYTE acl_bytes[sizeof(ACL) + sizeof(ACCESS_ALLOWED_ACE) + SECURITY_MAX_SID_SIZE];
    };
    SECURITY_DESCRIPTOR descriptor;
    SECURITY_ATTRIBUTES attributes;
} Privacy;

static bool describe_privacy(Privacy *privacy)
{
    HANDLE token = NULL;
    DWORD size = 0;
    if (!OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &token))
        return false;
    BOOL known =
        GetTokenInformation(token, TokenUser, &privacy->user, sizeof privacy->user_bytes, &size);
    CloseHandle(token);
    if (!known)
        return false;

    PSID user = privacy->user.User.Sid;
    SECURITY_DESCRIPTOR *descriptor = &privacy->descriptor;
    privacy->attributes = (SECURITY_ATTRIBUTES){sizeof privacy->attributes, descriptor, FALSE};
    return InitializeAcl(&privacy->acl, sizeof privacy->acl_bytes, ACL_REVISION) &&
           AddAccessAllowedAce(&privacy->acl, ACL_REVISION, FILE_ALL_ACCESS, user) &&
           InitializeSecurityDescriptor(descriptor, SECURITY_DESCRIPTOR_REVISION) &&
           SetSecurityDescriptorOwner(descriptor, user, FALSE) &&
           SetSecurityDescriptorDacl(descriptor, TRUE, &privacy->acl, FALSE) &&
           SetSecurityDescriptorControl(descriptor, SE_DACL_PROTECTED, SE_DACL_PROTECTED);
}

/* Opens for reading what is the user's own and no link. NULL otherwise. */
static HANDLE open_private(const wchar_t *path, const Privacy *privacy)
{
    HANDLE file = CreateFileW(path, GENERIC_READ, SHARE_ALL, NULL, OPEN_EXISTING,
                              FILE_FLAG_OPEN_REPARSE_POINT | FILE_FLAG_BACKUP_SEMANTICS, NULL);
    if (file == INVALID_HANDLE_VALUE)
        return NULL;
    BY_HANDLE_FILE_INFORMATION information;
    PSECURITY_DESCRIPTOR descriptor = NULL;
    PSID owner = NULL;
    bool is_private = GetFileInformationByHandle(file, &information) &&
                      !(information.dwFileAttributes & FILE_ATTRIBUTE_REPARSE_POINT) &&
                      GetSecurityInfo(file, SE_FILE_OBJECT, OWNER_SECURITY_INFORMATION, &owner,
                                      NULL, NULL, NULL, &descriptor) == ERROR_SUCCESS &&
                      owner && EqualSid(owner, privacy->user.User.Sid);
    LocalFree(descriptor);
    if (is_private)
        return file;
    CloseHandle(file);
    return NULL;
}

/* Leaves in `path` the folder and a separator, and returns where a file name goes, or NULL. There
 * is a folder for each logon session, because object names mean different things in each. */
static wchar_t *find_folder(wchar_t path[PATH_UNITS], Privacy *privacy, bool create)
{
    DWORD session = 0;
    DWORD length = GetTempPathW(MAX_PATH, path);
    if (length == 0 || length >= MAX_PATH || !describe_privacy(privacy) ||
        !ProcessIdToSessionId(GetCurrentProcessId(), &session))
        return NULL;
    length += (DWORD)swprintf(path + length, NAME_UNITS, L"fencewatch-%lu", session);
    if (create)
        CreateDirectoryW(path, &privacy->attributes);
    HANDLE folder = open_private(path, privacy);
    if (!folder)
        return NULL;
    CloseHandle(folder);
    path[length] = L'\\';
    return path + length + 1;
}

static bool name_file(wchar_t name[NAME_UNITS], HANDLE process, DWORD id)
{
    FILETIME times[4];
    return GetProcessTimes(process, &times[0], &times[1], &times[2], &times[3]) &&
           swprintf(name, NAME_UNITS, WIDE_PREFIX L"%lu-%08lx%08lx", id, times[0].dwHighDateTime,
                    times[0].dwLowDateTime) > 0;
}

/* The running process, other than this one, whose file has that name. */
static HANDLE open_owner(const wchar_t *name)
{
    DWORD id = wcstoul(name + wcslen(WIDE_PREFIX), NULL, 10);
    if (id == GetCurrentProcessId())
        return NULL;
    HANDLE process = OpenProcess(
        PROCESS_DUP_HANDLE | PROCESS_QUERY_LIMITED_INFORMATION | SYNCHRONIZE, FALSE, id);
    if (!process)
        return NULL;
    wchar_t expected[NAME_UNITS];
    if (name_file(expected, process, id) && wcscmp(name, expected) == 0 &&
        WaitForSingleObject(process, 0) == WAIT_TIMEOUT)
        return process;
    CloseHandle(process);
    return NULL;
}

/* Removes what a power cut left behind. It fails on a file that its owner has open. */
static void remove_if_abandoned(const wchar_t *path)
{
    HANDLE file = CreateFileW(path, GENERIC_READ | DELETE, 0, NULL, OPEN_EXISTING,
                              FILE_FLAG_OPEN_REPARSE_POINT | FILE_FLAG_DELETE_ON_CLOSE, NULL);
    if (file != INVALID_HANDLE_VALUE)
        CloseHandle(file);
}

static bool visit_file(const wchar_t *path, const wchar_t *name, const Privacy *privacy,
                       OsPeerVisitor visit, void *context)
{
    HANDLE process = open_owner(name);
    if (!process) {
        remove_if_abandoned(path);
        return false;
    }
    HANDLE file = visit ? open_private(path, privacy) : NULL;
    bool found = file && visit(&(OsPeer){(intptr_t)file, (intptr_t)process}, context);
    if (file)
        CloseHandle(file);
    CloseHandle(process);
    return found;
}

bool os_peers_search(OsPeerVisitor visit, void *context)
{
    Privacy privacy;
    wchar_t path[PATH_UNITS];
    wchar_t *name = find_folder(path, &privacy, false);
    if (!name)
        return false;
    (void)swprintf(name, NAME_UNITS, L"%ls*", WIDE_PREFIX);
    WIN32_FIND_DATAW entry;
    HANDLE listing = FindFirstFileW(path, &entry);
    if (listing == INVALID_HANDLE_VALUE)
        return false;
    bool found = false;
    int count = 0;
    do {
        found = wcslen(entry.cFileName) < NAME_UNITS &&
                swprintf(name, NAME_UNITS, L"%ls", entry.cFileName) > 0 &&
                visit_file(path, name, &privacy, visit, context);
    } while (!found && ++count < OS_MAX_RECORD_FILES && FindNextFileW(listing, &entry));
    FindClose(listing);
    return found;
}

static HANDLE create_file(void)
{
    Privacy privacy;
    wchar_t path[PATH_UNITS];
    wchar_t *name = find_folder(path, &privacy, true);
    if (!name || !name_file(name, GetCurrentProcess(), GetCurrentProcessId()))
        return NULL;
    os_peers_search(NULL, NULL);
    HANDLE file =
        CreateFileW(path, GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_DELETE, &privacy.attributes,
                    CREATE_NEW, FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, NULL);
    return file == INVALID_HANDLE_VALUE ? NULL : file;
}

void os_record_file_remove(void)
{
    if (own_file) {
        /* A peer that is reading keeps the file in being, so empty it. */
        SetFilePointer(own_file, 0, NULL, FILE_BEGIN);
        SetEndOfFile(own_file);
        CloseHandle(own_file);
    }
    own_file = NULL;
}

void os_record_file_overwrite(size_t offset, const void *data, size_t size)
{
    OVERLAPPED position = {.Offset = (DWORD)offset};
    DWORD written = 0;
    if (own_file &&
        (!WriteFile(own_file, data, (DWORD)size, &written, &position) || written < size))
        os_record_file_remove();
}

void os_record_file_write(size_t offset, const void *data, size_t size)
{
    if (!own_file)
        own_file = create_file();
    os_record_file_overwrite(offset, data, size);
}

size_t os_peer_read(const OsPeer *peer, size_t offset, void *data, size_t size)
{
    OVERLAPPED position = {.Offset = (DWORD)offset};
    DWORD count = 0;
    return ReadFile((HANDLE)(intptr_t)peer->file, data, (DWORD)size, &count, &position) ? count : 0;
}

bool os_peer_holds(const OsPeer *peer, const OsKept *kept, const OsObject *object)
{
    bool same = true;
    for (int i = 0; i < 2 && same; i++) {
        HANDLE copy = NULL;
        if (!DuplicateHandle((HANDLE)(intptr_t)peer->process, (HANDLE)(intptr_t)kept->handles[i],
                             GetCurrentProcess(), &copy, 0, FALSE, DUPLICATE_SAME_ACCESS))
            return false;
        same = os_same_object(copy, (HANDLE)(intptr_t)object->handle);
        CloseHandle(copy);
    }
    return same;
}
