/* From the text of one value to its field in a layer's settings. */
#pragma once

#include "settings/table.h"
#include "text/span.h"

typedef enum ValueResult {
    VALUE_TAKEN,
    VALUE_BAD,
    VALUE_NO_MEMORY,
} ValueResult;

/* Replaces the field, which is valid or all zero. Unless the value is taken, the field is left at
 * its default, and `*culprit` is the part of `text` that is to blame. */
ValueResult value_set(const Setting *setting, void *settings, Span text, Span *culprit);

/* Frees what the field holds and gives it its default, which never holds memory. */
void value_reset(const Setting *setting, void *settings);
