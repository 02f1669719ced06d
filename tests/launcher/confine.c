#define _GNU_SOURCE
#include "confine.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#ifndef SYS_readlink
#define SYS_readlink SYS_readlinkat
#endif

enum {
    NOBODY = 65534
};

static bool install_filter(const struct sock_fprog *program)
{
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, program) == 0;
}

static bool answer_call(unsigned call, unsigned answer)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, answer),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    return install_filter(&(struct sock_fprog){sizeof steps / sizeof *steps, steps});
}

/* The driver still needs its threads. */
static bool forbid_new_processes(void)
{
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_clone, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[0])),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, CLONE_THREAD, 1, 0),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    return install_filter(&(struct sock_fprog){sizeof steps / sizeof *steps, steps});
}

static void abort_at_signal(int number)
{
    (void)number;
    abort();
}

static void *abort_at_wait(void *unused)
{
    while (waitpid(-1, NULL, WNOHANG) < 0)
        usleep(200);
    abort();
    return unused;
}

static bool abort_at_any_child(void)
{
    pthread_t thread;
    return signal(SIGCHLD, abort_at_signal) != SIG_ERR && pthread_atfork(abort, NULL, NULL) == 0 &&
           pthread_create(&thread, NULL, abort_at_wait, NULL) == 0;
}

static void do_nothing(int number)
{
    (void)number;
}

static bool leave_one_fd(void)
{
    if (setrlimit(RLIMIT_NOFILE, &(struct rlimit){64, 64}) != 0)
        return false;
    int last = -1;
    for (int fd; (fd = dup(STDERR_FILENO)) >= 0;)
        last = fd;
    return close(last) == 0;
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
    else if (strcmp(action, "no-clone") == 0)
        worked = forbid_new_processes();
    else if (strcmp(action, "childless") == 0)
        worked = abort_at_any_child();
    else if (strcmp(action, "close-stdio") == 0)
        worked = close(STDIN_FILENO) == 0 && close(STDOUT_FILENO) == 0 && close(STDERR_FILENO) == 0;
    else if (strcmp(action, "one-fd") == 0)
        worked = leave_one_fd();
    else if (strcmp(action, "profiled") == 0)
        worked = signal(SIGALRM, do_nothing) != SIG_ERR && ualarm(500, 500) == 0;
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
