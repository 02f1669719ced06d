/* This process's view of the queue that starts the launcher's log. Thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct LauncherQueue LauncherQueue;

/* NULL without a launcher, or after a line on stderr if its log is out of reach. */
LauncherQueue *launcher_queue_open(void);
void launcher_queue_close(LauncherQueue *queue); /* takes NULL too */

/* A full queue is waited for, but not for ever. False if the record is lost. */
bool launcher_queue_put(LauncherQueue *queue, const char *record, size_t size);

/* Until the claim is withdrawn, the run cannot pass. Both do nothing for a NULL queue. */
typedef size_t LauncherClaim;
LauncherClaim launcher_queue_claim(LauncherQueue *queue);
void launcher_queue_withdraw(LauncherQueue *queue, LauncherClaim claim);

/* For launcher_tables.c. */
struct LogTables *launcher_queue_tables(LauncherQueue *queue);
