/* The kernel objects behind fds and NT handles. A handle's number proves nothing, since programs
 * duplicate, close and reuse them: only the kernel can say that two are the same. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum OsObjectKind {
    OS_OBJECT_CLOSED,
    OS_OBJECT_FILE,    /* a regular file or a directory */
    OS_OBJECT_DEVICE,  /* a device node, such as /dev/null or a terminal */
    OS_OBJECT_UNKNOWN, /* it may be closed: the system could not be asked */
    OS_OBJECT_OTHER,
} OsObjectKind;

/* What a handle refers to at the moment. */
typedef struct OsObject {
    int64_t handle;
    /* With its device; 0 on Windows. Objects with different inodes differ. Equal ones prove
     * nothing: sync files, DRM syncobjs and eventfds all have the same. */
    uint64_t inode;
    OsObjectKind kind;
} OsObject;

/* Two duplicates of a handle, which children do not inherit. A program may close handles that it
 * does not know and be given their numbers again. The evidence that they are still ours is that
 * both name one object and, on POSIX, that the guard is still open: one more fd of the layer's,
 * with an inode of its own. The layout is part of the cross-process record. */
typedef struct OsKept {
    int32_t handles[2]; /* NT handles have 32 significant bits */
    uint64_t inode;
    uint64_t guard; /* its inode */
} OsKept;

/* One system call on POSIX, and two for a regular file. A Windows process with strict handle checks
 * gets an exception for asking about a closed handle, so there every object is unknown. */
OsObject os_inspect(int64_t handle);

static inline bool os_is_open(const OsObject *object)
{
    return object->kind != OS_OBJECT_CLOSED && object->kind != OS_OBJECT_UNKNOWN;
}

/* Whether a kernel object of any kind has this Windows name. False if that cannot be told. */
bool os_name_is_taken(const uint16_t *name);

/* How many handles the process may have open. */
uint64_t os_handle_limit(void);

/* The caller serialises these four. The rest is thread-safe. */

/* False if the handle cannot be duplicated, or this system cannot compare objects. */
bool os_keep(const OsObject *object, OsKept *kept);
bool os_kept_is_intact(const OsKept *kept);
/* Whether `object` is the kept one. The caller has checked that their inodes are equal.
 * `process` is os_process_id(), which a search need ask only once. */
bool os_kept_is(const OsKept *kept, const OsObject *object, uint64_t process);
/* Closes the duplicates, unless their numbers have become someone else's. */
void os_release(const OsKept *kept);

typedef enum OsOrder {
    OS_ORDER_SAME,
    OS_ORDER_LOWER,
    OS_ORDER_HIGHER,
    OS_ORDER_UNKNOWN, /* always, on Windows */
} OsOrder;

/* Where the kept object stands against `object`, in an order that lasts while both exist. Unlike
 * os_kept_is(), it does not make sure that the duplicates are still the layer's. */
OsOrder os_kept_order(const OsKept *kept, const OsObject *object, uint64_t process);

#ifdef _WIN32
bool os_same_object(void *first, void *second);
#else
/* A close-on-exec duplicate with a high number, which leaves the program's own numbers as they
 * would be without the layer. -1 on failure. */
int os_duplicate_high(int fd);
/* Whether `fd` here and `other_fd` in the process `pid` are one open file. */
bool os_same_file_as_in(int fd, int pid, int other_fd);
#endif
