#include "text/text.h"

#include "text/span.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void text_init(Text *text)
{
    text->data = text->first_storage;
    text->data[0] = '\0';
    text->length = 0;
    text->capacity = sizeof text->first_storage;
    text->cut = false;
}

void text_free(Text *text)
{
    if (text->data != text->first_storage)
        free(text->data);
    text_init(text);
}

static bool make_room(Text *text, size_t size)
{
    if (!text->cut && text->length + size >= text->capacity) {
        size_t capacity = 2 * (text->length + size);
        char *data = malloc(capacity);
        text->cut = !data;
        if (!data)
            return false;
        memcpy(data, text->data, text->length + 1);
        if (text->data != text->first_storage)
            free(text->data);
        text->data = data;
        text->capacity = capacity;
    }
    return !text->cut;
}

void text_add_list(Text *text, const char *format, va_list arguments)
{
    va_list measured;
    va_copy(measured, arguments);
    int size = vsnprintf(NULL, 0, format, measured);
    va_end(measured);
    if (size > 0 && make_room(text, (size_t)size)) {
        (void)vsnprintf(text->data + text->length, (size_t)size + 1, format, arguments);
        text->length += (size_t)size;
    }
}

void text_add(Text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_add_list(text, format, arguments);
    va_end(arguments);
}

static void add_bytes(Text *text, const char *bytes, size_t size)
{
    if (make_room(text, size)) {
        memcpy(text->data + text->length, bytes, size);
        text->length += size;
        text->data[text->length] = '\0';
    }
}

size_t text_character_size(const char *string)
{
    for (size_t size = 1; size <= 4 && string[size - 1]; size++) {
        if (span_is_utf8((Span){string, size}))
            return size;
    }
    return 0;
}

static size_t add_json_character(Text *text, const char *string)
{
    const unsigned char *bytes = (const unsigned char *)string;
    size_t size = text_character_size(string);
    if (size == 0)
        text_add(text, "\\ufffd");
    else if (bytes[0] == '"' || bytes[0] == '\\')
        text_add(text, "\\%c", bytes[0]);
    else if (bytes[0] == '\n')
        text_add(text, "\\n");
    else if (bytes[0] < 0x20 || bytes[0] == 0x7f || (bytes[0] == 0xc2 && bytes[1] < 0xa0))
        text_add(text, "\\u%04x", bytes[size - 1]);
    else
        add_bytes(text, string, size);
    return size ? size : 1;
}

void text_add_json(Text *text, const char *string)
{
    if (!string) {
        text_add(text, "null");
        return;
    }
    text_add(text, "\"");
    while (*string)
        string += add_json_character(text, string);
    text_add(text, "\"");
}

Printable printable(const char *string)
{
    Printable shown;
    span_print(span_of(string), shown.text, sizeof shown.text);
    return shown;
}
