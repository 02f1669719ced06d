#include "origin/handle_type.h"

#include <inttypes.h>
#include <stdio.h>

TypeNames type_names(uint32_t types)
{
    static const char *const known[TYPE_COUNT] = {"OPAQUE_FD", "OPAQUE_WIN32", "OPAQUE_WIN32_KMT",
                                                  "SYNC_FD"};
    TypeNames names = {"0"};
    size_t length = 0;
    for (unsigned i = 0; i < TYPE_COUNT; i++) {
        if (types & (1U << i))
            length += (size_t)snprintf(names.text + length, sizeof names.text - length, "%s%s",
                                       length ? " | " : "", known[i]);
    }
    uint32_t others = types & ~(uint32_t)TYPES_ALL;
    if (others)
        (void)snprintf(names.text + length, sizeof names.text - length, "%s0x%" PRIx32,
                       length ? " | " : "", others);
    return names;
}
