/* The start of the launcher's log, which every process of a run maps as it loads the layer. From
 * then on it needs no path, fd or system call to reach the launcher. The layout is the same in
 * 32-bit and 64-bit processes.
 *
 * The ring starts as zeros. A writer advances `reserved` by a record's size, copies the record, and
 * stores its first byte last. The launcher takes the record, zeroes it, and advances `taken`. */
#pragma once

#include "os/compiler.h"
#include "text/launcher_format.h"

/* A process makes a claim before it begins a report, and withdraws it once the report is queued. So
 * a report is missed even if its process cannot say so, or does not live to. */
typedef struct LogClaim {
    _Atomic(uint32_t) process; /* 0 if the claim is free */
    char name[60];
} LogClaim;

typedef struct LogQueue {
    char signature[sizeof LOG_SIGNATURE - 1];
    _Atomic(uint32_t) reserved, taken; /* counts of bytes, which wrap around */
    _Atomic(uint32_t) is_closed;       /* the run is over */
    _Atomic(uint32_t) other_claims;    /* those that found no free place */
    LogClaim claims[64];
} LogQueue;

_Static_assert(sizeof(LogQueue) <= LOG_RING_START, "the ring follows");

static inline _Atomic(char) *log_ring_byte(LogQueue *queue, uint32_t position)
{
    return (_Atomic(char) *)queue + LOG_RING_START + position % LOG_RING_SIZE;
}
