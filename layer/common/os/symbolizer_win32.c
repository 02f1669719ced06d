#include "os/symbolizer.h"

#include "os/wide_win32.h"

#include <stdlib.h>
#include <windows.h>

#include <dbghelp.h>

/* It is loaded on first use, since a sandboxed process may not have it, and never unloaded. */
typedef struct DbgHelp {
    DWORD(WINAPI *get_options)(void);
    DWORD(WINAPI *set_options)(DWORD options);
    BOOL(WINAPI *begin)(HANDLE session, PCWSTR search_path, BOOL invade);
    BOOL(WINAPI *end)(HANDLE session);
    DWORD64(WINAPI *load)
    (HANDLE session, HANDLE file, PCWSTR path, PCWSTR name, DWORD64 base, DWORD size, void *data,
     DWORD flags);
    BOOL(WINAPI *find_line)
    (HANDLE session, DWORD64 address, DWORD *distance, IMAGEHLP_LINEW64 *line);
    BOOL(WINAPI *find_symbol)
    (HANDLE session, DWORD64 address, DWORD64 *distance, SYMBOL_INFO *symbol);
} DbgHelp;

#define FIND(member, name) (*(FARPROC *)(void *)&help->member = GetProcAddress(library, name))

static bool load_dbghelp(DbgHelp *help)
{
    HMODULE library = LoadLibraryExW(L"dbghelp.dll", NULL, LOAD_LIBRARY_SEARCH_SYSTEM32);
    return library && FIND(get_options, "SymGetOptions") && FIND(set_options, "SymSetOptions") &&
           FIND(begin, "SymInitializeW") && FIND(end, "SymCleanup") &&
           FIND(load, "SymLoadModuleExW") && FIND(find_line, "SymGetLineFromAddrW64") &&
           FIND(find_symbol, "SymFromAddr");
}

/* DbgHelp is for one thread at a time. It loads libraries, so a thread that waited here for ever
 * from a DllMain could deadlock. */
static SRWLOCK turn = SRWLOCK_INIT;

static bool take_turn(void)
{
    for (const ULONGLONG start = GetTickCount64(); !TryAcquireSRWLockExclusive(&turn); Sleep(1)) {
        if (GetTickCount64() - start > OS_SYMBOLIZE_LIMIT_MS)
            return false;
    }
    return true;
}

/* Without a line, the symbol would only be the nearest export. */
static void look_up(const DbgHelp *help, HANDLE session, uint64_t address, size_t index,
                    OsFoundLine found, void *context)
{
    IMAGEHLP_LINEW64 line = {.SizeOfStruct = sizeof line};
    DWORD distance;
    if (!help->find_line(session, address, &distance, &line))
        return;
    SYMBOL_INFO_PACKAGE symbol = {
        .si = {.SizeOfStruct = sizeof symbol.si, .MaxNameLen = MAX_SYM_NAME}};
    DWORD64 symbol_distance;
    const bool is_named = help->find_symbol(session, address, &symbol_distance, &symbol.si);
    char *file = wide_to_utf8(line.FileName);
    if (file)
        found(context, index, is_named ? symbol.si.Name : "", file, line.LineNumber);
    free(file);
}

/* Where a PDB is sought, besides the path that the module names. No symbol server is asked. */
static wchar_t *folder_of(const char *module)
{
    wchar_t *folder = wide_from_utf8(module);
    wchar_t *name = folder ? wcsrchr(folder, L'\\') : NULL;
    if (name)
        name[1] = L'\0';
    return folder;
}

bool os_symbolize(const char *module, const uint64_t *offsets, size_t count, OsFoundLine found,
                  void *context)
{
    DbgHelp help;
    if (!load_dbghelp(&help))
        return true;
    if (!take_turn())
        return false;
    /* Any value that the host does not use for its own session. */
    HANDLE session = &turn;
    wchar_t *path = wide_from_utf8(module);
    wchar_t *folder = folder_of(module);
    const DWORD hosts_options = help.get_options();
    help.set_options(SYMOPT_LOAD_LINES | SYMOPT_UNDNAME | SYMOPT_FAIL_CRITICAL_ERRORS |
                     SYMOPT_NO_PROMPTS);
    if (path && folder && help.begin(session, folder, FALSE)) {
        /* With no base given it takes the file's own, which the offsets include. */
        const bool is_loaded = help.load(session, NULL, path, NULL, 0, 0, NULL, 0) != 0;
        for (size_t i = 0; is_loaded && i < count; i++)
            look_up(&help, session, offsets[i], i, found, context);
        help.end(session);
    }
    help.set_options(hosts_options);
    ReleaseSRWLockExclusive(&turn);
    free(folder);
    free(path);
    return true;
}
