#include "report/launcher_log.h"

#include "os/clock.h"
#include "os/environment.h"
#include "os/process.h"
#include "os/task.h"
#include "text/launcher_format.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* What differs between one thread's records. NULL stands for an empty field. */
typedef struct Content {
    const char *kind, *subject, *severity, *text, *json, *thread_name;
} Content;

void launcher_log_open(Log *log)
{
    char *path = os_getenv(LAUNCHER_LOG_VARIABLE);
    log_open(log, path);
    log->all_or_nothing = true;
    free(path);
}

static void add_field(Text *record, const char *value)
{
    size_t start = record->length;
    text_add(record, "%s", value ? value : "");
    for (char *byte = record->data + start; *byte; byte++) {
        if (*byte == RECORD_START || *byte == RECORD_END || *byte == FIELD_END)
            *byte = '?';
    }
    text_add(record, "%c", FIELD_END);
}

/* A record that lacks memory lacks its end too, so the launcher knows that something is lost. */
static void write_record(Log *log, Content content)
{
    char name[128];
    Text record;
    text_init(&record);
    text_add(&record, "%c", RECORD_START);
    add_field(&record, content.kind);
    text_add(&record, "%" PRIu64 "%c", os_nanoseconds(), FIELD_END);
    text_add(&record, "%" PRIu64 "%c", os_process_id(), FIELD_END);
    os_process_name(name, sizeof name);
    add_field(&record, name);
    text_add(&record, "%" PRIu64 "%c", os_thread_id(), FIELD_END);
    add_field(&record, content.thread_name);
    add_field(&record, content.subject);
    add_field(&record, content.severity);
    add_field(&record, content.text);
    add_field(&record, content.json);
    text_add(&record, "%c", RECORD_END);
    log_write(log, &record);
    text_free(&record);
}

void launcher_log_loaded(Log *log)
{
    if (log->kind != LOG_NONE)
        write_record(log, (Content){.kind = KIND_LOADED});
}

void launcher_log_report(Log *log, const Report *report, const char *message)
{
    if (log->kind == LOG_NONE)
        return;
    Text json;
    text_init(&json);
    report_write_json(report, message, &json);
    write_record(log, (Content){KIND_REPORT, report->rule->id,
                                severity_name(report->rule->severity), message, json.data, NULL});
    text_free(&json);
}

void launcher_log_waiting(Log *log, const Report *report)
{
    if (log->kind == LOG_NONE || report->object_count == 0)
        return;
    char fence[24];
    (void)snprintf(fence, sizeof fence, "0x%" PRIx64, report->objects[0].handle);
    char thread[128];
    os_thread_name(os_thread_id(), thread, sizeof thread);
    Text text;
    text_init(&text);
    report_write_wait(report, &text);
    write_record(
        log, (Content){
                 .kind = KIND_WAITING, .subject = fence, .text = text.data, .thread_name = thread});
    text_free(&text);
}

void launcher_log_wait_ended(Log *log)
{
    if (log->kind != LOG_NONE)
        write_record(log, (Content){.kind = KIND_WAIT_ENDED});
}
