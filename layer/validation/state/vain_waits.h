/* The waits and polls of one fence or timeline value that have found nothing, since anything else
 * happened to it. Any thread may use it without a lock; a race can only delay a notice. */
#pragma once

#include "os/compiler.h"

#include <stdbool.h>

typedef struct VainWaits {
    _Atomic uint64_t nanoseconds;
    _Atomic uint64_t polled_at; /* when the clock was last read for a poll, or 0 */
    _Atomic uint32_t occasion;  /* the fence's count of events, or the value, folded */
    _Atomic uint8_t reported;   /* REPORTED_... */
    _Atomic uint8_t polls;
} VainWaits;

enum {
    REPORTED_HANG = 1,
    REPORTED_STALL = 2,
    REPORTED_TO_LAUNCHER = 4,
    POLLS_PER_CLOCK_READING = 4,
};

static inline void vain_waits_restart(VainWaits *waits)
{
    STORE(waits->nanoseconds, 0);
    STORE(waits->polled_at, 0);
    STORE(waits->polls, 0);
    STORE(waits->reported, LOAD(waits->reported) & REPORTED_TO_LAUNCHER);
}

/* Starts afresh if the occasion is another. */
static inline void vain_waits_follow(VainWaits *waits, uint64_t occasion)
{
    const uint32_t folded = (uint32_t)(occasion + (occasion >> 32) * 0x9e3779b1);
    if (LOAD(waits->occasion) != folded) {
        STORE(waits->occasion, folded);
        vain_waits_restart(waits);
    }
}

/* Returns whether it is time to read the clock. */
static inline bool vain_waits_count_poll(VainWaits *waits, uint64_t occasion)
{
    vain_waits_follow(waits, occasion);
    const uint8_t polls = (uint8_t)(LOAD(waits->polls) + 1);
    STORE(waits->polls, polls);
    return polls % POLLS_PER_CLOCK_READING == 0;
}

static inline bool vain_waits_are_noted(const VainWaits *waits)
{
    return LOAD(waits->nanoseconds) | LOAD(waits->polled_at) | LOAD(waits->reported);
}
