#include "settings/value.h"

#include "text/message_id.h"

#include <stdlib.h>
#include <string.h>

enum {
    NOT_A_DIGIT = 16,
    RULE_NUMBER_DIGITS = 5,
};

static unsigned digit_value(char digit)
{
    if (digit >= '0' && digit <= '9')
        return (unsigned)(digit - '0');
    if (digit >= 'a' && digit <= 'f')
        return (unsigned)(digit - 'a' + 10);
    return digit >= 'A' && digit <= 'F' ? (unsigned)(digit - 'A' + 10) : NOT_A_DIGIT;
}

static bool parse_number(Span text, uint32_t *number)
{
    span_take_prefix(&text, "+");
    unsigned base = span_take_prefix(&text, "0x") ? 16 : 10;
    uint64_t value = 0;
    for (size_t i = 0; i < text.size; i++) {
        unsigned digit = digit_value(text.start[i]);
        value = value * base + digit;
        if (digit >= base || value > UINT32_MAX)
            return false;
    }
    *number = (uint32_t)value;
    return text.size > 0;
}

static bool parse_bool(Span text, bool *value)
{
    uint32_t number = 0;
    bool is_number = parse_number(text, &number);
    *value = number != 0 || span_is(text, "true") || span_is(text, "on") || span_is(text, "yes");
    return is_number || *value || span_is(text, "false") || span_is(text, "off") ||
           span_is(text, "no");
}

static bool parse_keyword(const SettingKeyword *keyword, Span text, uint32_t *bits)
{
    while (keyword->name && !span_is(text, keyword->name))
        keyword++;
    *bits = keyword->bits;
    return keyword->name != NULL;
}

static bool parse_flags(const SettingKeyword *keywords, Span text, uint32_t *flags, Span *item)
{
    *flags = 0;
    while ((*item = span_take_item(&text)).size > 0) {
        uint32_t bits;
        if (!parse_keyword(keywords, *item, &bits))
            return false;
        *flags |= bits;
    }
    return true;
}

static bool parse_uuid(Span text, SettingsUuid *uuid)
{
    size_t digits = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (text.start[i] == '-')
            continue;
        unsigned digit = digit_value(text.start[i]);
        if (digit == NOT_A_DIGIT || digits == 2 * sizeof(uuid->bytes))
            return false;
        uint8_t *byte = &uuid->bytes[digits++ / 2];
        *byte = (uint8_t)(*byte << 4 | digit);
    }
    uuid->set = true;
    return digits == 2 * sizeof(uuid->bytes);
}

static ValueResult parse_path(Span text, char **path)
{
    if (text.size == 0)
        return VALUE_TAKEN;
    *path = calloc(text.size + 1, 1);
    if (!*path)
        return VALUE_NO_MEMORY;
    memcpy(*path, text.start, text.size);
    return VALUE_TAKEN;
}

/* Every layer's message names are words joined by hyphens. */
static bool is_message_name(Span text)
{
    Span first = span_take_until(&text, '-');
    return first.size > 0 && digit_value(first.start[0]) >= 10 && text.size > 1;
}

static uint32_t hash_name(Span text)
{
    for (const char *const *name = message_names; *name; name++) {
        if (span_is(text, *name))
            return message_id_number(*name);
    }
    return message_id_hash(text.start, text.size);
}

static bool parse_id(Span text, uint32_t *id)
{
    if (is_message_name(text)) {
        *id = hash_name(text);
        return true;
    }
    /* messageIdNumber is signed, and programs print it so. */
    if (span_take_prefix(&text, "-")) {
        bool fits = parse_number(text, id) && *id <= (uint32_t)INT32_MAX + 1;
        *id = 0U - *id;
        return fits;
    }
    /* "01454" is the end of a VUID. As a message number it would silently match nothing. */
    bool is_rule_number = text.size == RULE_NUMBER_DIGITS && digit_value(text.start[1]) < 10;
    return !is_rule_number && parse_number(text, id);
}

static ValueResult parse_ids(Span text, SettingsIds *list, Span *item)
{
    size_t count = 0;
    for (Span rest = text; span_take_item(&rest).size > 0;)
        count++;
    if (count == 0)
        return VALUE_TAKEN;
    list->ids = calloc(count, sizeof(*list->ids));
    if (!list->ids)
        return VALUE_NO_MEMORY;
    for (; list->count < count; list->count++) {
        *item = span_take_item(&text);
        if (!parse_id(*item, &list->ids[list->count]))
            return VALUE_BAD;
    }
    return VALUE_TAKEN;
}

static ValueResult taken_if(bool good)
{
    return good ? VALUE_TAKEN : VALUE_BAD;
}

static ValueResult parse(const Setting *setting, void *field, Span text, Span *culprit)
{
    *culprit = text;
    switch (setting->kind) {
    case SETTING_BOOL:
        return taken_if(parse_bool(span_trim(text), field));
    case SETTING_NUMBER:
        return taken_if(parse_number(span_trim(text), field));
    case SETTING_FLAGS:
        return taken_if(parse_flags(setting->keywords, text, field, culprit));
    case SETTING_CHOICE:
        return taken_if(parse_keyword(setting->keywords, span_trim(text), field));
    case SETTING_PATH:
        return parse_path(text, field);
    case SETTING_IDS:
        return parse_ids(text, field, culprit);
    default:
        return taken_if(parse_uuid(span_trim(text), field));
    }
}

void value_reset(const Setting *setting, void *settings)
{
    void *field = (char *)settings + setting->offset;
    if (setting->kind == SETTING_PATH) {
        free(*(char **)field);
        *(char **)field = NULL;
    } else if (setting->kind == SETTING_IDS) {
        free(((SettingsIds *)field)->ids);
        *(SettingsIds *)field = (SettingsIds){0};
    } else if (setting->kind == SETTING_UUID) {
        *(SettingsUuid *)field = (SettingsUuid){0};
    } else {
        Span unused;
        parse(setting, field, span_of(setting->default_value), &unused);
    }
}

ValueResult value_set(const Setting *setting, void *settings, Span text, Span *culprit)
{
    value_reset(setting, settings);
    ValueResult result = parse(setting, (char *)settings + setting->offset, text, culprit);
    if (result != VALUE_TAKEN)
        value_reset(setting, settings);
    return result;
}
