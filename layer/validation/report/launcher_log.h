/* The records of the launcher's log. Thread-safe. With a NULL `queue`, nothing is written. */
#pragma once

#include "hang/graph.h"
#include "report/launcher_queue.h"
#include "report/report.h"

/* An instance has the layer. */
void launcher_log_loaded(LauncherQueue *queue);

/* `kind` is KIND_REPORT or KIND_DRAFT. False if the record is lost. */
bool launcher_log_report(LauncherQueue *queue, const char *kind, const Report *report,
                         const char *message, const Sites *sites);

/* That report has been written to this terminal, so a summary on the same one need not repeat it.
 */
void launcher_log_shown(LauncherQueue *queue, const Report *report, uint64_t terminal);

/* This thread is waiting for the report's first object, which lets the launcher explain a
 * run that is cut short. The report's rule is ignored, and its call, problem and advice are shown
 * unless they are NULL. The launcher follows `what` in the graph of the device with that number.
 * Call it for each object of one wait, and again to replace what it said of one. Each call makes
 * the log longer, so keep it for long waits. */
void launcher_log_waiting(LauncherQueue *queue, const Report *report, uint32_t device,
                          Awaited what);
/* Takes back what this thread has said so, unless that was AWAITED_BETWEEN_CALLS. */
void launcher_log_wait_ended(LauncherQueue *queue);
/* Takes back what this thread has said of the object, and what any has said between calls. */
void launcher_log_polls_ended(LauncherQueue *queue, uint64_t handle);

void launcher_log_short_trace(LauncherQueue *queue, const char *reason);
