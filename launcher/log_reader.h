/* Splits the log of text/launcher_format.h into records, in memory that does not grow with it.
 * The log may hold any bytes. */
#pragma once

#include "text/launcher_format.h"

#include <stdint.h>
#include <stdio.h>

typedef struct LogRecord {
    const char *fields[FIELD_COUNT];
    uint64_t time, process_id, thread_id;
} LogRecord;

typedef enum LogItem {
    LOG_ITEM_RECORD,
    LOG_ITEM_DAMAGE, /* a record that is torn or malformed, or bytes that belong to none */
    LOG_ITEM_END,
} LogItem;

typedef struct LogReader LogReader;

/* Reads on from the position of the file, which stays the caller's. Release it with free(). */
LogReader *log_reader_create(FILE *log);

/* The record's fields last until the next call. */
LogItem log_reader_next(LogReader *reader, LogRecord *record);
