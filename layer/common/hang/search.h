/* Follows a wait through graphs, link by link, to what holds it up.
 *
 * Nobody knows how far a device has really got, so the search lets all work finish that can. It
 * does so three times, with less and less help from outside, and a chain is told from the first of
 * those that leaves the wait stuck. Each takes time in proportion to the entries, once they are
 * sorted. */
#pragma once

#include "hang/graph.h"

#include <stddef.h>

typedef enum Stuck {
    STUCK_FOR_EVER, /* whatever anybody legally signals */
    STUCK_FOR_NOW,  /* whatever has been signaled out of sight */
    STUCK_POSSIBLY, /* unless something has been signaled out of sight */
    STUCK_LEVELS,
    STUCK_NOWHERE = STUCK_LEVELS,
} Stuck;

typedef enum ChainEnd {
    END_DEADLOCK,
    END_CIRCLE,      /* which a signal from the host could break */
    END_NO_SIGNAL,   /* a private binary semaphore has none pending */
    END_UNSUBMITTED, /* a timeline value */
    END_ELSEWHERE,   /* an imported or shared payload */
    END_RUNNING,     /* work whose waits are all met */
    END_UNKNOWN,
} ChainEnd;

/* Something that is waited for, and the lane that is to signal it. */
typedef struct Link {
    const Graph *graph; /* of the one who waits */
    Awaited what;
    const GraphEntry *wait;  /* NULL in the first link */
    const GraphEntry *named; /* has the semaphore's handle and name, or is NULL */
    /* These are NULL at the end of a chain. */
    const Graph *signaler;
    const GraphEntry *lane;
    uint64_t signaled_value;
} Link;

enum {
    MOST_LINKS = 64
};

typedef struct Chain {
    Stuck stuck;
    ChainEnd end;
    Link links[MOST_LINKS]; /* of a longer chain, the first ones and the last */
    size_t count, omitted;
    /* Of a circle: how many links it has, and in how many processes. */
    size_t circle_size, circle_processes;
    size_t gap; /* the number, from 1, of its link whose very value nothing signals; or 0 */
    /* Of that link's payload, or else the last link's. */
    uint64_t highest_submitted;
    const Graph *other_holder; /* a living one if there is one; or NULL */
} Chain;

typedef struct Search Search;

/* The graphs must outlive it. NULL when out of memory. */
Search *search_create(const Graph *graphs, size_t count);
void search_free(Search *search); /* takes NULL too */

/* For a thread of `graph`, which is one of the search's. */
Stuck search_judge(Search *search, const Graph *graph, Awaited what);
void search_follow(Search *search, const Graph *graph, Awaited what, Chain *chain);
