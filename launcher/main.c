/* The launcher's commands: explain, register, unregister, and run. docs/launcher.md is its manual.
 */
#include "arguments.h"
#include "base/print.h"
#include "base/status.h"
#include "environment.h"
#include "junit.h"
#include "names.h"
#include "os/clock.h"
#include "registration.h"
#include "rules.h"
#include "run_log.h"
#include "supervise.h"
#include "system/files.h"
#include "system/program.h"
#include "system/symbols_win32.h"
#include "temp_folder.h"
#include "verdict.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static Findings *watch(const Arguments *arguments, ResultFile *json, Ending *ending)
{
    program_hold_interruptions();
    environment_add_layers(arguments->emulate);
    if (arguments->backtraces)
        environment_add_backtraces();
    RunLog *log = run_log_create();
    *ending = supervise(arguments, log);
    Findings *findings = run_log_finish(log, &ending->interruption, json);
    temp_folder_remove(ending->still_running.count == 0);
    return findings;
}

static void start_trace(const char *path)
{
    if (!file_renew(path))
        fail(STATUS_LAUNCHER_FAILED, "cannot write %s: %s", path,
             errno == EINVAL ? "a trace needs a regular file" : strerror(errno));
    environment_add_trace(path);
}

static void print_summary(const Findings *findings, const Ending *ending,
                          const Arguments *arguments, const RegistrationAdvice *advice)
{
    if (!ending->started) {
        say("%s", ending->description);
        return;
    }
    Verdict verdict =
        verdict_judge(findings, ending, arguments, advice, os_terminal(STREAM_ERROR).identity);
    verdict_print_summary(&verdict, findings);
    verdict_free(&verdict);
}

static int run(const Arguments *arguments)
{
    /* Emptied now, so that a bad path costs no run, and an earlier run's result cannot remain. */
    ResultFile json = result_file_open(arguments->json);
    ResultFile junit = result_file_open(arguments->junit);
    if (arguments->trace)
        start_trace(arguments->trace);

    const RegistrationAdvice advice = registration_advice();
    uint64_t start = os_nanoseconds();
    Ending ending;
    Findings *findings = watch(arguments, &json, &ending);
    print_summary(findings, &ending, arguments, &advice);
    Verdict verdict = verdict_judge(findings, &ending, arguments, &advice, 0);
    free(advice.text);
    junit_write(&junit, file_name(arguments->command[0]), &verdict,
                (double)(os_nanoseconds() - start) / 1e9);
    bool written = result_file_close(&json);
    written = result_file_close(&junit) && written;
    program_share_fate(&ending);

    int status = written ? verdict.status : STATUS_LAUNCHER_FAILED;
    verdict_free(&verdict);
    findings_free(findings);
    ending_free(&ending);
    return status;
}

static int explain(char **names)
{
    for (size_t i = 0; names[i]; i++) {
        if (arguments_is_help(names[i]))
            arguments_show_help();
    }
    rules_explain(names);
    return 0;
}

int main(int argc, char **argv)
{
    (void)argc;
    console_prepare();
    char **words = program_launcher_arguments(argv);
    if (words[0] && strcmp(words[0], "explain") == 0)
        return explain(words + 1);
#ifdef _WIN32
    if (words[0] && strcmp(words[0], ADDR2LINE_OPTION) == 0) {
        symbols_print(words + 1);
        return 0;
    }
#endif
    if (registration_run_command(words))
        return 0;
    Arguments arguments = arguments_parse(words);
    int status = run(&arguments);
    arguments_free(&arguments);
    return status;
}
