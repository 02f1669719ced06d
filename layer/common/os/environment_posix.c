#include "os/environment.h"

#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

char *os_getenv(const char *name)
{
    const char *value = secure_getenv(name);
    return value && *value ? strdup(value) : NULL;
}

bool os_visit_vulkan_variables(void (*visit)(void *context, const char *entry), void *context)
{
    if (getauxval(AT_SECURE))
        return true;
    for (char **entry = environ; entry && *entry; entry++) {
        if (strncmp(*entry, "VK_", 3) == 0)
            visit(context, *entry);
    }
    return true;
}
