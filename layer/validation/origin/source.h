/* Finds where an imported handle came from: this process's records first, then its peers'.
 * Thread-safe. `ask_peers` is the setting share_across_processes. */
#pragma once

#include "origin/payload.h"

/* After each export, of any type. */
void source_note_export(uint32_t type, int64_t value);

/* `source` starts zeroed. The caller releases its payload. */
void source_find(const ExternalHandle *external, bool ask_peers, Source *source);

/* After source_find(), once the driver has refused the handle: the search that a sync fd is spared.
 */
void source_find_refused(const ExternalHandle *external, bool ask_peers, Source *source);
