/* The specification's external handle types, as one table for fences and semaphores. */
#pragma once

#include "chain/vulkan.h"

#include <stdbool.h>

/* What can hold a payload. The numbers are part of the cross-process record. */
typedef enum ObjectKind {
    KIND_FENCE,
    KIND_BINARY,
    KIND_TIMELINE,
    KIND_COUNT,
} ObjectKind;

static inline bool kinds_are_alike(ObjectKind first, ObjectKind second)
{
    return (first == KIND_FENCE) == (second == KIND_FENCE);
}

static inline const char *kind_noun(ObjectKind kind)
{
    return kind == KIND_FENCE ? "fence" : "semaphore";
}

/* As it stands in the names of the API's types. */
static inline const char *kind_api_word(ObjectKind kind)
{
    return kind == KIND_FENCE ? "Fence" : "Semaphore";
}

/* The layer numbers all handle types as Vulkan does those of fences. */
enum {
    TYPE_OPAQUE_FD = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT,
    TYPE_NT = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT,
    TYPE_KMT = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT,
    TYPE_SYNC_FD = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,
    TYPE_D3D12 = TYPE_SYNC_FD << 1,
    TYPE_COUNT = 5,

    TYPES_FD = TYPE_OPAQUE_FD | TYPE_SYNC_FD,
    TYPES_NT = TYPE_NT | TYPE_D3D12,
    TYPES_WIN32 = TYPES_NT | TYPE_KMT,
    TYPES_ALL = TYPES_FD | TYPES_WIN32,
    /* Copies can only be imported temporarily, and have no UUID rule. */
    TYPES_BY_COPY = TYPE_SYNC_FD,
    TYPES_BY_REFERENCE = TYPES_ALL & ~TYPES_BY_COPY,
    /* These come only from an object that is like the importer. */
    TYPES_OPAQUE = TYPE_OPAQUE_FD | TYPE_NT | TYPE_KMT,
};

static inline uint32_t kind_types(ObjectKind kind)
{
    return kind == KIND_FENCE ? TYPES_ALL & ~TYPE_D3D12 : TYPES_ALL;
}

/* With those of other systems, which are valid values that no call here takes. */
static inline uint32_t kind_defined_types(ObjectKind kind)
{
    return kind_types(kind) |
           (kind == KIND_FENCE ? 0 : VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_ZIRCON_EVENT_BIT_FUCHSIA);
}

/* From Vulkan's bits to the layer's, or back: semaphores have the last two the other way round. */
static inline uint32_t types_translated(ObjectKind kind, uint32_t types)
{
    const bool has_one = !(types & TYPE_SYNC_FD) != !(types & TYPE_D3D12);
    return kind != KIND_FENCE && has_one ? types ^ (TYPE_SYNC_FD | TYPE_D3D12) : types;
}

/* Whether `type` is exactly one of `types`. */
static inline bool type_is_one_of(uint32_t type, uint32_t types)
{
    return (type & types) != 0 && (type & (type - 1)) == 0;
}

/* `type` is one of TYPES_ALL, which are the lowest bits. */
static inline unsigned type_index(uint32_t type)
{
    return (type > 1) + (type > 2) + (type > 4) + (type > 8);
}

typedef struct TypeNames {
    char text[96];
} TypeNames;

/* "OPAQUE_FD | SYNC_FD", or "0". Bits that mean nothing for `kind` are given in hexadecimal. */
TypeNames type_names_for(ObjectKind kind, uint32_t types);

/* For types that are known to be valid. */
static inline TypeNames type_names(uint32_t types)
{
    return type_names_for(KIND_BINARY, types);
}
