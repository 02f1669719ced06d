/* Turns the call sites in a text into source lines. Finding lines is slow, so texts are written
 * with "module+0xoffset", and come here only when they are to be shown: in the layer for a report,
 * and in the launcher for its summary. A site follows "Called at", or "at" or "from" at the start
 * of an indented line, or "(at" or "; at". It ends a line or a bracket. */
#pragma once

#include "text/addr2line.h"

typedef struct Site {
    struct Site *older;
    bool took_too_long;
    bool has_changed; /* its module's file is no longer the one that was loaded */
    SourceLines lines;
    char name[]; /* "module+0xoffset" */
} Site;

/* Every site that was looked up, so that none is twice. Zeroed, it is empty. Thread-safe. */
typedef struct Sites {
    _Atomic(Site *) newest;
} Sites;

/* Whether sites_look_up() has anything to do. */
bool sites_are_missing(const Sites *sites, const char *text);

/* Looks up those of the text's sites that are new. A module that took too long is left alone.
 * `are_own` says that the sites are of this process. */
void sites_look_up(Sites *sites, const char *text, bool are_own);

/* Adds `text`, with each site that has a line in words. */
void sites_translate(const Sites *sites, const char *text, Text *out);

/* NULL if it was not looked up. */
const Site *sites_find(const Sites *sites, const char *name);

void sites_free(Sites *sites);
