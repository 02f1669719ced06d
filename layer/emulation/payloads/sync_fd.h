/* An emulated sync fd: one end of a socket pair, which becomes readable, for good and for every
 * holder, when the other end (its trigger) is fired or its process dies. An imported sync fd may
 * also be one of the kernel's sync files. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifndef _WIN32
#include "emulation/payloads/owned_fd.h"

typedef OwnedFd SyncFd;

/* `fd` is the caller's. */
VkResult sync_fd_create(int *fd, SyncFd *trigger);
bool sync_fd_is_emulated(int fd);

/* Both leave it empty, and do nothing to one that is. */
void sync_fd_fire(SyncFd *trigger);
#define sync_fd_close owned_fd_close

/* Whether it became readable within the time. One that the program closed has nothing left to wait
 * for, and counts as readable. Unless the time is 0, the layer's lock must not be held. */
bool sync_fd_wait(const SyncFd *fd, uint64_t nanoseconds);

#else
/* Windows has no handle type with copy transference, so there a SyncFd is always empty. */
typedef struct SyncFd {
    bool held;
} SyncFd;
#define sync_fd_fire(trigger) ((void)(trigger))
#define sync_fd_close(fd) ((void)(fd))
#define sync_fd_wait(fd, nanoseconds) ((void)(nanoseconds), true)
#endif
