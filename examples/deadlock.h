/* The hand-off with two shared timelines, and a wait that is one frame too early. The client
 * signals "acquire" when a frame is ready, and the compositor signals "release" when it is done
 * with it. */
#pragma once

#define DEADLOCK_MODE "deadlock"

/* Neither returns before the other process has gone. */
int deadlock_client_main(const char *program);
int deadlock_compositor_main(void);
