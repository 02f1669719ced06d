#include "report/reporter.h"

#include "chain/chain.h"
#include "os/mutex.h"
#include "os/process.h"
#include "os/terminal.h"
#include "report/log.h"
#include "report/own_sites.h"
#include "text/launcher_format.h"
#include "text/message_id.h"
#include "text/wrap.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MAX_RULES = 256
};

/* The list, `references` and `tallies` are guarded by OS_LOCK_REPORTERS. */
struct Reporter {
    Reporter *older;
    unsigned references;
    ValidationSettings settings;
    Messengers messengers;
    Log text_log, json_log;
    LauncherQueue *launcher;
    OsTerminal terminal; /* stderr's, asked for before the program can enter a sandbox */
    OwnSites sites;
    struct {
        const ReportRule *rule;
        uint64_t count;
    } tallies[MAX_RULES];
};

static Reporter *newest;
static _Atomic(ReportListener) listener;

static void note_fault(void *has_faults, const char *text)
{
    (void)text;
    *(bool *)has_faults = true;
}

static bool add_chained_messengers(Reporter *reporter, const VkInstanceCreateInfo *info)
{
    const VkBaseInStructure *next = info->pNext;
    for (int i = 0; next && i < CHAIN_MAX_STRUCTURES; i++, next = next->pNext) {
        if ((next->sType == MESSENGER_UTILS || next->sType == MESSENGER_LEGACY) &&
            !messengers_add(&reporter->messengers, next->sType, next, 0))
            return false;
    }
    return true;
}

Reporter *reporter_create(const VkInstanceCreateInfo *info, bool *settings_have_faults)
{
    Reporter *reporter = calloc(1, sizeof *reporter);
    if (!reporter)
        return NULL;
    ValidationSettings *settings = &reporter->settings;
    *settings_have_faults = false;
    validation_settings_load(settings, info, note_fault, settings_have_faults);

    log_open(&reporter->text_log,
             settings->debug_action & DEBUG_ACTION_LOG ? settings->log_filename : NULL);
    log_open(&reporter->json_log, settings->json_filename);
    reporter->launcher = launcher_queue_open();
    if (os_terminal_identity(STREAM_ERROR) && !os_is_sandboxed())
        reporter->terminal = os_terminal(STREAM_ERROR);

    os_global_lock(OS_LOCK_REPORTERS);
    reporter->references = 1;
    reporter->older = newest;
    newest = reporter;
    os_global_unlock(OS_LOCK_REPORTERS);
    if (add_chained_messengers(reporter, info))
        return reporter;
    reporter_release(reporter);
    return NULL;
}

Reporter *reporter_acquire_any(void)
{
    os_global_lock(OS_LOCK_REPORTERS);
    Reporter *reporter = newest;
    if (reporter)
        reporter->references++;
    os_global_unlock(OS_LOCK_REPORTERS);
    return reporter;
}

void reporter_release(Reporter *reporter)
{
    os_global_lock(OS_LOCK_REPORTERS);
    bool is_last = --reporter->references == 0;
    if (is_last) {
        Reporter **link = &newest;
        while (*link != reporter)
            link = &(*link)->older;
        *link = reporter->older;
    }
    os_global_unlock(OS_LOCK_REPORTERS);
    if (!is_last)
        return;
    messengers_clear(&reporter->messengers);
    log_close(&reporter->text_log);
    log_close(&reporter->json_log);
    launcher_queue_close(reporter->launcher);
    sites_free(&reporter->sites.known);
    validation_settings_free(&reporter->settings);
    free(reporter);
}

const ValidationSettings *reporter_settings(const Reporter *reporter)
{
    return &reporter->settings;
}

Messengers *reporter_messengers(Reporter *reporter)
{
    return &reporter->messengers;
}

LauncherQueue *reporter_launcher(const Reporter *reporter)
{
    return reporter->launcher;
}

void reporters_set_listener(ReportListener function)
{
    STORE(listener, function);
}

static bool is_filtered(const ValidationSettings *settings, const ReportRule *rule)
{
    uint32_t number = message_id_number(rule->id);
    for (size_t i = 0; i < settings->message_id_filter.count; i++) {
        if (settings->message_id_filter.ids[i] == number)
            return true;
    }
    return false;
}

/* How many times the rule has now been reported. */
static uint64_t tally(Reporter *reporter, const ReportRule *rule)
{
    os_global_lock(OS_LOCK_REPORTERS);
    size_t i = 0;
    while (i < MAX_RULES - 1 && reporter->tallies[i].rule && reporter->tallies[i].rule != rule)
        i++;
    reporter->tallies[i].rule = rule;
    uint64_t count = ++reporter->tallies[i].count;
    os_global_unlock(OS_LOCK_REPORTERS);
    return count;
}

static bool is_flagged(const ValidationSettings *settings, const ReportRule *rule)
{
    static const uint32_t flags[SEVERITY_COUNT] = {REPORT_FLAG_ERROR, REPORT_FLAG_WARN,
                                                   REPORT_FLAG_INFO};
    return (settings->report_flags & flags[rule->severity]) != 0;
}

