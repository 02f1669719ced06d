#define _GNU_SOURCE
#include "confine.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifndef SYS_readlink
#define SYS_readlink SYS_readlinkat
#endif

enum {
    NOBODY = 65534
};

static bool answer_call(unsigned call, unsigned answer)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, answer),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    const struct sock_fprog program = {sizeof steps / sizeof *steps, steps};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

static bool be_seen(void)
{
    const int events = inotify_init();
    bool is_seen = inotify_add_watch(events, "/proc/self/maps", IN_CLOSE_NOWRITE) >= 0;
    for (int i = 0; is_seen && i < 4; i++)
        is_seen = read(events, &(struct inotify_event){0}, sizeof(struct inotify_event)) > 0;
    return is_seen;
}

bool confine(const char *action)
{
    bool worked;
    if (strcmp(action, "drop-root") == 0)
        worked = setgid(NOBODY) == 0 && setuid(NOBODY) == 0;
    else if (strcmp(action, "chroot") == 0)
        worked = chroot("jail") == 0 && chdir("/") == 0;
    else if (strcmp(action, "close-fds") == 0)
        worked = syscall(SYS_close_range, 3, ~0U, 0) == 0;
    else if (strcmp(action, "no-fds") == 0)
        worked = setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, 0}) == 0;
    else if (strcmp(action, "no-files") == 0)
        worked = answer_call(SYS_openat, SECCOMP_RET_ERRNO | EPERM);
    else if (strcmp(action, "no-readlink") == 0)
        worked = answer_call(SYS_readlink, SECCOMP_RET_KILL_PROCESS);
    else if (strcmp(action, "forget-log") == 0)
        worked = !unsetenv("FENCEWATCH_LAUNCHER_LOG") && !unsetenv("FENCEWATCH_LAUNCHER_LOG_FILE");
    else if (strcmp(action, "daemon") == 0)
        worked = daemon(1, 1) == 0;
    else if (strcmp(action, "be-seen") == 0)
        worked = be_seen();
    else
        return false;
    if (!worked) {
        perror(action);
        exit(98);
    }
    return true;
}
