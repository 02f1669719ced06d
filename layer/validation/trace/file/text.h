/* The program's words in the trace, and the trace's words to the user. */
#pragma once

#include "text/text.h"
#include "trace/file/json.h"

/* Any bytes as the inside of a JSON string, cut between two characters to at most `most` bytes. It
 * lives in `storage`, which this initialises and the caller frees. */
JsonText trace_text(Text *storage, const char *string, size_t most);

/* One line on stderr. */
void trace_tell_user(const char *format, ...) PRINTF_LIKE(1, 2);
