/* Telling fds apart across processes, without holding on to them. POSIX only. Thread-safe. */
#pragma once

#include <stdint.h>

/* A number that every holder of `fd` gets, in any process, and that other objects are most unlikely
 * to have. 0 if there is none. One system call for a sync file, and otherwise two. */
uint64_t os_fd_identity(int fd);

/* The same for a sync file that the kernel calls `name`. */
uint64_t os_sync_file_identity(const char *name);
