/* Settings from the environment. */
#include "os/environment.h"
#include "settings/reader.h"

static void read_variable(void *context, const char *entry)
{
    Reader *reader = context;
    Span value = span_of(entry);
    reader->place = span_take_until(&value, '=');
    Span key = reader->place;
    if (!span_take_prefix(&key, reader->table->variable_prefix))
        return;
    span_take_prefix(&value, "=");
    /* cmd.exe leaves quotation marks and trailing blanks in a value. */
    value = span_unquote(value);
    if (value.size == 0)
        return;
    const Setting *setting = reader_find(reader, key);
    if (setting)
        reader_set(reader, setting, value);
}

void read_variables(Reader *reader)
{
    if (os_visit_vulkan_variables(read_variable, reader))
        return;
    reader->place = span_of("The environment");
    reader_warn(reader, "some variables could not be read, for lack of memory.");
}
