#include "findings.h"

#include "base/allocate.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

bool findings_has_process(const Findings *findings, uint64_t id)
{
    return findings->processes[id % PROCESS_ID_BITS / 8] >> id % 8 & 1;
}

static bool has_any_process(const Findings *findings, const ProcessList *processes)
{
    for (size_t i = 0; i < processes->count; i++) {
        if (findings_has_process(findings, processes->ids[i]))
            return true;
    }
    return false;
}

static void add_process(Findings *findings, uint64_t id)
{
    findings->process_count += !findings_has_process(findings, id);
    findings->processes[id % PROCESS_ID_BITS / 8] |= (uint8_t)(1U << id % 8);
}

/* Where the rule is, or belongs. */
static size_t place_of(const Findings *findings, const char *id)
{
    size_t place = 0;
    while (place < findings->rule_count && strcmp(findings->rules[place].id, id) < 0)
        place++;
    return place;
}

bool findings_has_rule(const Findings *findings, const char *id)
{
    size_t place = place_of(findings, id);
    return place < findings->rule_count && strcmp(findings->rules[place].id, id) == 0;
}

/* SEVERITY_COUNT if there is no such severity. */
static Severity severity_named(const char *name)
{
    Severity severity = REPORT_SEVERITY_ERROR;
    while (severity < SEVERITY_COUNT && strcmp(severity_name(severity), name) != 0)
        severity++;
    return severity;
}

bool is_hang_warning(const char *id)
{
    return strcmp(id, "WARNING-Fencewatch-wait-never-ends") == 0 ||
           strcmp(id, "WARNING-Fencewatch-deadlock") == 0;
}

static const char *without_heading(const char *message, const char *id)
{
    const char *newline = strchr(message, '\n');
    return newline && strncmp(message, id, strlen(id)) == 0 ? newline + 1 : message;
}

static bool add_report(Findings *findings, const LogRecord *record, ResultFile *json)
{
    const char *const *fields = record->fields;
    const char *id = fields[FIELD_SUBJECT];
    Severity severity = severity_named(fields[FIELD_SEVERITY]);
    const char *line_end = strchr(fields[FIELD_JSON], '\n');
    if (!id[0] || severity == SEVERITY_COUNT || !line_end || line_end[1])
        return false;

    size_t place = place_of(findings, id);
    Tally *tally = &findings->rules[place];
    if (!findings_has_rule(findings, id)) {
        if (findings->rule_count == MOST_RULES)
            return false;
        memmove(tally + 1, tally, (findings->rule_count++ - place) * sizeof *tally);
        *tally = (Tally){
            .id = string_format("%s", id),
            .severity = severity,
            .process_id = record->process_id,
            .thread_id = record->thread_id,
            .first = string_format("%s", without_heading(fields[FIELD_TEXT], id)),
            .process_name = string_format("%s", fields[FIELD_PROCESS_NAME]),
        };
    }
    tally->count++;
    result_file_write(json, fields[FIELD_JSON]);
    return true;
}

/* Its thread did not live to finish it, or too many others have come since. */
static void take_oldest_draft(Findings *findings, ResultFile *json)
{
    findings->damaged += !add_report(findings, &findings->drafts.list[0], json);
    drafts_finish(&findings->drafts, &findings->drafts.list[0]);
}

static void note_shown(Findings *findings, const LogRecord *record)
{
    const char *id = record->fields[FIELD_SUBJECT];
    const uint64_t terminal = strtoull(record->fields[FIELD_TEXT], NULL, 16);
    Tally *tally = &findings->rules[place_of(findings, id)];
    if (findings_has_rule(findings, id) && tally->process_id == record->process_id &&
        tally->thread_id == record->thread_id && !tally->shown_on)
        tally->shown_on = terminal;
    if (is_hang_warning(id))
        waits_note_shown(&findings->waits, record, terminal);
}

static void add_short_trace(Findings *findings, const LogRecord *record)
{
    if (findings->short_trace_count++ >= MOST_SHORT_TRACES)
        return;
    char *earlier = findings->short_traces;
    findings->short_traces = string_format(
        "%s%sprocess %" PRIu64 " (%.64s): %.200s", earlier ? earlier : "", earlier ? "\n" : "",
        record->process_id, record->fields[FIELD_PROCESS_NAME], record->fields[FIELD_TEXT]);
    free(earlier);
}

/* False if the record makes no sense. */
static bool add_record(Findings *findings, const LogRecord *record,
                       const Interruption *interruption, ResultFile *json)
{
    const char *kind = record->fields[FIELD_KIND];
    if (strcmp(kind, KIND_REPORT) == 0) {
        drafts_finish(&findings->drafts, record);
        return add_report(findings, record, json);
    }
    if (strcmp(kind, KIND_DRAFT) == 0) {
        if (findings->drafts.count == MOST_DRAFTS)
            take_oldest_draft(findings, json);
        drafts_add(&findings->drafts, record);
        return true;
    }
    if (strcmp(kind, KIND_SHOWN) == 0)
        note_shown(findings, record);
    else if (strcmp(kind, KIND_WAITING) == 0)
        waits_begin(&findings->waits, record, interruption);
    else if (strcmp(kind, KIND_WAIT_ENDED) == 0)
        waits_end(&findings->waits, record, interruption);
    else if (strcmp(kind, KIND_SHORT_TRACE) == 0)
        add_short_trace(findings, record);
    else
        return strcmp(kind, KIND_LOADED) == 0;
    return true;
}

/* While it loads the layer, a process is without the log for a moment, and then it is heard. Ids
 * repeat in pid namespaces, so one that was seen like that for longer is not the same. */
static void excuse_loading(NamedProcesses *without_log, const LogRecord *record)
{
    const uint64_t longest_load = 5000000000;
    for (size_t i = 0; i < without_log->count; i++) {
        NamedProcess *process = &without_log->list[i];
        if (process->own_id == record->process_id)
            process->is_excused = record->time >= process->last_seen &&
                                  process->last_seen - process->first_seen < longest_load;
    }
}

Findings *findings_read(FILE *log, const Interruption *interruption, NamedProcesses *without_log,
                        ResultFile *json)
{
    Findings *findings = allocated(calloc(1, sizeof *findings));
    LogReader *reader = log_reader_create(log);
    LogRecord record;
    for (LogItem item; (item = log_reader_next(reader, &record)) != LOG_ITEM_END;) {
        if (item != LOG_ITEM_RECORD || !add_record(findings, &record, interruption, json)) {
            findings->damaged++;
            continue;
        }
        add_process(findings, record.process_id);
        excuse_loading(without_log, &record);
    }
    free(reader);
    while (findings->drafts.count > 0)
        take_oldest_draft(findings, json);
    waits_add_calls(&findings->waits, interruption);
    /* A process that ended in mid-wait, before the time ran out, did not hold up the run. But if no
     * id is known, the log may have those of another pid namespace. */
    if (interruption->cause == INTERRUPTED_BY_TIMEOUT &&
        has_any_process(findings, &interruption->running))
        waits_keep_only(&findings->waits, &interruption->running);
    return findings;
}

void findings_free(Findings *findings)
{
    for (size_t i = 0; i < findings->rule_count; i++) {
        free(findings->rules[i].id);
        free(findings->rules[i].first);
        free(findings->rules[i].process_name);
    }
    waits_free(&findings->waits);
    named_processes_free(&findings->gaps.undelivered);
    named_processes_free(&findings->gaps.unheard);
    free(findings->short_traces);
    free(findings);
}
