/* The layer's side of the launcher's log. Thread-safe. Without a launcher, nothing is written. */
#pragma once

#include "report/log.h"
#include "report/report.h"

/* Opens the log that the environment names, if any. log_close() ends it. */
void launcher_log_open(Log *log);

void launcher_log_loaded(Log *log);
void launcher_log_report(Log *log, const Report *report, const char *message);

/* These two speak for the calling thread. */
void launcher_log_waiting(Log *log, const Report *report);
void launcher_log_wait_ended(Log *log);
