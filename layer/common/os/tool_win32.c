#include "os/tool.h"

#include "os/call_site.h"
#include "os/environment.h"
#include "os/wide_win32.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>
#include <windows.h>

bool os_is_file(const char *path)
{
    wchar_t *wide = wide_from_utf8(path);
    const DWORD attributes = wide ? GetFileAttributesW(wide) : INVALID_FILE_ATTRIBUTES;
    free(wide);
    return attributes != INVALID_FILE_ATTRIBUTES &&
           !(attributes & (FILE_ATTRIBUTE_DIRECTORY | FILE_ATTRIBUTE_DEVICE));
}

bool os_module_has_changed(const char *path)
{
    (void)path;
    return false; /* A module's path is absolute, and its file cannot be written or deleted. */
}

/* The caller frees the path. A relative folder is passed over. */
static wchar_t *find_in(const char *folder, size_t size, const char *name)
{
    Text path;
    text_init(&path);
    text_add(&path, "%.*s\\%s.exe", (int)size, folder, name);
    const bool is_absolute = size >= 2 && (folder[1] == ':' || folder[1] == '\\');
    wchar_t *found = is_absolute && os_is_file(path.data) ? wide_from_utf8(path.data) : NULL;
    text_free(&path);
    return found;
}

static wchar_t *find_program(const char *name)
{
    static const char in_this_module = 0;
    OsModule own;
    wchar_t *found = os_find_module(&in_this_module, &own)
                         ? find_in(own.path, (size_t)(os_file_name(own.path) - own.path), name)
                         : NULL;
    char *list = os_getenv("PATH");
    for (const char *folders = list; !found && folders && *folders;) {
        const size_t size = strcspn(folders, ";");
        found = find_in(folders, size, name);
        folders += size + (folders[size] == ';');
    }
    free(list);
    return found;
}

/* The words are options, numbers and names of files, so none has a quotation mark or ends in \. */
static wchar_t *command_line(const char *const *command)
{
    Text line;
    text_init(&line);
    for (; *command; command++)
        text_add(&line, "\"%s\" ", *command);
    wchar_t *wide = line.cut ? NULL : wide_from_utf8(line.data);
    text_free(&line);
    return wide;
}

/* It inherits no handle but `output`, and has no console. NULL on failure. */
static HANDLE start(const wchar_t *path, wchar_t *line, HANDLE output)
{
    uint64_t storage[32];
    SIZE_T size = sizeof storage;
    STARTUPINFOEXW startup = {.StartupInfo = {.cb = sizeof startup,
                                              .dwFlags = STARTF_USESTDHANDLES,
                                              .hStdOutput = output},
                              .lpAttributeList = (void *)storage};
    if (!InitializeProcThreadAttributeList(startup.lpAttributeList, 1, 0, &size))
        return NULL;
    PROCESS_INFORMATION started = {0};
    if (SetHandleInformation(output, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT) &&
        UpdateProcThreadAttribute(startup.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST,
                                  &output, sizeof output, NULL, NULL) &&
        CreateProcessW(path, line, NULL, NULL, TRUE,
                       DETACHED_PROCESS | EXTENDED_STARTUPINFO_PRESENT, NULL, NULL,
                       &startup.StartupInfo, &started))
        CloseHandle(started.hThread);
    DeleteProcThreadAttributeList(startup.lpAttributeList);
    return started.hProcess;
}

bool os_run_tool(const char *const *command, char *answer, size_t capacity)
{
    wchar_t *path = find_program(command[0]);
    wchar_t *line = command_line(command);
    bool is_in_time = true;
    DWORD size = 0;
    HANDLE from;
    HANDLE to;
    /* The pipe holds the whole answer, so it is read at the end. */
    if (path && line && CreatePipe(&from, &to, NULL, (DWORD)capacity)) {
        HANDLE process = start(path, line, to);
        if (process) {
            is_in_time = WaitForSingleObject(process, OS_TOOL_LIMIT_MS) == WAIT_OBJECT_0;
            if (is_in_time)
                PeekNamedPipe(from, answer, (DWORD)capacity - 1, &size, NULL, NULL);
            else
                TerminateProcess(process, 1);
            CloseHandle(process);
        }
        CloseHandle(to);
        CloseHandle(from);
    }
    answer[size] = '\0';
    free(line);
    free(path);
    return is_in_time;
}
