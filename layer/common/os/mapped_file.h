/* A file that several processes extend in turn, and write through memory. It is open only while it
 * is locked, so a program that closes every fd does no harm. The caller serialises its threads. */
#pragma once

#include "os/output.h"

#include <stdint.h>

/* A view starts at a multiple of this. */
enum {
    OS_VIEW_ALIGNMENT = 64 * 1024
};

typedef struct OsLockedFile {
    intptr_t handle;
    uint64_t size;
    uint64_t identity; /* differs if the path has come to name another file */
} OsLockedFile;

/* Opens a regular file, and waits up to two seconds for other processes to unlock it. A process
 * that dies unlocks it too. Here and below, `error` says why a call failed. */
bool os_file_lock(const char *path, bool create, OsLockedFile *file, OsError *error);
void os_file_unlock(const OsLockedFile *file);

/* Adds all of the bytes, or none as far as the system allows. They take disk space at once, so
 * writing over them through a view cannot fail for lack of it. */
bool os_file_append(OsLockedFile *file, const char *bytes, size_t size, OsError *error);

/* A writable view, which outlasts the lock, or NULL. What is written to it is in the file even if
 * the process is killed the next moment. */
char *os_file_map(const OsLockedFile *file, uint64_t offset, size_t size, OsError *error);
void os_view_unmap(char *view, size_t size);

/* Advice, which changes no content: the view from `start` on is about to be written. */
void os_view_prepare(char *view, size_t start, size_t size);