static bool is_bound_for_stderr(Reporter *reporter, const Report *report)
{
    const LogKind kind = reporter->text_log.kind;
    return reporter->settings.debug_action & DEBUG_ACTION_LOG &&
           is_flagged(&reporter->settings, report->rule) &&
           (kind == LOG_STDERR ||
            (kind == LOG_NONE && !messengers_would_take(&reporter->messengers, report)));
}

/* The process may end while the tool runs, so the report is made known first. Returns whether that
 * has settled the claim. */
static bool add_source_lines(Reporter *reporter, const Report *report, Text *message,
                             LauncherClaim claim)
{
    bool has_draft = false;
    if (own_sites_need_tool(&reporter->sites, message->data)) {
        has_draft =
            reporter->launcher && launcher_log_report(reporter->launcher, KIND_DRAFT, report,
                                                      message->data, &reporter->sites.known);
        if (has_draft)
            launcher_queue_withdraw(reporter->launcher, claim);
        else if (is_bound_for_stderr(reporter, report))
            log_notice("finding the source lines for a report on %s()", report->call);
        own_sites_run_tool(&reporter->sites, message->data);
    }
    own_sites_translate(&reporter->sites, message);
    return has_draft;
}

static void write_json(Reporter *reporter, const Report *report, const Text *message)
{
    if (reporter->json_log.kind == LOG_NONE)
        return;
    Text line;
    text_init(&line);
    report_write_json(report, message->data, &reporter->sites.known, &line);
    log_write(&reporter->json_log, &line);
    text_free(&line);
}

/* False if stderr no longer leads to the terminal, or memory is short. */
static NEVER_INLINE bool write_to_terminal(const Reporter *reporter, Log *log, const Text *record)
{
    const OsTerminal terminal = reporter->terminal;
    if (log->kind != LOG_STDERR || !terminal.width ||
        os_terminal_identity(STREAM_ERROR) != terminal.identity)
        return false;
    Text wrapped;
    text_init(&wrapped);
    text_add_wrapped(&wrapped, record->data, "", WRAP_HANG, terminal.width);
    const bool is_whole = !wrapped.cut;
    if (is_whole)
        log_write(log, &wrapped);
    text_free(&wrapped);
    return is_whole;
}

static void write_text(const Reporter *reporter, Log *log, bool to_debugger, const Report *report,
                       const Text *message)
{
    const char *severity = severity_name(report->rule->severity);
    Text record;
    text_init(&record);
    text_add(&record, "Fencewatch %s: %s\n\n", severity, message->data);
    if (record.cut) {
        text_free(&record);
        text_add(&record, "Fencewatch %s: %s in %s()\n\n", severity, report->rule->id,
                 report->call);
    }
    if (write_to_terminal(reporter, log, &record))
        launcher_log_shown(reporter->launcher, report, reporter->terminal.identity);
    else
        log_write(log, &record);
    if (to_debugger)
        os_debug_output(record.data);
    text_free(&record);
}

/* The logs come first, since a callback may well end the process. */
static bool publish(Reporter *reporter, const Report *report, const Text *message)
{
    bool flagged = is_flagged(&reporter->settings, report->rule);
    uint32_t actions = flagged ? reporter->settings.debug_action : 0;
    bool to_debugger = (actions & DEBUG_ACTION_DEBUG_OUTPUT) != 0;
    if (flagged) {
        write_json(reporter, report, message);
        write_text(reporter, &reporter->text_log, to_debugger, report, message);
    }
    Delivery delivery = messengers_deliver(&reporter->messengers, report, message->data);
    if (!delivery.received && actions & DEBUG_ACTION_LOG && reporter->text_log.kind == LOG_NONE)
        write_text(reporter, &(Log){.kind = LOG_STDERR}, !to_debugger, report, message);
    if (actions & DEBUG_ACTION_BREAK)
        os_debug_break();
    return delivery.skip;
}

bool reporter_send(Reporter *reporter, const Report *report, bool unlimited, LauncherClaim claim)
{
    const ValidationSettings *settings = &reporter->settings;
    const ReportRule *rule = report->rule;
    if (is_filtered(settings, rule)) {
        launcher_queue_withdraw(reporter->launcher, claim);
        return false;
    }
    uint32_t limit =
        settings->enable_message_limit && !unlimited ? settings->duplicate_message_limit : 0;
    uint64_t count = limit ? tally(reporter, rule) : 0;
    bool skip =
        rule->severity == REPORT_SEVERITY_ERROR && settings->debug_action & DEBUG_ACTION_FAIL;
    if (count > limit && !reporter->launcher && !settings->trace_filename)
        return skip;

    Text message;
    text_init(&message);
    report_write_message(report, &message);
    const bool is_settled =
        settings->backtraces && add_source_lines(reporter, report, &message, claim);
    if (launcher_log_report(reporter->launcher, KIND_REPORT, report, message.data,
                            &reporter->sites.known) &&
        !is_settled)
        launcher_queue_withdraw(reporter->launcher, claim);
    const ReportListener listen = LOAD(listener);
    if (listen)
        listen(severity_name(rule->severity), rule->id, message.data);
    if (limit && count == limit)
        text_add(&message,
                 "\nThis rule has reached duplicate_message_limit (%" PRIu32
                 "), and will not be reported again.",
                 limit);
    if (count <= limit && publish(reporter, report, &message))
        skip = true;
    text_free(&message);
    return skip;
}
