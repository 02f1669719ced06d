/* The input is a settings file, and then the value of the setting that its size picks. */
#include "fuzz.h"
#include "settings/reader.h"

#include <string.h>

static void check_warning(void *count, const char *text)
{
    REQUIRE(is_printable(text));
    REQUIRE(text[strlen(text) - 1] == '.'); /* so it was not cut short */
    ++*(unsigned *)count;
}

static void read_as_value(const Reader *reader, Span input)
{
    const Setting *settings = reader->table->settings;
    size_t count = 1;
    while (settings[count].key)
        count++;
    unsigned *warnings = reader->context;
    *warnings = 0;
    reader_set(reader, &settings[input.size % count], span_unquote(input));
    REQUIRE(*warnings <= 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const Span input = {(const char *)data, size};
    unsigned warnings = 0;
    ValidationSettings validation = {0};
    Reader reader = {&validation_table, &validation, check_warning, &warnings, input, 0};
    read_text(&reader, input);
    REQUIRE(!validation.log_filename ||
            (*validation.log_filename && is_utf8(validation.log_filename)));
    REQUIRE(validation.debug_action < 2 * DEBUG_ACTION_FAIL);
    REQUIRE(!validation.message_id_filter.ids == !validation.message_id_filter.count);
    read_as_value(&reader, input);
    validation_settings_free(&validation);

    EmulationSettings emulation = {0};
    reader.table = &emulation_table;
    reader.settings = &emulation;
    read_text(&reader, input);
    read_as_value(&reader, input);
    emulation_settings_free(&emulation);
    return 0;
}
