#include "system/symbols_win32.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "os/call_site.h"
#include "os/wide_win32.h"

#include <stdlib.h>
#include <windows.h>

#include <dbghelp.h>

/* Without a line, the symbol would only be the nearest export. */
static void print_line(HANDLE session, const char *offset)
{
    const DWORD64 address = strtoull(offset, NULL, 16);
    IMAGEHLP_LINEW64 line = {.SizeOfStruct = sizeof line};
    SYMBOL_INFO_PACKAGE symbol = {
        .si = {.SizeOfStruct = sizeof symbol.si, .MaxNameLen = MAX_SYM_NAME}};
    DWORD line_distance;
    DWORD64 distance;
    char *file = SymGetLineFromAddrW64(session, address, &line_distance, &line)
                     ? wide_to_utf8(line.FileName)
                     : NULL;
    const bool is_named = file && SymFromAddr(session, address, &distance, &symbol.si);
    char *answer = string_format("%s\n%s\n%s:%lu\n", offset, is_named ? symbol.si.Name : "??",
                                 file ? file : "??", line.LineNumber);
    print_answer(COLOUR_PLAIN, answer);
    free(answer);
    free(file);
}

/* A crash must not wait in a dialog. */
static LONG WINAPI end_at_once(EXCEPTION_POINTERS *exception)
{
    (void)exception;
    return TerminateProcess(GetCurrentProcess(), STATUS_LAUNCHER_FAILED);
}

void symbols_print(char **words)
{
    if (!words[0] || !words[1])
        fail(STATUS_USAGE, "this option is for the layer");
    SetUnhandledExceptionFilter(end_at_once);
    /* A PDB is sought where the module says, and beside it. No symbol server is asked. */
    char *folder = string_format("%.*s", (int)(os_file_name(words[1]) - words[1]), words[1]);
    wchar_t *search_path = allocated(wide_from_utf8(folder));
    wchar_t *module = allocated(wide_from_utf8(words[1]));
    HANDLE session = GetCurrentProcess();
    SymSetOptions(SYMOPT_LOAD_LINES | SYMOPT_UNDNAME | SYMOPT_FAIL_CRITICAL_ERRORS |
                  SYMOPT_NO_PROMPTS);
    /* With no base given it takes the file's own, which the offsets include. */
    if (SymInitializeW(session, search_path, FALSE) &&
        SymLoadModuleExW(session, NULL, module, NULL, 0, 0, NULL, 0)) {
        for (char **offset = words + 2; *offset; offset++)
            print_line(session, *offset);
    }
    free(module);
    free(search_path);
    free(folder);
}
