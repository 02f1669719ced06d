/* Where exports and submits happened, kept in the trace file so that another process can draw an
 * arrow from there. It is a cache: old entries give way to new ones, and then an arrow is missing.
 * The caller holds OS_LOCK_TRACE, and other processes need no lock. */
#pragma once

#include "trace/file/events.h"

/* Stands for an exported handle, or for the payload behind one. 0 is none. */
typedef uint64_t TraceKey;

/* Sync fds come and go every frame, so they are kept apart from payloads that are shared by
 * reference, and cannot push those out. */
TraceKey trace_key(uint64_t first, uint64_t second, bool by_reference);

typedef struct TraceEntry {
    TracePoint point; /* a handle's export, or a payload's latest submit */
    TraceKey payload; /* of a handle */
} TraceEntry;

void trace_exchange_put(TraceKey key, TraceEntry entry);
/* All zero if there is none. */
TraceEntry trace_exchange_get(TraceKey key);
