/* The files through which the processes of one user tell each other what they have exported. Each
 * keeps one file in a private folder, and it counts only while that process lives. Nothing here
 * waits for another process, and anything doubtful is passed over.
 *
 * A reused process id is never taken for the owner: on POSIX the owner holds a lock on its file,
 * and on Windows the name holds its start time. A program may close the file's fd and be given the
 * number again, so the fd is written only while it has the file's inode. */
#pragma once

#include "os/handle.h"

#include <stddef.h>

/* File names start with this. A release that changes the files' meaning takes another. */
#define OS_RECORD_FILE_PREFIX "v1-"

/* A search or a clean-up looks at no more folder entries than this. */
enum {
    OS_MAX_RECORD_FILES = 1024
};

/* The caller serialises these three. */

/* Writes into this process's file, creating it if need be. */
void os_record_file_write(size_t offset, const void *data, size_t size);
/* Overwrites part of the file, if there is one. If that fails, the whole file is removed. */
void os_record_file_overwrite(size_t offset, const void *data, size_t size);
void os_record_file_remove(void);

/* Another live process, and its file. */
typedef struct OsPeer {
    int64_t file;
    int64_t process;
} OsPeer;

typedef bool (*OsPeerVisitor)(const OsPeer *peer, void *context);

/* Calls `visit` for each peer until it returns true, and returns whether it did. Removes the files
 * of dead processes on the way. Thread-safe. */
bool os_peers_search(OsPeerVisitor visit, void *context);

/* Returns the number of bytes read. */
size_t os_peer_read(const OsPeer *peer, size_t offset, void *data, size_t size);

/* Whether the kernel confirms that both of the peer's `kept` handles are our `object`. */
bool os_peer_holds(const OsPeer *peer, const OsKept *kept, const OsObject *object);
