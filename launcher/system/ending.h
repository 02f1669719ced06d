/* How a run ended. */
#pragma once

#include "base/process_list.h"

typedef enum InterruptionCause {
    INTERRUPTED_NEVER,
    INTERRUPTED_BY_SIGNAL, /* or by Ctrl-C, or by a crash */
    INTERRUPTED_BY_TIMEOUT,
} InterruptionCause;

/* The moment at which a run was cut short. */
typedef struct Interruption {
    InterruptionCause cause;
    uint64_t time; /* os_nanoseconds() */
    /* By the ids that they know themselves by, too. A signal may have ended some before the
     * launcher could look. */
    ProcessList running;
    struct Snapshot *snapshot; /* or NULL */
} Interruption;

typedef struct Ending {
    int status; /* the program's, as a shell would give it; or why it did not start or finish */
    char *description;
    bool started;
    bool killed;    /* by a signal or an exception */
    bool by_ctrl_c; /* on Linux */
    bool cut_short; /* the wait for the processes that the program started was interrupted */
    Interruption interruption; /* the last one */
    ProcessList still_running;
    ProcessList still_with_layer; /* some of those */
} Ending;
