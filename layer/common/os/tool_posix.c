#include "os/tool.h"

#include "os/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    LONGEST_PATH = 1024 /* of a tool; a thread's stack may be small */
};

bool os_is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool os_module_has_changed(const char *path)
{
    char *whole = os_is_file(path) ? realpath(path, NULL) : NULL;
    FILE *maps = whole ? fopen("/proc/self/maps", "re") : NULL;
    bool has_changed = maps != NULL;
    char *line = NULL;
    size_t capacity = 0;
    /* The path of a file that has been replaced is followed by " (deleted)". */
    while (has_changed && getline(&line, &capacity, maps) > 0) {
        line[strcspn(line, "\n")] = '\0';
        const char *mapped = strchr(line, '/');
        has_changed = !mapped || strcmp(mapped, whole) != 0;
    }
    if (maps)
        (void)fclose(maps);
    free(line);
    free(whole);
    return has_changed;
}

/* A relative folder is passed over, since it is wherever the host has moved to. */
static bool find_program(const char *name, char path[LONGEST_PATH])
{
    for (const char *folders = secure_getenv("PATH"); folders && *folders;) {
        const size_t size = strcspn(folders, ":");
        if (folders[0] == '/' &&
            snprintf(path, LONGEST_PATH, "%.*s/%s", (int)size, folders, name) < LONGEST_PATH &&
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

static _Noreturn void end_process(void)
{
    for (;;)
        syscall(SYS_exit_group, 0);
}

static void keep_only_stdout(void)
{
    syscall(SYS_close, STDIN_FILENO);
#ifdef SYS_close_range
    if (syscall(SYS_close_range, STDERR_FILENO, ~0U, 0) == 0)
        return;
#endif
    for (int fd = STDERR_FILENO; fd < FD_SETSIZE; fd++)
        syscall(SYS_close, fd);
}

/* execve() makes a process an ordinary child again, so the tool is the child of this one, which
 * only waits. Other threads may have held any lock, so there is nothing here but system calls. */
static _Noreturn void run_go_between(const char *path, const char *const *command, int output)
{
    /* The tool gets no LD_PRELOAD, and no DEBUGINFOD_URLS to download from. */
    static char *const environment[] = {"LC_ALL=C", NULL};
    syscall(SYS_prctl, PR_SET_PDEATHSIG, (long)SIGKILL, 0L, 0L, 0L);
    if ((output == STDOUT_FILENO ? syscall(SYS_fcntl, output, F_SETFD, 0)
                                 : syscall(SYS_dup3, output, STDOUT_FILENO, 0)) < 0)
        end_process();
    keep_only_stdout();
    siginfo_t ending;
    if (clone_unseen() == 0) {
        syscall(SYS_prctl, PR_SET_PDEATHSIG, (long)SIGKILL, 0L, 0L, 0L);
        syscall(SYS_execve, path, command, environment);
    } else {
        syscall(SYS_waitid, P_ALL, 0, &ending, WEXITED | __WALL, NULL);
    }
    end_process();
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
    const uint64_t deadline = os_nanoseconds() + OS_TOOL_LIMIT_MS * UINT64_C(1000000);
    do {
        (void)nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
        if (waitpid(child, NULL, WNOHANG | __WALL) != 0)
            return true;
    } while (os_nanoseconds() < deadline);
    (void)kill(child, SIGKILL);
    while (waitpid(child, NULL, __WALL) < 0 && errno == EINTR) {
    }
    return false;
}

bool os_run_tool(const char *const *command, char *answer, size_t capacity)
{
    char path[LONGEST_PATH];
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
