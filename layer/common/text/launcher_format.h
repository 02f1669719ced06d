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
    LOG_QUEUE_SIZE = LOG_RING_START + LOG_RING_SIZE,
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
    FIELD_SUBJECT, /* a report's rule id, or the handle of the fence that is waited for */
    FIELD_SEVERITY,
    FIELD_TEXT, /* a report's message, or the wait and its fence's history */
    FIELD_JSON, /* a report's line for --json, with its newline */
    FIELD_COUNT,
} RecordField;

#define KIND_LOADED "loaded" /* an instance has the layer */
#define KIND_REPORT "report"
#define KIND_WAITING "waiting"         /* replaces the thread's earlier record of the same fence */
#define KIND_WAIT_ENDED "wait-ended"   /* for all of the thread's fences */
#define KIND_SHORT_TRACE "short-trace" /* its text is the reason */
