/* Explains the waits of an interrupted run, following each through the graphs of all processes. */
#pragma once

#include "waits.h"

typedef struct Hang {
    char *headline;               /* who is deadlocked, or holds the others up; or NULL */
    char *detail;                 /* lines for the summary; NULL if no thread was waiting */
    bool is_hopeless[MOST_WAITS]; /* the detail says all that a warning about that wait could */
} Hang;

/* What a warning has explained on `terminal`, unless that is 0, is not explained again. */
Hang hang_explain(const Waits *waits, const Interruption *interruption, uint64_t terminal);
void hang_free(Hang *hang);
