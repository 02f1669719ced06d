/* Memory for a program that can simply stop: when there is none, these end the launcher with a
 * message. The caller frees each result. */
#pragma once

#include "text/text.h"

/* Returns what an allocation gave, unless that is NULL. */
void *allocated(void *memory);

char *string_format(const char *format, ...) PRINTF_LIKE(1, 2);

/* Takes the content, and leaves the Text empty. */
char *string_take(Text *text);
