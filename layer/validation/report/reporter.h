/* Sends an instance's reports wherever its settings and messengers say. Thread-safe. */
#pragma once

#include "report/launcher_log.h"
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
/* NULL unless the process runs under the launcher. */
LauncherQueue *reporter_launcher(const Reporter *reporter);

/* From now on `function` is told of the reports of every instance. It is the trace's. */
typedef void (*ReportListener)(const char *severity, const char *id, const char *message);
void reporters_set_listener(ReportListener function);

/* Returns whether the call must be skipped. An `unlimited` report is not counted as a duplicate.
 * `claim` was made before the report was begun, and is withdrawn unless the launcher misses it. */
bool reporter_send(Reporter *reporter, const Report *report, bool unlimited, LauncherClaim claim);
