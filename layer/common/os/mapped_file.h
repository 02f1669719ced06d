/* A file that several processes write through memory, and may extend in turn. The caller serialises
 * its threads. */
#pragma once

#include "os/output.h"

#include <stdint.h>

/* A view starts at a multiple of this. */
enum {
    OS_VIEW_ALIGNMENT = 64 * 1024
};

typedef struct OsFile {
    intptr_t handle;
    uint64_t size;
    uint64_t identity; /* the same in every process; another file has another */
    bool is_removed;
} OsFile;

/* Opens a regular file. Here and below, `error` says why a call failed. */
bool os_file_open(const char *path, bool create, OsFile *file, OsError *error);
void os_file_close(const OsFile *file);

/* Whether the handle is still that of the file with this identity: a program may close fds that are
 * not its own. If so, the other members are brought up to date. */
bool os_file_refresh(OsFile *file);

/* Waits up to two seconds for other processes to unlock the file, and refreshes it. A process that
 * dies unlocks it too. */
bool os_file_lock(OsFile *file, OsError *error);
void os_file_unlock(const OsFile *file);

/* Adds all of the bytes, or none as far as the system allows. They take disk space at once, so
 * writing over them through a view cannot fail for lack of it. */
bool os_file_append(OsFile *file, const char *bytes, size_t size, OsError *error);

/* A writable view, which outlasts the handle, or NULL. What is written to it is in the file even if
 * the process is killed the next moment. */
char *os_file_map(const OsFile *file, uint64_t offset, size_t size, OsError *error);
void os_view_unmap(char *view, size_t size);

/* Advice, which changes no content: the view from `start` on is about to be written. */
void os_view_prepare(char *view, size_t start, size_t size);
