/* The private log through which the layer, in any process, speaks to the launcher. The two are
 * installed together, so the format may change in any release.
 *
 * A record is RECORD_START, then every field below with FIELD_END after it, then RECORD_END. No
 * field holds one of these bytes or a zero, so a reader finds the record that follows a torn one.
 * A field that does not apply is empty. */
#pragma once

#include "names.h"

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
#define KIND_WAITING "waiting"       /* replaces the thread's earlier record of the same fence */
#define KIND_WAIT_ENDED "wait-ended" /* for all of the thread's fences */
