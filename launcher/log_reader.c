#include "log_reader.h"

#include "base/allocate.h"
#include "capacity.h"

#include <stdlib.h>
#include <string.h>

struct LogReader {
    FILE *log;
    bool failed;
    size_t next, end; /* what is still unread in the block */
    char block[LOG_BLOCK_SIZE];
    char piece[LONGEST_RECORD];
};

LogReader *log_reader_create(FILE *log)
{
    LogReader *reader = allocated(malloc(sizeof *reader));
    reader->log = log;
    reader->failed = false;
    reader->next = reader->end = 0;
    return reader;
}

static bool has_more(LogReader *reader)
{
    if (reader->next == reader->end && !reader->failed) {
        reader->next = 0;
        reader->end = fread(reader->block, 1, sizeof reader->block, reader->log);
    }
    return reader->next < reader->end;
}

/* Reads through the next RECORD_END, or up to the next RECORD_START. Returns the size kept, which
 * is 0 at the end of the log. A piece that is too long loses its end. */
static size_t read_piece(LogReader *reader)
{
    size_t size = 0;
    while (has_more(reader) && (size == 0 || reader->block[reader->next] != RECORD_START)) {
        char byte = reader->block[reader->next++];
        if (size < sizeof reader->piece)
            reader->piece[size++] = byte;
        if (byte == RECORD_END)
            break;
    }
    return size;
}

static bool parse_number(const char *field, uint64_t *number)
{
    size_t digits = strspn(field, "0123456789");
    *number = strtoull(field, NULL, 10);
    return digits > 0 && digits < 20 && field[digits] == '\0';
}

static bool parse(char *piece, size_t size, LogRecord *record)
{
    char *last = piece + size - 1;
    if (*piece != RECORD_START || *last != RECORD_END || memchr(piece, '\0', size))
        return false;
    char *field = piece + 1;
    for (size_t i = 0; i < FIELD_COUNT; i++) {
        char *end = memchr(field, FIELD_END, (size_t)(last - field));
        if (!end)
            return false;
        *end = '\0';
        record->fields[i] = field;
        field = end + 1;
    }
    return field == last && parse_number(record->fields[FIELD_TIME], &record->time) &&
           parse_number(record->fields[FIELD_PROCESS_ID], &record->process_id) &&
           parse_number(record->fields[FIELD_THREAD_ID], &record->thread_id);
}

LogItem log_reader_next(LogReader *reader, LogRecord *record)
{
    size_t size = read_piece(reader);
    if (size > 0)
        return parse(reader->piece, size, record) ? LOG_ITEM_RECORD : LOG_ITEM_DAMAGE;
    if (reader->failed || !ferror(reader->log))
        return LOG_ITEM_END;
    reader->failed = true;
    return LOG_ITEM_DAMAGE;
}
