#include "supervise.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "hang.h"
#include "os/clock.h"
#include "os/compiler.h"
#include "source_text.h"
#include "system/program.h"

#include <stdlib.h>

/* How long the launcher waits before it says what it is waiting for. */
static const double quiet_seconds = 1;

static uint64_t after(double seconds)
{
    return seconds < 1e9 ? os_nanoseconds() + (uint64_t)(seconds * 1e9) : PROGRAM_NO_DEADLINE;
}

static void note_interruption(Ending *ending, InterruptionCause cause, RunLog *log)
{
    interruption_free(&ending->interruption);
    ending->interruption = run_log_interrupt(log, cause);
}

/* The moment is noted first, since passing an interruption on ends waits. */
static ProgramEvent next_event(Ending *ending, uint64_t deadline, RunLog *log)
{
    ProgramEvent event;
    uint64_t until;
    do {
        until = smaller(deadline, run_log_tend(log));
        event = program_wait(until, ending);
    } while (event == PROGRAM_DEADLINE && until < deadline);
    if (event == PROGRAM_INTERRUPTED) {
        note_interruption(ending, INTERRUPTED_BY_SIGNAL, log);
        program_pass_on_interruption();
    }
    return event;
}

/* Many programs answer Ctrl-C by setting a flag, which a thread that hangs never reads. Whatever
 * ends them next may end the launcher too, so the explanation cannot wait for the summary. */
static void explain_early(RunLog *log)
{
    /* As at a timeout, only the processes that are still running matter. */
    Interruption now = run_log_interrupt(log, INTERRUPTED_BY_TIMEOUT);
    Findings *findings = run_log_read(log, &now);
    Hang hang = hang_explain(&findings->waits, &now, os_terminal(STREAM_ERROR).identity);
    if (hang.detail) {
        say("the program was interrupted, and has not ended%s%s", hang.headline ? ": " : "",
            hang.headline ? hang.headline : "");
        hang.detail = with_source_lines(hang.detail);
        print_lines(COLOUR_PLAIN, "    ", hang.detail);
    }
    hang_free(&hang);
    findings_free(findings);
    interruption_free(&now);
}

/* These two return false if `limit` came first. */
static bool wait_for_program(Ending *ending, uint64_t limit, RunLog *log)
{
    uint64_t explain_at = PROGRAM_NO_DEADLINE;
    for (;;) {
        ProgramEvent event = next_event(ending, smaller(limit, explain_at), log);
        if (event == PROGRAM_EXITED)
            return true;
        if (os_nanoseconds() >= limit)
            return false;
        if (event == PROGRAM_DEADLINE) {
            explain_early(log);
            ending->interruption.cause = INTERRUPTED_NEVER; /* it is not what ends the run */
        }
        explain_at = event == PROGRAM_INTERRUPTED ? after(quiet_seconds) : PROGRAM_NO_DEADLINE;
    }
}

static bool wait_for_the_rest(Ending *ending, uint64_t limit, double seconds, RunLog *log)
{
    uint64_t give_up_at = after(seconds);
    uint64_t announce_at = after(quiet_seconds);
    for (;;) {
        ProgramEvent event =
            next_event(ending, smaller(smaller(limit, give_up_at), announce_at), log);
        uint64_t now = os_nanoseconds();
        if (event == PROGRAM_INTERRUPTED) {
            ending->cut_short = true;
            give_up_at = smaller(give_up_at, after(quiet_seconds));
            announce_at = PROGRAM_NO_DEADLINE;
        }
        if (event == PROGRAM_ALL_GONE)
            return true;
        if (now >= smaller(limit, give_up_at))
            return give_up_at < limit;
        if (now >= announce_at) {
            say("waiting up to %g s for processes that the program left running", seconds);
            announce_at = PROGRAM_NO_DEADLINE;
        }
    }
}

static void note_who_is_left(Ending *ending, RunLog *log)
{
    process_list_free(&ending->still_running);
    process_list_free(&ending->still_with_layer);
    ending->still_running = program_processes();
    Findings *findings = ending->still_running.count ? run_log_read(log, &(Interruption){0}) : NULL;
    for (size_t i = 0; i < ending->still_running.count; i++) {
        const uint64_t id = ending->still_running.ids[i];
        if (findings_has_process(findings, id) || program_has_log(id))
            process_list_add(&ending->still_with_layer, id);
    }
    if (findings)
        findings_free(findings);
}

static void time_out(Ending *ending, double seconds, RunLog *log)
{
    note_interruption(ending, INTERRUPTED_BY_TIMEOUT, log);
    program_end_all();
    char *earlier_end = ending->description;
    ending->status = STATUS_TIMED_OUT;
    ending->by_ctrl_c = false;
    ending->description =
        earlier_end ? string_format("timed out after %g s: %s, but left processes running", seconds,
                                    earlier_end)
                    : string_format("timed out after %g s", seconds);
    free(earlier_end);
}

Ending supervise(const Arguments *arguments, RunLog *log)
{
    Ending ending = {0};
    ending.started = program_start(arguments->command, &ending);
    if (!ending.started)
        return ending;
    uint64_t limit = after(arguments->timeout_seconds);
    bool in_time = wait_for_program(&ending, limit, log);
    if (in_time) {
        if (ending.killed && ending.interruption.cause == INTERRUPTED_NEVER)
            note_interruption(&ending, INTERRUPTED_BY_SIGNAL, log);
        in_time = wait_for_the_rest(&ending, limit, arguments->wait_seconds, log);
        note_who_is_left(&ending, log);
        /* A daemon that has nothing to do with Vulkan does not fail a run. */
        in_time |= ending.still_with_layer.count == 0;
    }
    if (!in_time) {
        time_out(&ending, arguments->timeout_seconds, log);
        note_who_is_left(&ending, log);
    }
    return ending;
}

void ending_free(Ending *ending)
{
    free(ending->description);
    interruption_free(&ending->interruption);
    process_list_free(&ending->still_running);
    process_list_free(&ending->still_with_layer);
}
