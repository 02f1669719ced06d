/* Finds where an imported handle came from: this process's records first, then its peers'.
 * Thread-safe. `ask_peers` is the setting share_across_processes.
 *
 * A name is matched by its hash and a KMT value by itself, while the exporter lives. For the rest,
 * the kernel is asked whether the exporter's duplicates are the imported object:
 *
 *              in this process                         in another
 *   opaque fd  kcmp, or F_DUPFD_QUERY after its EPERM  kcmp, for each record with the fd's inode
 *   NT handle  CompareObjectHandles                    DuplicateHandle, then the same
 *
 * Sync fds have no records, since they may come from any device. One is compared with a few of this
 * process's records, in case it is really an opaque fd. */
#pragma once

#include "origin/payload.h"

/* After each export, of any type. */
void source_note_export(uint32_t type, int64_t value);

/* `source` starts zeroed. The caller releases its payload. */
void source_find(const ExternalHandle *external, bool ask_peers, Source *source);

/* After source_find(), once the driver has refused the handle: the search that a sync fd is spared.
 */
void source_find_refused(const ExternalHandle *external, bool ask_peers, Source *source);
