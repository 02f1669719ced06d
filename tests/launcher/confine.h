/* The ways in which a process cuts itself off from its launcher:
 *
 *     drop-root   become the user "nobody"
 *     chroot      enter the empty folder "jail"
 *     close-fds   close every fd but the standard three
 *     no-fds      allow no further fd
 *     no-files    enter a sandbox that refuses to open files
 *     no-readlink enter a sandbox that ends the process for reading a link
 *     no-clone    enter a sandbox that ends the process for starting another
 *     childless   abort at a SIGCHLD, a fork handler's call, or a child that wait() can see
 *     close-stdio close the standard three
 *     one-fd      leave room for just one further fd
 *     profiled    take a signal twice in each millisecond
 *     forget-log  remove the launcher's variables
 *     daemon      go on in a forked child
 *     be-seen     wait until another process has read this one's memory map several times */
#pragma once

#include <stdbool.h>

/* False if `action` is none of those. A failure ends the process. */
bool confine(const char *action);
