/* Numbers by which processes can tell that they hold one payload. 0 is none. */
#pragma once

#include "origin/record.h"
#include "os/hash.h"

#ifndef _WIN32
#include "os/fd_identity.h"
#endif

/* From the kernel object alone. It takes up to two system calls. */
static inline uint64_t handle_identity(int64_t value)
{
#ifdef _WIN32
    (void)value;
    return 0;
#else
    return value < 0 ? 0 : os_fd_identity((int)value);
#endif
}

/* Where that gives none: from the process and the object that exported it. */
static inline uint64_t exporter_identity(uint64_t process, ObjectKind kind, uint64_t object)
{
    return XXH64(&object, sizeof object, 2 * process + (kind != KIND_FENCE));
}
