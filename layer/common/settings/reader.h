/* One load of one layer's settings: what the three sources share. */
#pragma once

#include "os/compiler.h"
#include "settings/table.h"
#include "text/span.h"

typedef struct Reader {
    const SettingTable *table;
    void *settings;
    SettingsWarning warn;
    void *context;
    /* Where the text at hand comes from, which starts each warning. Line 0 is no line. */
    Span place;
    unsigned line;
} Reader;

/* Users' text goes through span_print() before it is an argument here. */
void reader_warn(const Reader *reader, const char *format, ...) PRINTF_LIKE(2, 3);

/* The setting of that key; or a warning, and NULL. */
const Setting *reader_find(const Reader *reader, Span key);

/* Sets the value, or rejects it. */
void reader_set(const Reader *reader, const Setting *setting, Span value);

/* Restores the default, with a warning that starts "<key> <problem>". */
void reader_reject(const Reader *reader, const Setting *setting, const char *problem);

/* The sources, each in the file of its name. */
void read_extension(Reader *reader, const VkInstanceCreateInfo *info);
void read_file(Reader *reader);
void read_variables(Reader *reader);

/* The contents of a settings file, in any encoding that docs/settings.md lists. */
void read_text(Reader *reader, Span bytes);
