/* The contents of a settings file: its encoding, lines and comments. */
#include "os/utf16.h"
#include "settings/reader.h"

#include <stdlib.h>
#include <string.h>

/* Up to the comment. A '#' is part of the value inside quotation marks, and in the midst of a
 * path, where cutting it off would silently name another file. */
static Span without_comment(Span rest, bool is_path)
{
    Span value = rest = span_trim(rest);
    Span inside;
    span_take_quoted(&rest, &inside);
    span_take_until(&rest, '#');
    while (is_path && rest.size > 0 && rest.start != value.start &&
           !strchr(" \t\"'", rest.start[-1])) {
        span_take_prefix(&rest, "#");
        span_take_until(&rest, '#');
    }
    value.size -= rest.size;
    return value;
}

static void read_line(const Reader *reader, Span line)
{
    line = span_trim_start(line);
    if (!span_take_prefix(&line, reader->table->file_prefix))
        return;
    Span key = span_trim(span_take_until_either(&line, '=', '#'));
    if (!span_take_prefix(&line, "=")) {
        reader_warn(reader, "this line has no \"=\", and is ignored. Write %s<key> = <value>.",
                    reader->table->file_prefix);
        return;
    }
    const Setting *setting = reader_find(reader, key);
    if (!setting)
        return;
    bool is_path = setting->kind == SETTING_PATH;
    Span value = span_unquote(without_comment(line, is_path));
    if (is_path && !span_is_utf8(value))
        reader_reject(reader, setting, "is in an unknown code page: save the file as UTF-8");
    else if (value.size > 0)
        reader_set(reader, setting, value);
}

static void read_lines(Reader *reader, Span text)
{
    for (reader->line = 1; text.size > 0; reader->line++) {
        Span line = span_take_until_either(&text, '\r', '\n');
        if (memchr(line.start, 0, line.size)) {
            reader_warn(reader, "a zero byte shows that this is not UTF-8 or UTF-16 throughout, "
                                "so the rest of the file is ignored. Save it as UTF-8.");
            break;
        }
        read_line(reader, line);
        span_take_prefix(&text, "\r");
        span_take_prefix(&text, "\n");
    }
    reader->line = 0;
}

/* `high` is the place, 0 or 1, of each unit's high byte. */
static void read_utf16(Reader *reader, Span bytes, size_t high)
{
    size_t count = bytes.size / 2;
    uint16_t *units = malloc(count * sizeof(*units));
    char *text = malloc(3 * count + 1);
    if (units && text) {
        const unsigned char *pair = (const unsigned char *)bytes.start;
        size_t used = 0;
        for (; used < count && (pair[0] || pair[1]); used++, pair += 2)
            units[used] = (uint16_t)(pair[high] << 8 | pair[1 - high]);
        utf16_to_utf8(units, used, text, 3 * count + 1);
        /* If there was a zero unit, the terminator stands for it. */
        read_lines(reader, (Span){text, strlen(text) + (used < count)});
    } else {
        reader_warn(reader, "this settings file is ignored, for lack of memory.");
    }
    free(text);
    free(units);
}

void read_text(Reader *reader, Span bytes)
{
    /* UTF-16 shows by its byte-order mark, or by the zero half of an ASCII first character. */
    const char *first = bytes.start;
    if (bytes.size >= 2 && (first[1] == 0 || memcmp(first, "\xff\xfe", 2) == 0))
        read_utf16(reader, bytes, 1);
    else if (bytes.size >= 2 && (first[0] == 0 || memcmp(first, "\xfe\xff", 2) == 0))
        read_utf16(reader, bytes, 0);
    else
        read_lines(reader, bytes);
}
