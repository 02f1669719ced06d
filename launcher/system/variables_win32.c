#include "system/variables.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "os/wide_win32.h"

#include <stdlib.h>
#include <windows.h>

bool variable_exists(const char *name)
{
    return GetEnvironmentVariableA(name, NULL, 0) > 0;
}

void variable_set(const char *name, const char *value)
{
    wchar_t *wide_name = allocated(wide_from_utf8(name));
    wchar_t *wide_value = allocated(wide_from_utf8(value));
    if (!SetEnvironmentVariableW(wide_name, wide_value))
        fail(STATUS_LAUNCHER_FAILED, "cannot set %s", name);
    free(wide_value);
    free(wide_name);
}
