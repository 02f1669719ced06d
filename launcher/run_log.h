/* The log of a run, as text/launcher_format.h describes it, and what is known to be missing from
 * it.
 */
#pragma once

#include "findings.h"

typedef struct RunLog RunLog;

/* Names it in the program's environment. A failure ends the launcher. */
RunLog *run_log_create(void);

/* Takes what the processes have queued, and now and then looks for any that has the layer but not
 * the log. Returns the time, by os_nanoseconds(), at which to call it again. */
uint64_t run_log_tend(RunLog *log);

/* This moment, with the processes' threads and work. interruption_free() ends it. */
Interruption run_log_interrupt(RunLog *log, InterruptionCause cause);
void interruption_free(Interruption *interruption);

/* What the log holds so far. The waits are those of `interruption`. */
Findings *run_log_read(RunLog *log, const Interruption *interruption);

/* The same for the last time, with the gaps too. Copies each report to `json`, and frees the log.
 */
Findings *run_log_finish(RunLog *log, const Interruption *interruption, ResultFile *json);
