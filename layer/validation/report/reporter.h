/* Sends an instance's reports wherever its settings and messengers say. Thread-safe. */
#pragma once

#include "report/messenger.h"
#include "settings/settings.h"

typedef struct Reporter Reporter;

/* Loads the instance's settings, without a word on their faults, and takes the messengers that are
 * chained to `info`. NULL when out of memory. */
Reporter *reporter_create(const VkInstanceCreateInfo *info, bool *settings_have_faults);

/* The newest instance's, for a call whose own cannot be told; NULL if there is none. */
Reporter *reporter_acquire_any(void);

/* Ends what either of the above began. */
void reporter_release(Reporter *reporter);

const ValidationSettings *reporter_settings(const Reporter *reporter);
Messengers *reporter_messengers(Reporter *reporter);

/* Whether the process runs under the launcher. If not, the next three do nothing. */
bool reporter_has_launcher(const Reporter *reporter);

/* Tells the launcher that an instance has the layer. */
void reporter_announce(Reporter *reporter);

/* Tells the launcher that this thread is waiting for the report's first object, a fence, so that it
 * can explain a run that is cut short. This is no report: its rule is ignored, and its call,
 * problem and advice are shown unless they are NULL. Call it for each fence of one wait, and again
 * to replace what it said of a fence. Each call appends to a file, so keep it for long waits. */
void reporter_waiting(Reporter *reporter, const Report *report);

/* Takes back all that this thread has said with reporter_waiting(). */
void reporter_wait_ended(Reporter *reporter);

/* From now on `function` is told of the reports of every instance. It is the trace's. */
typedef void (*ReportListener)(const char *severity, const char *id, const char *message);
void reporters_set_listener(ReportListener function);

/* Returns whether the call must be skipped. An `unlimited` report is not counted as a duplicate. */
bool reporter_send(Reporter *reporter, const Report *report, bool unlimited);
