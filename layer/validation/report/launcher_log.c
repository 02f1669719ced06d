#include "report/launcher_log.h"

#include "os/clock.h"
#include "os/process.h"
#include "os/task.h"
#include "text/launcher_format.h"

#include <inttypes.h>
#include <stdio.h>

/* What differs between one thread's records. NULL stands for an empty field. */
typedef struct Content {
    const char *kind, *subject, *severity, *text, *json, *thread_name;
} Content;

typedef struct Hexadecimal {
    char text[24];
} Hexadecimal;

static Hexadecimal hexadecimal(uint64_t number)
{
    Hexadecimal shown;
    (void)snprintf(shown.text, sizeof shown.text, "0x%" PRIx64, number);
    return shown;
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

static bool write_record(LauncherQueue *queue, Content content)
{
    if (!queue)
        return true;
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
    const bool written = !record.cut && launcher_queue_put(queue, record.data, record.length);
    text_free(&record);
    return written;
}

void launcher_log_loaded(LauncherQueue *queue)
{
    write_record(queue, (Content){.kind = KIND_LOADED});
}

bool launcher_log_report(LauncherQueue *queue, const char *kind, const Report *report,
                         const char *message, const Sites *sites)
{
    if (!queue)
        return true;
    Text json;
    text_init(&json);
    report_write_json(report, message, sites, &json);
    const bool written =
        write_record(queue, (Content){kind, report->rule->id, severity_name(report->rule->severity),
                                      message, json.data, NULL});
    text_free(&json);
    return written;
}

void launcher_log_shown(LauncherQueue *queue, const Report *report, uint64_t terminal)
{
    write_record(queue, (Content){.kind = KIND_SHOWN,
                                  .subject = report->rule->id,
                                  .text = hexadecimal(terminal).text,
                                  .json = hexadecimal(report->objects[0].handle).text});
}

void launcher_log_waiting(LauncherQueue *queue, const Report *report, uint32_t device, Awaited what)
{
    if (!queue || report->object_count == 0)
        return;
    char awaited[128];
    (void)snprintf(awaited, sizeof awaited, AWAITED_FORMAT, (unsigned)device, (unsigned)what.source,
                   (unsigned)what.flags, (unsigned)what.lane, (unsigned long long)what.serial,
                   (unsigned long long)what.identity, (unsigned long long)what.value);
    char thread[128];
    os_thread_name(os_thread_id(), thread, sizeof thread);
    Text text;
    text_init(&text);
    report_write_wait(report, &text);
    write_record(queue, (Content){.kind = KIND_WAITING,
                                  .subject = hexadecimal(report->objects[0].handle).text,
                                  .json = awaited,
                                  .text = text.data,
                                  .thread_name = thread});
    text_free(&text);
}

void launcher_log_wait_ended(LauncherQueue *queue)
{
    write_record(queue, (Content){.kind = KIND_WAIT_ENDED});
}

void launcher_log_polls_ended(LauncherQueue *queue, uint64_t handle)
{
    write_record(queue, (Content){.kind = KIND_WAIT_ENDED, .subject = hexadecimal(handle).text});
}

void launcher_log_short_trace(LauncherQueue *queue, const char *reason)
{
    write_record(queue, (Content){.kind = KIND_SHORT_TRACE, .text = reason});
}
