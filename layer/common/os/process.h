/* This process and thread, and the debugger that may be watching them. Thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

uint64_t os_process_id(void);
uint64_t os_thread_id(void);

/* The program's file name, without its folder, cut to fit. It may hold any bytes. */
void os_process_name(char *name, size_t capacity);

/* False for an address that is certainly not that of a readable pointer. */
bool os_is_readable(const void *address);

/* On Windows it may take a whole timer tick, so limits on waiting are set by the clock. */
void os_sleep_millisecond(void);

/* Stops in the debugger. Does nothing where that would end the process instead. */
void os_debug_break(void);

/* OutputDebugString on Windows; nothing elsewhere. */
void os_debug_output(const char *text);
