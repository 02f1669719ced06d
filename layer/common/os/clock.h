/* The monotonic clock, which is the same for every process of the machine. Thread-safe. */
#pragma once

#include <stdint.h>

uint64_t os_nanoseconds(void);
