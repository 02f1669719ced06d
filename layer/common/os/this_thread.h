/* The calling thread, for those who ask on every call. Thread-safe. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* As os_thread_id(), but with a system call only the first time. */
uint32_t os_this_thread_id(void);

/* What the program has named the thread, cut to fit, or "". It may hold any bytes. */
void os_this_thread_name(char *name, size_t capacity);

/* A number that changes in the child of a fork(). */
uint32_t os_fork_count(void);
