#include "os/handle_description.h"

#include "os/object_query_win32.h"
#include "os/utf16.h"

#include <stdio.h>

OsDescription os_describe(const OsObject *object)
{
    OsDescription description = {.fence_kind = OS_FENCE_NEITHER};
    ObjectAnswer type;
    if (!os_is_open(object) ||
        !query_object((HANDLE)(intptr_t)object->handle, OBJECT_QUERY_TYPE, &type))
        return description;
    char name[100];
    utf16_to_utf8((const uint16_t *)type.text, type.bytes / sizeof(WCHAR), name, sizeof name);
    (void)snprintf(description.text, sizeof description.text, "a kernel object of type %s", name);
    return description;
}

bool os_object_has_name(int64_t handle)
{
    ObjectAnswer name;
    return !query_object((HANDLE)(intptr_t)handle, OBJECT_QUERY_NAME, &name) || name.bytes > 0;
}
