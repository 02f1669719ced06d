/* The program's words in the trace, and the trace's words to the launcher. */
#pragma once

#include "text/text.h"
#include "trace/file/json.h"

/* Any bytes as the inside of a JSON string, cut between two characters to at most `most` bytes. It
 * lives in `storage`, which this initialises and the caller frees. */
JsonText trace_text(Text *storage, const char *string, size_t most);

/* Has the launcher's summary say why this process's trace is short. */
void trace_tell_launcher(const char *reason);
