/* The track of a fence or a queue, which shows one state at a time. The caller holds OS_LOCK_TRACE.
 *
 * Many programs make a fence for each frame. So that they do not get a track for each frame, a
 * track that is given back goes to the next object of the same kind and name. */
#pragma once

#include "trace/file/events.h"

typedef enum TrackKind {
    TRACK_QUEUE,
    TRACK_FENCE,
    TRACK_KIND_COUNT,
} TrackKind;

typedef struct Track Track;

/* `name` is the object's debug name, or "". NULL when out of memory. */
Track *track_take(TrackKind kind, const char *name);
/* Ends its state at `time`. */
void track_give_back(Track *track, uint64_t time);
/* Forgets the tracks that were given back. */
void tracks_forget(void);

/* Returns the track for the new name. The current state moves there, since programs often name a
 * fence just after they have created it signaled, or imported into it. */
Track *track_rename(Track *track, const char *name, uint32_t process);

/* The debug name, or a number such as "#2". */
const JsonText *track_label(const Track *track);

/* Ends the current state, and begins the one called `state` followed by `suffix`. */
void track_show(Track *track, uint32_t process, uint64_t time, JsonText state, JsonText suffix);
void track_show_nothing(Track *track, uint64_t time);
