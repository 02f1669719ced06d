/* What one device's unfinished work is waiting for. The layer searches its own graph, and the
 * launcher those of all processes together. So the entries hold no pointer, have the same layout in
 * 32-bit and 64-bit processes, and may hold any bytes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Where a signal is to come from. Code compares these by order: keep the two groups as they are. */
typedef enum SignalSource {
    /* A binary semaphore has no signal pending, because: */
    SOURCE_NEVER_SIGNALED,
    SOURCE_TAKEN_BY_WAIT,
    SOURCE_TAKEN_BY_EXPORT,
    SOURCE_FAILED_ACQUIRE,
    SOURCE_FAILED_SUBMIT,

    SOURCE_SYNC_FD, /* an imported one */
    SOURCE_SHARED,  /* any holder of a fence's or a binary semaphore's payload */
    SOURCE_WORK,
    SOURCE_TIMELINE,
    SOURCE_DEVICE, /* all of its work, for a thread */
    SOURCE_UNKNOWN,
} SignalSource;

/* A lane is a queue's submits or its presents. Its work ends in the order of its serial numbers. */
static inline uint16_t graph_lane(uint32_t queue, bool presents)
{
    return (uint16_t)(2 * queue + presents);
}

typedef struct Awaited {
    uint64_t identity; /* of the payload */
    uint64_t value;    /* of a timeline */
    uint64_t serial;   /* with `lane`, the work that signals it; or 0 */
    uint16_t lane;
    uint8_t source;
    uint8_t flags;
    int32_t fd; /* the sync fd, as it was imported */
} Awaited;

enum {
    AWAITED_SHARED = 1,        /* others can signal the timeline */
    AWAITED_JOINS = 2,         /* the identity is the same in every graph */
    AWAITED_BETWEEN_CALLS = 4, /* a thread has polled it or timed out, and may ask again */
};

typedef enum GraphEntryKind {
    /* Its waits follow it, oldest first. Lanes come by rising number. The note is its labels. */
    ENTRY_LANE,
    ENTRY_UNORDERED_LANE, /* the same, where later work may overtake a wait */
    ENTRY_WAIT,           /* the work `serial` waits for `what`; the note is its labels and site */
    ENTRY_SIGNAL,         /* one that is held up by a wait */
    /* The device holds this payload. A timeline is sure to reach `what.value`, and `serial` is the
     * highest value that was submitted. A sync fd that the device made is sure to reach 1. */
    ENTRY_PAYLOAD,
} GraphEntryKind;

typedef struct GraphEntry {
    Awaited what;
    uint64_t serial;
    uint64_t handle;     /* of the queue or the semaphore */
    uint32_t name, note; /* offsets in the graph's text, where 0 is "" */
    uint32_t kind;
    uint32_t lane;
} GraphEntry;

_Static_assert(sizeof(GraphEntry) == 64, "the layout is shared between processes");

typedef struct Graph {
    GraphEntry *entries;
    char *text; /* its last byte is a zero */
    uint32_t entry_count, text_size;

    /* Only the launcher sets these. */
    uint64_t process;
    const char *process_name;
    bool has_ended;
    bool is_abandoned; /* it ended earlier, and a driver may have finished its work for it */
} Graph;

static inline const char *graph_text(const Graph *graph, uint32_t offset)
{
    return offset < graph->text_size ? graph->text + offset : "";
}
