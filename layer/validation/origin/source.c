#include "origin/source.h"

#include "origin/handle_type.h"
#include "origin/peers.h"
#include "os/compiler.h"

/* Sync fds are imported every frame, so only a few comparisons are spent on finding that one is
 * really an opaque fd, and none on the number that was just exported as a sync fd. If the driver
 * refuses it, all records are searched. */
enum {
    SYNC_FD_COMPARISONS = 4
};
static _Atomic int64_t fresh_sync_fd = -1;

static size_t comparisons_for(const ExternalHandle *external)
{
    if (external->type != TYPE_SYNC_FD)
        return RECORDS_PER_PROCESS;
    return external->object.handle == LOAD(fresh_sync_fd) ? 0 : SYNC_FD_COMPARISONS;
}

void source_note_export(uint32_t type, int64_t value)
{
    STORE(fresh_sync_fd, type == TYPE_SYNC_FD ? value : -1);
}

static void find_among_peers(const ExternalHandle *external, Source *source)
{
    if (source->known || source->stale_number || !peers_find(external, &source->origin))
        return;
    source->known = source->in_other_process = true;
    source->payload = payload_from_peer(&source->origin);
}

void source_find(const ExternalHandle *external, bool ask_peers, Source *source)
{
    payload_find_source(external, comparisons_for(external), source);
    if (ask_peers && external->type != TYPE_SYNC_FD)
        find_among_peers(external, source);
}

void source_find_refused(const ExternalHandle *external, bool ask_peers, Source *source)
{
    if (source->known || external->type != TYPE_SYNC_FD)
        return;
    payload_find_source(external, RECORDS_PER_PROCESS, source);
    if (ask_peers)
        find_among_peers(external, source);
}
