#include "verdict.h"

#include "base/allocate.h"
#include "base/print.h"
#include "base/status.h"
#include "hang.h"
#include "source_text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIXED_CHECKS = 4, /* program, layer loaded, log complete, trace complete */
};

static const char never_loaded[] =
    "The program may have created no Vulkan instance, found no driver, cleared its environment, or "
    "be of another architecture than the layer (32-bit programs need the 32-bit layers); or the "
    "loader's settings (Vulkan Configurator) exclude the layer. VK_LOADER_DEBUG=layer shows what "
    "the loader did.";

static const char nobody_waiting[] =
    "No thread was in a Vulkan call that can block. The launcher does not see other waits, such as poll() on a sync fd.";

/* Takes the check's strings, which may be NULL. */
static void add(Verdict *verdict, Check check)
{
    check.headline = check.headline ? check.headline : string_format("%s", "");
    check.detail = check.detail ? with_source_lines(check.detail) : string_format("%s", "");
    if (check.status)
        check.colour = COLOUR_BAD;
    if (!verdict->status)
        verdict->status = check.status;
    verdict->checks[verdict->count++] = check;
}

static bool is_expected(const Arguments *arguments, const char *id)
{
    for (size_t i = 0; i < arguments->expected_count; i++) {
        if (strcmp(arguments->expected[i], id) == 0)
            return true;
    }
    return false;
}

/* Whether its first message is of a wait that the check of the program explains. */
static bool is_explained_below(const Tally *tally, const Waits *waits, const Hang *hang)
{
    const bool is_notice = strcmp(tally->id, "INFO-Fencewatch-wait-stalled") == 0;
    const bool is_warning = is_hang_warning(tally->id);
    for (size_t i = 0; i < waits->count; i++) {
        if (waits->list[i].process_id == tally->process_id &&
            waits->list[i].thread_id == tally->thread_id &&
            (is_notice || (is_warning && hang->is_hopeless[i])))
            return true;
    }
    return false;
}

/* Of a message that is on the terminal already, only the line that says what is wrong. */
static char *first_message(const Tally *tally, uint64_t terminal)
{
    const bool was_shown = terminal && tally->shown_on == terminal;
    return string_format("%.*s\n(first in process %" PRIu64 ", %s%s)",
                         (int)strcspn(tally->first, was_shown ? "\n" : ""), tally->first,
                         tally->process_id, tally->process_name,
                         was_shown ? "; in full above" : "");
}

static Check check_rule(const Tally *tally, bool expected, bool is_explained, uint64_t terminal)
{
    Check check = {.name = tally->id, .colour = COLOUR_GOOD};
    check.headline =
        string_format("%s: %s, %s", expected ? "expected" : severity_name(tally->severity),
                      tally->id, plural(tally->count, "time").text);
    if (expected)
        return check;
    check.status = tally->severity == REPORT_SEVERITY_ERROR ? STATUS_UNEXPECTED_ERROR : 0;
    check.colour = tally->severity == REPORT_SEVERITY_INFO ? COLOUR_HEADING : COLOUR_WARNING;
    check.detail = is_explained ? NULL : first_message(tally, terminal);
    return check;
}

static void add_missing(Verdict *verdict, const Findings *findings, const Arguments *arguments)
{
    for (size_t i = 0; i < arguments->expected_count; i++) {
        const char *id = arguments->expected[i];
        if (findings_has_rule(findings, id))
            continue;
        add(verdict,
            (Check){.name = id,
                    .status = STATUS_EXPECTED_MISSING,
                    .headline = string_format("missing: %s was expected, and not reported", id)});
    }
}

/* Takes the strings of `hang`. */
static Check check_program(const Findings *findings, const Ending *ending, Hang hang)
{
    Check check = {.name = "program", .status = ending->status, .colour = COLOUR_WARNING};
    check.detail = hang.detail;
    if (ending->status || hang.detail)
        check.headline = string_format(
            "%s%s%s", ending->status ? ending->description : "the run was interrupted",
            hang.headline ? ": " : "", hang.headline ? hang.headline : "");
    if (!hang.detail && ending->interruption.cause == INTERRUPTED_BY_TIMEOUT &&
        findings->process_count > 0)
        check.detail = string_format("%s", nobody_waiting);
    free(hang.headline);
    return check;
}

static bool layer_was_loaded(const Findings *findings)
{
    const Gaps *gaps = &findings->gaps;
    return findings->process_count > 0 || gaps->unheard.count > 0 || gaps->undelivered.count > 0;
}

static Check check_loaded(const Findings *findings, const RegistrationAdvice *advice)
{
    Check check = {.name = "layer loaded", .colour = COLOUR_WARNING};
    /* A log that was deleted or emptied cannot show that nobody wrote to it. */
    if (!layer_was_loaded(findings) && !findings->gaps.is_removed) {
        check.status = STATUS_NEVER_LOADED;
        check.headline = string_format("the validation layer never loaded, so nothing was checked");
        check.detail = string_format("%s", advice->text ? advice->text : never_loaded);
    } else if (advice->always_applies) {
        check.headline = string_format("some processes may not have had this launcher's layer");
        check.detail = string_format("%s", advice->text);
    }
    return check;
}

