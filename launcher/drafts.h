/* The reports whose source lines are still being sought, at some point of the log. */
#pragma once

#include "capacity.h"
#include "log_reader.h"

/* A zeroed one is empty. */
typedef struct Drafts {
    LogRecord list[MOST_DRAFTS]; /* oldest first; the fields are copies */
    size_t count;
} Drafts;

/* There must be room. */
void drafts_add(Drafts *drafts, const LogRecord *draft);

/* Removes the draft of this report, if it has one. */
void drafts_finish(Drafts *drafts, const LogRecord *report);
