/* This process and thread, and the debugger that may be watching them. Thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <pthread.h>
#include <time.h>
#endif

uint64_t os_process_id(void);

/* The id that debuggers show. It takes no system call and no thread-local storage, whose first use
 * can end a process that is out of memory. */
static inline uint64_t os_thread_id(void)
{
#ifdef _WIN32
    return GetCurrentThreadId();
#else
    /* Linux makes the id of a thread's processor clock from the id of the thread. */
    clockid_t clock = 0;
    (void)pthread_getcpuclockid(pthread_self(), &clock);
    return ~(uint32_t)clock >> 3;
#endif
}

/* The program's file name, without its folder, cut to fit. It may hold any bytes. */
void os_process_name(char *name, size_t capacity);

/* False for an address that is certainly not that of a readable pointer. */
bool os_is_readable(const void *address);

/* On Windows it may take a whole timer tick, so limits on waiting are set by the clock. */
void os_sleep_millisecond(void);

/* Whether an unusual system call, such as one that starts a process, might end this one. */
bool os_is_sandboxed(void);

/* Stops in the debugger. Does nothing where that would end the process instead. */
void os_debug_break(void);

/* OutputDebugString on Windows; nothing elsewhere. */
void os_debug_output(const char *text);
