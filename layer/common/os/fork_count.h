/* Noticing a fork() without a system call. Thread-safe. */
#pragma once

#include <stdint.h>

#ifdef _WIN32
#define os_fork_count() 0U
#else
/* A number that changes in the child. */
uint32_t os_fork_count(void);
#endif
