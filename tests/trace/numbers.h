/* The trace's inline number formats, for C++. Each writes over spaces. */
#pragma once

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

void write_number(char *text, uint64_t number);
/* Returns the duration as it was written. */
uint64_t write_duration(char *text, uint64_t nanoseconds);

#ifdef __cplusplus
}
#endif
