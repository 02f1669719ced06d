/* What happened to a fence or a semaphore lately, kept as numbers and put into words only for a
 * report. Any thread may add or read without a lock; of two events added at the same instant, one
 * may be lost. */
#pragma once

#include "os/compiler.h"
#include "state/command.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    EVENT_SIGNALED = 1,          /* created signaled */
    EVENT_TEMPORARY = 2,         /* imported temporarily */
    EVENT_DROPPED_TEMPORARY = 4, /* the permanent payload came back */
    EVENT_BY_NAME = 8,
    /* With these, the detail is the call's VkResult. */
    EVENT_FAILED = 16,    /* it would have signaled the object, or waited for it */
    EVENT_REJECTED = 32,  /* a present failed, but is still queued */
    EVENT_TIMED_OUT = 64, /* a wait */
    EVENT_FOR_ANY = 128,  /* a wait that ended, maybe for another fence */
    /* What a queue call does with a semaphore. */
    EVENT_WAITS = 256,
    EVENT_SIGNALS = 512,
};

typedef struct Event {
    Command command;
    uint32_t types;  /* handle types */
    uint32_t flags;  /* EVENT_... */
    uint32_t detail; /* a queue's index, an fd, or a Windows handle */
} Event;

/* After the ring of recent events come two that outlast it. */
enum {
    HISTORY_RECENT = 8,
    HISTORY_CREATION = HISTORY_RECENT,
    HISTORY_SHARING, /* the latest import or export by reference that outlasts a reset */
    HISTORY_SIZE,
};

typedef struct History {
    _Atomic(const void *) *sites; /* one for each event; NULL unless backtraces are on */
    _Atomic uint32_t count;       /* events since creation */
    _Atomic uint32_t shared_at;   /* `count` just after HISTORY_SHARING's event, or 0 */
    _Atomic uint64_t events[HISTORY_SIZE];
} History;

typedef struct PastEvent {
    Event event;
    const void *site;
    uint32_t omitted; /* how many forgotten events came just before this one */
} PastEvent;

COLD void history_note_site(History *history, size_t position);

static inline void history_store(History *history, size_t position, Event event)
{
    STORE(history->events[position], (uint64_t)event.detail << 32 | event.flags << 16 |
                                         (event.types & 0xff) << 8 | (uint32_t)event.command);
}

static inline void history_put(History *history, size_t position, Event event)
{
    history_store(history, position, event);
    if (UNLIKELY(history->sites))
        history_note_site(history, position);
}

static inline void history_start(History *history, Event creation)
{
    STORE(history->count, 0);
    STORE(history->shared_at, 0);
    history_put(history, HISTORY_CREATION, creation);
}

static inline void history_add(History *history, Event event)
{
    uint32_t count = LOAD(history->count);
    history_put(history, count % HISTORY_RECENT, event);
    STORE(history->count, count + 1);
}

/* The others find the call's site, which must not be done under a device's mutex. */
static ALWAYS_INLINE void history_add_at(History *history, Event event, const void *site)
{
    uint32_t count = LOAD(history->count);
    history_store(history, count % HISTORY_RECENT, event);
    if (UNLIKELY(history->sites))
        STORE(history->sites[count % HISTORY_RECENT], site);
    STORE(history->count, count + 1);
}

/* Takes the place of the latest event. */
static inline void history_amend(History *history, Event event)
{
    history_put(history, (LOAD(history->count) - 1) % HISTORY_RECENT, event);
}

void history_add_sharing(History *history, Event event);

/* It takes the place of a failure of the same command, so that a program which polls for an image
 * does not push out the rest. */
COLD void history_add_failure(History *history, Command command, int32_t result);

static inline Event event_of_failure(Command command, int32_t result)
{
    return (Event){.command = command, .flags = EVENT_FAILED, .detail = (uint32_t)result};
}

/* Oldest first. Returns how many there are. */
size_t history_read(const History *history, PastEvent events[HISTORY_SIZE]);

/* The latest event, which is the creation if there is no other. */
Event history_last(const History *history);

/* The same without the waits that proved nothing, `back` events earlier. The creation stands for
 * any that is forgotten. */
Event history_change(const History *history, size_t back);
