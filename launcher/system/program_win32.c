#include "system/program.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "os/clock.h"
#include "os/output.h"
#include "os/task.h"
#include "system/command_line_win32.h"

#include <stdlib.h>
#include <windows.h>

enum {
    POLL_MS = 20, /* a job does not signal when it is empty */
    ENDING_MS = 5000,
    MOST_PROCESSES = 4096,
};

static HANDLE job;
static HANDLE program; /* NULL once it has been waited for */
static HANDLE interrupted;

char **program_launcher_arguments(char **argv)
{
    (void)argv;
    return command_line_words();
}

/* The console sends these to the program too. */
static BOOL WINAPI on_console_event(DWORD event)
{
    SetEvent(interrupted);
    /* After the other events, Windows ends the process as soon as this returns. */
    if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT)
        Sleep(INFINITE);
    return TRUE;
}

void program_hold_interruptions(void)
{
    interrupted = allocated(CreateEventW(NULL, FALSE, FALSE, NULL));
    SetConsoleCtrlHandler(on_console_event, TRUE);
}

void program_pass_on_interruption(void) {}

static void describe_failure(const char *name, DWORD error, Ending *ending)
{
    OsError reason;
    SetLastError(error);
    os_fail(&reason);
    bool missing = error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND;
    ending->status = missing ? STATUS_NOT_FOUND : STATUS_CANNOT_RUN;
    ending->description = string_format("cannot run %s: %s (error %lu)", name, reason.text, error);
}

static void describe_refusal(const char *name, const char *refusal, Ending *ending)
{
    if (!refusal) {
        describe_failure(name, ERROR_FILE_NOT_FOUND, ending);
        return;
    }
    ending->status = STATUS_CANNOT_RUN;
    ending->description = string_format(
        "cannot run %s: %s. Run the script's program directly, or pass the text in a file.", name,
        refusal);
}

static void put_in_job(HANDLE process)
{
    /* Without this, a program that asks to leave its job could not start children at all. */
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags =
                                                       JOB_OBJECT_LIMIT_BREAKAWAY_OK};
    job = CreateJobObjectW(NULL, NULL);
    SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
    if (!AssignProcessToJobObject(job, process))
        say("cannot follow the processes that the program starts (error %lu), so their later "
            "reports may be missed",
            GetLastError());
}

bool program_start(char **command, Ending *ending)
{
    const char *refusal;
    wchar_t *line = command_line_for(command, &refusal);
    if (!line) {
        describe_refusal(command[0], refusal, ending);
        return false;
    }

    /* The launcher's own start-up information holds the C library's inherited fds. */
    STARTUPINFOW startup;
    GetStartupInfoW(&startup);
    startup.lpReserved = NULL;
    startup.dwFlags = (startup.dwFlags & STARTF_USESHOWWINDOW) | STARTF_USESTDHANDLES;
    startup.hStdInput = GetStdHandle(STD_INPUT_HANDLE);
    startup.hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE);
    startup.hStdError = GetStdHandle(STD_ERROR_HANDLE);

    /* Suspended, so that it starts no child before it is in the job. */
    PROCESS_INFORMATION started;
    bool runs = CreateProcessW(NULL, line, NULL, NULL, TRUE, CREATE_SUSPENDED, NULL, NULL, &startup,
                               &started);
    if (!runs)
        describe_failure(command[0], GetLastError(), ending);
    free(line);
    if (!runs)
        return false;
    program = started.hProcess;
    put_in_job(program);
    ResumeThread(started.hThread);
    CloseHandle(started.hThread);
    return true;
}

/* A job goes on listing a process for a moment after it has ended. */
static bool has_ended(DWORD id)
{
    return os_process_state(id) == OS_PROCESS_ENDED;
}

ProcessList program_processes(void)
{
    const DWORD size = sizeof(JOBOBJECT_BASIC_PROCESS_ID_LIST) + MOST_PROCESSES * sizeof(ULONG_PTR);
    JOBOBJECT_BASIC_PROCESS_ID_LIST *listed = allocated(calloc(1, size));
    if (job)
        QueryInformationJobObject(job, JobObjectBasicProcessIdList, listed, size, NULL);
    const ULONG_PTR *ids = listed->ProcessIdList;
    ProcessList processes = {0};
    for (DWORD i = 0; i < listed->NumberOfProcessIdsInList; i++) {
        if (!has_ended((DWORD)ids[i]))
            process_list_add(&processes, ids[i]);
    }
    free(listed);
    return processes;
}

static bool job_is_empty(void)
{
    ProcessList left = program_processes();
    bool none = left.count == 0;
    process_list_free(&left);
    return none;
}

static void collect_program(Ending *ending)
{
    DWORD code = 0;
    GetExitCodeProcess(program, &code);
    CloseHandle(program);
    program = NULL;
    ending->status = (int)code;
    ending->killed = code > MAXLONG;
    ending->description = ending->killed
                              ? string_format("the program ended with code 0x%08lX", code)
                              : string_format("the program exited with status %lu", code);
}

static DWORD milliseconds_until(uint64_t deadline, DWORD most)
{
    uint64_t now = os_nanoseconds();
    uint64_t left = now < deadline ? (deadline - now) / 1000000 + 1 : 0;
    return left < most ? (DWORD)left : most;
}

ProgramEvent program_wait(uint64_t deadline, Ending *ending)
{
    do {
        if (!program && job_is_empty())
            return PROGRAM_ALL_GONE;
        const HANDLE awaited[] = {interrupted, program};
        DWORD woken =
            WaitForMultipleObjects(program ? 2 : 1, awaited, FALSE,
                                   milliseconds_until(deadline, program ? MAXLONG : POLL_MS));
        if (woken == WAIT_OBJECT_0)
            return PROGRAM_INTERRUPTED;
        if (woken == WAIT_OBJECT_0 + 1) {
            collect_program(ending);
            return PROGRAM_EXITED;
        }
    } while (os_nanoseconds() < deadline);
    return PROGRAM_DEADLINE;
}

void program_end_all(void)
{
    TerminateJobObject(job, STATUS_TIMED_OUT);
    if (program) /* which a job of the launcher's own may have kept out of this one */
        TerminateProcess(program, STATUS_TIMED_OUT);
    for (int waited = 0; waited < ENDING_MS && !job_is_empty(); waited += POLL_MS)
        Sleep(POLL_MS);
}

/* The exit status says it all. */
void program_share_fate(const Ending *ending)
{
    (void)ending;
}
