/* Other threads and processes, by their ids. Thread-safe, and slow. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Of a thread of this process; "" if it has none, or that cannot be told. It may hold any bytes. */
void os_thread_name(uint64_t id, char *name, size_t capacity);

typedef enum OsProcessState {
    OS_PROCESS_UNKNOWN,
    OS_PROCESS_ALIVE,
    OS_PROCESS_ENDED,
} OsProcessState;

OsProcessState os_process_state(uint64_t id);
