#include "os/tool.h"

#include <errno.h>
#include <limits.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

bool os_is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/* A relative folder is passed over, since it is wherever the host has moved to. */
static bool find_program(const char *name, char path[PATH_MAX])
{
    for (const char *folders = secure_getenv("PATH"); folders && *folders;) {
        const size_t size = strcspn(folders, ":");
        if (folders[0] == '/' &&
            snprintf(path, PATH_MAX, "%.*s/%s", (int)size, folders, name) < PATH_MAX &&
            os_is_file(path) && access(path, X_OK) == 0)
            return true;
        folders += size + (folders[size] == ':');
    }
    return false;
}

/* A fork() that runs no handler, that a debugger does not follow, and whose end sends no signal. */
static long clone_unseen(void)
{
    return syscall(SYS_clone, CLONE_UNTRACED, 0L, 0L, 0L, 0L);
}

/* execve() makes a process an ordinary child again, so the tool is the child of this one, which
 * only waits. Other threads may have held any lock, so there is nothing here but system calls. */
static _Noreturn void run_go_between(const char *path, const char *const *command, int output)
{
    /* The tool gets no LD_PRELOAD, and no DEBUGINFOD_URLS to download from. */
    static char *const environment[] = {"LC_ALL=C", NULL};
    syscall(SYS_prctl, PR_SET_PDEATHSIG, (long)SIGKILL, 0L, 0L, 0L);
    /* By way of a copy, since `output` may itself be 1. */
    syscall(SYS_dup3, syscall(SYS_dup, output), STDOUT_FILENO, 0);
    syscall(SYS_close, STDIN_FILENO);
    syscall(SYS_close, STDERR_FILENO);
#ifdef SYS_close_range
    syscall(SYS_close_range, STDERR_FILENO, ~0U, 0);
#endif
    if (clone_unseen() == 0) {
        syscall(SYS_prctl, PR_SET_PDEATHSIG, (long)SIGKILL, 0L, 0L, 0L);
        syscall(SYS_execve, path, command, environment);
    } else {
        syscall(SYS_waitid, P_ALL, 0, NULL, WEXITED | __WALL, NULL);
    }
    for (;;)
        syscall(SYS_exit_group, 0);
}

/* False if the time ran out. */
static bool run(const char *path, const char *const *command, int output)
{
    /* No handler of the host's may run in its copy. */
    sigset_t all;
    sigset_t usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    const pid_t child = (pid_t)clone_unseen();
    if (child == 0)
        run_go_between(path, command, output);
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    if (child < 0)
        return true;
    for (int waited_ms = 0; waited_ms < OS_TOOL_LIMIT_MS;) {
        if (waitpid(child, NULL, WNOHANG | __WALL) != 0)
            return true;
        waited_ms += nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL) == 0;
    }
    (void)kill(child, SIGKILL);
    while (waitpid(child, NULL, __WALL) < 0 && errno == EINTR) {
    }
    return false;
}

bool os_run_tool(const char *const *command, char *answer, size_t capacity)
{
    char path[PATH_MAX];
    answer[0] = '\0';
    const int output =
        find_program(command[0], path) ? memfd_create("fencewatch-tool", MFD_CLOEXEC) : -1;
    if (output < 0)
        return true;
    const bool is_in_time = run(path, command, output);
    const ssize_t size = is_in_time ? pread(output, answer, capacity - 1, 0) : 0;
    answer[size > 0 ? size : 0] = '\0';
    close(output);
    return is_in_time;
}
