/* The four structures that import into a fence or a semaphore, and their commands. */
#pragma once

#include "vuids/parameters.h"

/* What any of them says. */
typedef struct Import {
    uint64_t object;
    uint32_t flags;
    uint32_t type;
    int64_t value;        /* fd or handle */
    const uint16_t *name; /* or NULL */
} Import;

static inline bool import_is_temporary(const Import *import)
{
    return (import->flags & VK_FENCE_IMPORT_TEMPORARY_BIT) != 0;
}

/* Whether the structure's members can be read. */
bool check_import_structure(Call *call, const void *info);
Import import_read(const Call *call, const void *info);

/* Finds the call's object, and checks everything but the handle or name itself. Returns whether
 * that is worth checking. */
bool check_import(Call *call, const Import *import);

/* What is certain of the handle or name before the driver has seen it. */
void check_import_source(Call *call, const Import *import, const ExternalHandle *external,
                         const Source *source);

/* Whether `result` may mean that the driver found fault with the handle. Mesa says
 * VK_ERROR_UNKNOWN for whatever the kernel refuses. */
static inline bool import_was_refused(VkResult result)
{
    return result == VK_ERROR_INVALID_EXTERNAL_HANDLE || result == VK_ERROR_UNKNOWN;
}

/* The driver has refused with `result`, and the layer has said nothing yet. */
void check_import_refusal(Call *call, const Import *import, const ExternalHandle *external,
                          const Source *source, VkResult result);
