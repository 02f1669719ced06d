/* The specification's external fence handle types, as one table. */
#pragma once

#include "chain/vulkan.h"

#include <stdbool.h>

enum {
    TYPE_OPAQUE_FD = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT,
    TYPE_NT = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT,
    TYPE_KMT = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT,
    TYPE_SYNC_FD = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,
    TYPE_COUNT = 4,

    TYPES_ALL = TYPE_OPAQUE_FD | TYPE_NT | TYPE_KMT | TYPE_SYNC_FD,
    TYPES_FD = TYPE_OPAQUE_FD | TYPE_SYNC_FD,
    TYPES_WIN32 = TYPE_NT | TYPE_KMT,
    /* Copies can only be imported temporarily, and have no UUID rule. */
    TYPES_BY_COPY = TYPE_SYNC_FD,
    TYPES_BY_REFERENCE = TYPES_ALL & ~TYPES_BY_COPY,
};

/* Whether `type` is exactly one of `types`. */
static inline bool type_is_one_of(uint32_t type, uint32_t types)
{
    return (type & types) != 0 && (type & (type - 1)) == 0;
}

/* `type` is one of TYPES_ALL, which are the lowest bits. */
static inline unsigned type_index(uint32_t type)
{
    return (type > 1) + (type > 2) + (type > 4);
}

typedef struct TypeNames {
    char text[80];
} TypeNames;

/* "OPAQUE_FD | SYNC_FD", or "0". Bits that have no name are given in hexadecimal. */
TypeNames type_names(uint32_t types);
