/* The private log through which the layer, in any process, speaks to the launcher. The two are
 * installed together, so the format may change in any release.
 *
 * The file starts with the queue of launcher_queue.h. The launcher takes records from there, and
 * appends them to the file.
 *
 * A record is RECORD_START, then every field below with FIELD_END after it, then RECORD_END. No
 * field holds one of these bytes or a zero, so a reader finds the record that follows a torn one.
 * A field that does not apply is empty. */
#pragma once

#include "names.h"

#define LOG_SIGNATURE "fencewatch log 1"

enum {
    LOG_RING_START = 8192,
    LOG_RING_SIZE = 1 << 20,
    LOG_TABLES_START = LOG_RING_START + LOG_RING_SIZE, /* those of launcher_tables.h */
    LOG_QUEUE_SIZE = 3 << 20,
};

/* The launcher hears of a wait early, since it cannot ask when it ends a run. */
enum {
    LAUNCHER_NOTE_MS = 200
};

enum {
    RECORD_START = 0x02,
    RECORD_END = 0x03,
    FIELD_END = 0x1f,
};

typedef enum RecordField {
    FIELD_KIND,
    FIELD_TIME,       /* os_nanoseconds(), in decimal */
    FIELD_PROCESS_ID, /* decimal */
    FIELD_PROCESS_NAME,
    FIELD_THREAD_ID, /* decimal */
    FIELD_THREAD_NAME,
    FIELD_SUBJECT, /* a report's rule id, or the handle of the object that is waited for */
    FIELD_SEVERITY,
    FIELD_TEXT, /* a report's message, or what the graphs do not tell of a wait */
    FIELD_JSON, /* a report's line for --json, with its newline; or a wait's AWAITED_FORMAT */
    FIELD_COUNT,
} RecordField;

#define KIND_LOADED "loaded" /* an instance has the layer */
#define KIND_REPORT "report"
/* A report without its source lines. It counts unless the thread lives to send the report. */
#define KIND_DRAFT "draft"
/* The report was then written to the terminal whose identity is the text. The last
 * field is the handle of its first object. */
#define KIND_SHOWN "shown"
#define KIND_WAITING "waiting" /* replaces the thread's earlier record of the same object */
/* With no subject, the thread's call has returned. With one, no thread need ask again for that. */
#define KIND_WAIT_ENDED "wait-ended"
#define KIND_SHORT_TRACE "short-trace" /* its text is the reason */

/* The device's number, and the source, flags, lane, serial, identity and value of an Awaited. */
#define AWAITED_FORMAT "%u %u %u %u %llu %llu %llu"
