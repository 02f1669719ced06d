/* An fd that the layer holds. A program may close every fd that it does not know, and the number
 * may then come to mean another file, so each use first checks the inode. Zeroed, it holds none. */
#pragma once

#include "chain/vulkan.h"

#include <stdbool.h>

typedef struct OwnedFd {
    bool held;
    bool sync_file; /* the kernel's, which shares its inode with eventfds and the like */
    int number;
    uint64_t device, inode;
} OwnedFd;

/* Takes over `fd` and closes that number, as a driver does on import. The file moves to a high
 * number, out of the way of a program that wrongly goes on using the old one. If the process has
 * no fd to spare, the number stays. */
OwnedFd owned_fd_take(int fd);

bool fd_is_sync_file(int fd);

/* -1 unless the fd is still the layer's. */
int owned_fd_get(const OwnedFd *fd);

/* A new close-on-exec fd for the caller. */
VkResult owned_fd_duplicate(const OwnedFd *fd, int *duplicate);

void owned_fd_close(OwnedFd *fd);

/* The result for a call that could not make an fd, from errno. */
VkResult owned_fd_error(void);