static const char *next_gap(const Text *gaps)
{
    return gaps->length > 0 ? ", and " : "reports may be missing: ";
}

static void add_unfinished(Text *gaps, const ProcessList *running)
{
    if (running->count == 0)
        return;
    text_add(gaps, "%sthe layer is still running in process ", next_gap(gaps));
    for (size_t i = 0; i < running->count; i++)
        text_add(gaps, "%s%" PRIu64, i > 0 ? ", " : "", running->ids[i]);
    text_add(gaps, " (see --wait)");
}

static void add_gaps(Text *text, const Gaps *gaps)
{
    if (gaps->write_error)
        text_add(text, "%sthe log could not be written (%s)", next_gap(text),
                 strerror(gaps->write_error));
    if (gaps->is_removed)
        text_add(text, "%sthe log was deleted during the run", next_gap(text));
    if (gaps->undelivered.count > 0 || gaps->others_undelivered) {
        text_add(text, "%sa report was begun, and never arrived, in ", next_gap(text));
        named_processes_describe(&gaps->undelivered, text);
        if (gaps->others_undelivered)
            text_add(text, "%s", gaps->undelivered.count > 0 ? " and perhaps others" : "a process");
    }
    if (gaps->unheard.count > 0) {
        text_add(text, "%sthe layer ran without reaching the launcher in ", next_gap(text));
        named_processes_describe(&gaps->unheard, text);
    }
}

static Check check_complete(const Findings *findings, const Ending *ending)
{
    Text gaps;
    text_init(&gaps);
    if (findings->damaged)
        text_add(&gaps, "%sthe log has %s", next_gap(&gaps),
                 plural(findings->damaged, "damaged record").text);
    add_gaps(&gaps, &findings->gaps);
    if (ending->cut_short)
        text_add(&gaps, "%sthe wait for the program's children was interrupted", next_gap(&gaps));
    add_unfinished(&gaps, &ending->still_with_layer);

    Check check = {.name = "log complete", .status = gaps.length > 0 ? STATUS_INCOMPLETE : 0};
    if (!check.status && ending->still_running.count > 0)
        text_add(&gaps, "not followed further: %s that had not loaded the layer (see --wait)",
                 plural(ending->still_running.count, "process").text);
    check.headline = string_take(&gaps);
    return check;
}

static Check check_trace(const Findings *findings)
{
    return (Check){
        .name = "trace complete",
        .colour = COLOUR_WARNING,
        .headline = string_format("the trace is short in %s",
                                  plural(findings->short_trace_count, "process").text),
        .detail = string_format("%s", findings->short_traces),
    };
}

Verdict verdict_judge(const Findings *findings, const Ending *ending, const Arguments *arguments,
                      const RegistrationAdvice *advice, uint64_t terminal)
{
    size_t most = findings->rule_count + arguments->expected_count + FIXED_CHECKS;
    Verdict verdict = {.checks = allocated(calloc(most, sizeof(Check)))};
    bool loaded = layer_was_loaded(findings);
    const Hang hang = hang_explain(&findings->waits, &ending->interruption, terminal);
    for (size_t i = 0; i < findings->rule_count; i++) {
        const Tally *tally = &findings->rules[i];
        add(&verdict, check_rule(tally, is_expected(arguments, tally->id),
                                 is_explained_below(tally, &findings->waits, &hang), terminal));
    }
    if (loaded)
        add_missing(&verdict, findings, arguments);
    add(&verdict, check_program(findings, ending, hang));
    add(&verdict, check_loaded(findings, advice));
    if (!loaded) /* which explains whatever is missing */
        add_missing(&verdict, findings, arguments);
    add(&verdict, check_complete(findings, ending));
    if (findings->short_traces)
        add(&verdict, check_trace(findings));
    if (ending->interruption.cause == INTERRUPTED_BY_TIMEOUT)
        verdict.status = STATUS_TIMED_OUT;
    return verdict;
}

void verdict_free(Verdict *verdict)
{
    for (size_t i = 0; i < verdict->count; i++) {
        free(verdict->checks[i].headline);
        free(verdict->checks[i].detail);
    }
    free(verdict->checks);
}

static void print_totals(const Verdict *verdict, const Findings *findings)
{
    uint64_t counts[SEVERITY_COUNT] = {0};
    for (size_t i = 0; i < findings->rule_count; i++)
        counts[findings->rules[i].severity] += findings->rules[i].count;
    char *totals =
        string_format(": %s and %s in %s\n", plural(counts[REPORT_SEVERITY_ERROR], "error").text,
                      plural(counts[REPORT_SEVERITY_WARNING], "warning").text,
                      plural(findings->process_count, "process").text);
    print(COLOUR_PLAIN, "fencewatch: ");
    print(verdict->status ? COLOUR_BAD : COLOUR_GOOD, verdict->status ? "FAILED" : "passed");
    print(COLOUR_PLAIN, totals);
    free(totals);
}

void verdict_print_summary(const Verdict *verdict, const Findings *findings)
{
    print_totals(verdict, findings);
    for (size_t i = 0; i < verdict->count; i++) {
        const Check *check = &verdict->checks[i];
        print_lines(check->colour, "  ", check->headline);
        print_lines(COLOUR_PLAIN, "    ", check->detail);
    }
}
