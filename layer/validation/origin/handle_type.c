#include "origin/handle_type.h"

#include <inttypes.h>
#include <stdio.h>

TypeNames type_names_for(ObjectKind kind, uint32_t types)
{
    static const char *const known[TYPE_COUNT] = {"OPAQUE_FD", "OPAQUE_WIN32", "OPAQUE_WIN32_KMT",
                                                  "SYNC_FD", "D3D12_FENCE"};
    TypeNames names = {"0"};
    size_t length = 0;
    for (unsigned i = 0; i < TYPE_COUNT; i++) {
        if (types & kind_types(kind) & (1U << i))
            length += (size_t)snprintf(names.text + length, sizeof names.text - length, "%s%s",
                                       length ? " | " : "", known[i]);
    }
    uint32_t others = types & ~kind_types(kind);
    if (others)
        (void)snprintf(names.text + length, sizeof names.text - length, "%s0x%" PRIx32,
                       length ? " | " : "", others);
    return names;
}
