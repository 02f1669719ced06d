#include "settings/reader.h"

#include "settings/value.h"

#include <stdarg.h>
#include <stdio.h>

enum {
    PLACE_CAPACITY = 512,
    QUOTE_CAPACITY = 100,
    WARNING_CAPACITY = 1280,
};

void reader_warn(const Reader *reader, const char *format, ...)
{
    if (!reader->warn)
        return;
    char place[PLACE_CAPACITY];
    span_print(reader->place, place, sizeof(place));
    char text[WARNING_CAPACITY];
    int length = reader->line ? snprintf(text, sizeof(text), "%s:%u: ", place, reader->line)
                              : snprintf(text, sizeof(text), "%s: ", place);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text + length, sizeof(text) - (size_t)length, format, arguments);
    va_end(arguments);
    reader->warn(reader->context, text);
}

const Setting *reader_find(const Reader *reader, Span key)
{
    for (const Setting *setting = reader->table->settings; setting->key; setting++) {
        if (span_is(key, setting->key))
            return setting;
    }
    char quote[QUOTE_CAPACITY];
    span_print(key, quote, sizeof(quote));
    reader_warn(reader, "\"%s\" is not a setting of %s, and is ignored. Its settings are %s.",
                quote, reader->table->layer_name, reader->table->keys);
    return NULL;
}

void reader_reject(const Reader *reader, const Setting *setting, const char *problem)
{
    value_reset(setting, reader->settings);
    reader_warn(reader, "%s %s. It accepts %s. The default (%s) takes this value's place.",
                setting->key, problem, setting->accepted,
                *setting->default_value ? setting->default_value : "unset");
}

void reader_set(const Reader *reader, const Setting *setting, Span value)
{
    Span culprit;
    ValueResult result = value_set(setting, reader->settings, value, &culprit);
    if (result == VALUE_NO_MEMORY) {
        reader_reject(reader, setting, "could not be stored, for lack of memory");
    } else if (result == VALUE_BAD) {
        char quote[QUOTE_CAPACITY];
        span_print(culprit, quote, sizeof(quote));
        char problem[2 * QUOTE_CAPACITY];
        (void)snprintf(problem, sizeof(problem), "cannot be \"%s\"", quote);
        reader_reject(reader, setting, problem);
    }
}
