#include "system/variables.h"

#include "base/print.h"
#include "base/status.h"

#include <stdlib.h>

bool variable_exists(const char *name)
{
    return getenv(name) != NULL;
}

void variable_set(const char *name, const char *value)
{
    if (setenv(name, value, 1) != 0)
        fail(STATUS_LAUNCHER_FAILED, "cannot set %s", name);
}
