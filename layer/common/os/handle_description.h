/* What a handle really is, in words for a report. This takes several system calls, so it is only
 * for a handle that is already under suspicion. Thread-safe. */
#pragma once

#include "os/handle.h"

/* The Linux kernel's own two kinds of fence. */
typedef enum OsFenceKind {
    OS_FENCE_NEITHER, /* or it cannot be told */
    OS_FENCE_SYNC_FILE,
    OS_FENCE_SYNCOBJ,
} OsFenceKind;

typedef struct OsDescription {
    OsFenceKind fence_kind;
    /* "a pipe", or "" if it cannot be told. It is the same for all objects that a driver makes in
     * one way, and may hold any bytes. */
    char text[200];
    bool is_stream; /* a pipe or a socket */
} OsDescription;

OsDescription os_describe(const OsObject *object);

/* Whether the open `handle` keeps a Windows object name in being. */
bool os_object_has_name(int64_t handle);
