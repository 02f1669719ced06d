#include "os/symbolizer.h"

#include "os/compiler.h"

#include <errno.h>
#include <inttypes.h>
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

static bool is_file(const char *path)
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
            is_file(path) && access(path, X_OK) == 0)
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
static _Noreturn void run_go_between(char *const *command, int output)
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
        syscall(SYS_execve, command[0], command, environment);
    } else {
        syscall(SYS_waitid, P_ALL, 0, NULL, WEXITED | __WALL, NULL);
    }
    for (;;)
        syscall(SYS_exit_group, 0);
}

/* False if the time ran out. */
static bool run(char *const *command, int output)
{
    /* No handler of the host's may run in its copy. */
    sigset_t all;
    sigset_t usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    const pid_t child = (pid_t)clone_unseen();
    if (child == 0)
        run_go_between(command, output);
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    if (child < 0)
        return true;
    for (int waited_ms = 0; waited_ms < OS_SYMBOLIZE_LIMIT_MS;) {
        if (waitpid(child, NULL, WNOHANG | __WALL) != 0)
            return true;
        waited_ms += nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL) == 0;
    }
    (void)kill(child, SIGKILL);
    while (waitpid(child, NULL, __WALL) < 0 && errno == EINTR) {
    }
    return false;
}

/* `place` is "file:line", perhaps with " (discriminator 2)". Either part may be "?" or "??". */
static void take_place(char *place, size_t index, const char *function, OsFoundLine found,
                       void *context)
{
    char *colon = strrchr(place, ':');
    const unsigned long line = colon ? strtoul(colon + 1, NULL, 10) : 0;
    if (line == 0 || place[0] == '?')
        return;
    *colon = '\0';
    char plain[PATH_MAX]; /* without the build folder's "../.." */
    found(context, index, strcmp(function, "??") == 0 ? "" : function,
          place[0] == '/' && realpath(place, plain) ? plain : place, (uint32_t)line);
}

/* Cuts off the newline, and whatever does not fit. */
static bool read_line(FILE *answer, char *line, int capacity)
{
    if (!fgets(line, capacity, answer))
        return false;
    const size_t size = strcspn(line, "\n");
    for (int next = (unsigned char)line[size]; next != '\n' && next != EOF;)
        next = getc(answer);
    line[size] = '\0';
    return true;
}

/* Each offset has a line that repeats it, and then two for each function. */
static void read_answer(FILE *answer, size_t count, OsFoundLine found, void *context)
{
    char function[512];
    char place[1024];
    for (size_t begun = 0; read_line(answer, function, sizeof function);) {
        if (strncmp(function, "0x", 2) == 0)
            begun++;
        else if (read_line(answer, place, sizeof place) && begun > 0 && begun <= count)
            take_place(place, begun - 1, function, found, context);
    }
}

bool os_symbolize(const char *module, const uint64_t *offsets, size_t count, OsFoundLine found,
                  void *context)
{
    enum {
        FIXED_WORDS = 4
    };
    char tool[PATH_MAX];
    /* LLVM's is much the faster on a large module. */
    if (!is_file(module) ||
        !(find_program("llvm-addr2line", tool) || find_program("addr2line", tool)))
        return true;
    char numbers[OS_SYMBOLIZE_MOST][24];
    char *command[FIXED_WORDS + OS_SYMBOLIZE_MOST + 1] = {tool, "-afiC", "-e", (char *)module};
    for (size_t i = 0; i < count; i++) {
        (void)snprintf(numbers[i], sizeof numbers[i], "0x%" PRIx64, offsets[i]);
        command[FIXED_WORDS + i] = numbers[i];
    }
    const int output = memfd_create("fencewatch-lines", MFD_CLOEXEC);
    FILE *answer = output >= 0 ? fdopen(output, "r") : NULL;
    if (!answer) {
        if (output >= 0)
            close(output);
        return true;
    }
    const bool is_in_time = run(command, output);
    if (is_in_time && fseek(answer, 0, SEEK_SET) == 0)
        read_answer(answer, count, found, context);
    (void)fclose(answer);
    return is_in_time;
}
