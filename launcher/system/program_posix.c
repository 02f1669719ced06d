#include "system/program.h"

#include "base/allocate.h"
#include "base/status.h"
#include "os/clock.h"
#include "os/compiler.h"
#include "system/descendants_posix.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const uint64_t second = 1000000000;

static sigset_t awaited, original_mask;
static pid_t program;       /* 0 once it has been waited for */
static siginfo_t received;  /* the last signal that asked the run to stop */
static int owed_to_orphans; /* such a signal, which only the program has had so far */

/* Processes that the launcher had before the program, such as the tee of a shell's "2> >(tee log)".
 * They are neither waited for nor ended. */
static ProcessList inherited;

char **program_launcher_arguments(char **argv)
{
    return argv[0] ? argv + 1 : argv;
}

static bool asks_to_stop(int number)
{
    return number == SIGHUP || number == SIGINT || number == SIGQUIT || number == SIGTERM;
}

void program_hold_interruptions(void)
{
    static const int passed_on[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM};
    (void)signal(SIGCHLD, SIG_DFL);
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGCHLD);
    for (size_t i = 0; i < COUNT_OF(passed_on); i++) {
        struct sigaction action;
        if (sigaction(passed_on[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&awaited, passed_on[i]);
    }
    /* With these two blocked, a write that cannot be done merely fails. */
    sigset_t blocked = awaited;
    sigaddset(&blocked, SIGPIPE);
    sigaddset(&blocked, SIGXFSZ);
    sigprocmask(SIG_BLOCK, &blocked, &original_mask);
}

static bool has_children(void)
{
    siginfo_t child;
    return waitid(P_ALL, 0, &child, WEXITED | WNOHANG | WNOWAIT) == 0;
}

ProcessList program_processes(void)
{
    return has_children() ? find_descendants(&inherited) : (ProcessList){0};
}

static void describe_failure(const char *name, int error, Ending *ending)
{
    struct stat file;
    bool is_here =
        error == ENOENT && !strchr(name, '/') && stat(name, &file) == 0 && S_ISREG(file.st_mode);
    ending->status = error == ENOENT ? STATUS_NOT_FOUND : STATUS_CANNOT_RUN;
    ending->description = is_here ? string_format("cannot run %s: %s (did you mean ./%s?)", name,
                                                  strerror(error), name)
                                  : string_format("cannot run %s: %s", name, strerror(error));
}

bool program_start(char **command, Ending *ending)
{
    inherited = program_processes();
    /* Orphans now become this process's children, however they detach themselves. */
    (void)prctl(PR_SET_CHILD_SUBREAPER, 1UL, 0UL, 0UL, 0UL);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    posix_spawnattr_setsigmask(&attributes, &original_mask);
    int error = posix_spawnp(&program, command[0], NULL, &attributes, command, environ);
    posix_spawnattr_destroy(&attributes);
    if (error)
        describe_failure(command[0], error, ending);
    return !error;
}

static void signal_all(int number)
{
    ProcessList processes = program_processes();
    if (program && !process_list_has(&processes, (uint64_t)program)) /* /proc may hide it */
        (void)kill(program, number);
    for (size_t i = 0; i < processes.count; i++)
        (void)kill((pid_t)processes.ids[i], number);
    process_list_free(&processes);
}

static void pass_on(const siginfo_t *info)
{
    /* The terminal has sent such a signal to the program too, which must not get it twice. */
    if (info->si_code == SI_KERNEL && (info->si_signo == SIGINT || info->si_signo == SIGQUIT))
        return;
    if (!program) {
        signal_all(info->si_signo);
        return;
    }
    (void)kill(program, info->si_signo);
    if (asks_to_stop(info->si_signo))
        owed_to_orphans = info->si_signo;
}

void program_pass_on_interruption(void)
{
    pass_on(&received);
}

/* Collects the children that have ended. Returns whether the program was among them. */
static bool reap(int *wait_status)
{
    int status;
    for (pid_t child; (child = waitpid(-1, &status, WNOHANG)) > 0;) {
        if (child == program) {
            program = 0;
            *wait_status = status;
            return true;
        }
    }
    return false;
}

static bool all_are_gone(void)
{
    if (program || inherited.count == 0)
        return !has_children();
    ProcessList left = program_processes();
    bool none = left.count == 0;
    process_list_free(&left);
    return none;
}

static void describe_exit(int wait_status, Ending *ending)
{
    ending->killed = WIFSIGNALED(wait_status);
    if (!ending->killed) {
        ending->status = WEXITSTATUS(wait_status);
        ending->description = string_format("the program exited with status %d", ending->status);
        return;
    }
    int number = WTERMSIG(wait_status);
    ending->status = 128 + number;
    ending->by_ctrl_c = number == SIGINT;
    ending->description =
        string_format("the program was killed by signal %d (%s)", number, strsignal(number));
}

/* False once the deadline has passed. */
static bool await_signal(uint64_t deadline, siginfo_t *info)
{
    for (uint64_t now; (now = os_nanoseconds()) < deadline;) {
        uint64_t left = smaller(deadline - now, 3600 * second);
        struct timespec timeout = {(time_t)(left / second), (long)(left % second)};
        if (sigtimedwait(&awaited, info, &timeout) > 0)
            return true;
    }
    return false;
}

ProgramEvent program_wait(uint64_t deadline, Ending *ending)
{
    /* It looks once more after the deadline, since the launcher may have been stopped. */
    for (bool in_time = true;;) {
        int wait_status;
        if (reap(&wait_status)) {
            describe_exit(wait_status, ending);
            if (owed_to_orphans)
                signal_all(owed_to_orphans);
            return PROGRAM_EXITED;
        }
        if (all_are_gone())
            return PROGRAM_ALL_GONE;
        if (!in_time)
            return PROGRAM_DEADLINE;
        siginfo_t info;
        in_time = await_signal(deadline, &info);
        if (!in_time)
            continue;
        if (asks_to_stop(info.si_signo)) {
            received = info;
            return PROGRAM_INTERRUPTED;
        }
        if (info.si_signo != SIGCHLD)
            pass_on(&info);
    }
}

static bool all_end_within(uint64_t nanoseconds)
{
    uint64_t deadline = os_nanoseconds() + nanoseconds;
    siginfo_t ignored;
    do {
        int wait_status;
        while (reap(&wait_status))
            continue;
        if (all_are_gone())
            return true;
    } while (await_signal(deadline, &ignored));
    return false;
}

void program_end_all(void)
{
    signal_all(SIGTERM);
    signal_all(SIGCONT);
    if (all_end_within(2 * second))
        return;
    /* Again and again, since a process can fork between being listed and being killed. */
    for (int round = 0; round < 50; round++) {
        signal_all(SIGKILL);
        if (all_end_within(second / 10))
            return;
    }
}

void program_share_fate(const Ending *ending)
{
    if (!ending->by_ctrl_c)
        return;
    sigset_t interrupt;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    (void)signal(SIGINT, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &interrupt, NULL);
    (void)raise(SIGINT);
}
