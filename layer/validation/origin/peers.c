#include "origin/peers.h"

#include "os/compiler.h"
#include "os/record_file.h"

#include <string.h>

typedef struct Search {
    const ExternalHandle *external;
    Origin *origin;
    bool is_found;
} Search;

/* An exporter erases a record before it closes the kept handles. So if the record is unchanged
 * after the kernel's answer, the answer was about those handles and not about later ones. */
static bool confirm(const OsPeer *peer, size_t index, const Record *record,
                    const ExternalHandle *external)
{
    RecordMatch match = record_is_sound(record) ? record_match(record, external) : RECORD_DIFFERS;
    if (match != RECORD_NEEDS_KERNEL)
        return match == RECORD_MATCHES;
    Record again;
    return os_peer_holds(peer, &record->kept, &external->object) &&
           os_peer_read(peer, index * sizeof again, &again, sizeof again) == sizeof again &&
           memcmp(&again, record, sizeof again) == 0;
}

static bool search_peer(const OsPeer *peer, void *context)
{
    Search *search = context;
    Record records[16];
    for (size_t first = 0; first < RECORDS_PER_PROCESS; first += COUNT_OF(records)) {
        size_t size = os_peer_read(peer, first * sizeof(Record), records, sizeof records);
        for (size_t i = 0; i < size / sizeof(Record); i++) {
            if (confirm(peer, first + i, &records[i], search->external)) {
                *search->origin = records[i].origin;
                search->is_found = true;
                if (origin_is_as_claimed(search->origin, search->external))
                    return true;
            }
        }
        if (size < sizeof records)
            break;
    }
    return false;
}

bool peers_find(const ExternalHandle *external, Origin *origin)
{
    Search search = {external, origin, false};
    os_peers_search(search_peer, &search);
    return search.is_found;
}
