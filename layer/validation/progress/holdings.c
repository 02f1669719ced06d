#include "progress/holdings.h"

#include <stdlib.h>

static Holding *find(const Device *device, const Holding *wanted)
{
    for (size_t i = 0; device->holdings && i < MOST_HOLDINGS; i++) {
        Holding *holding = &device->holdings->list[i];
        if (holding->kind == wanted->kind && holding->handle == wanted->handle &&
            holding->is_temporary == wanted->is_temporary &&
            holding->timeline == wanted->timeline && holding->operation == wanted->operation)
            return holding;
    }
    return NULL;
}

/* A timeline is shared once, and would soon be pushed out by what is shared in every frame. */
static Holding *make_room(Holdings *holdings)
{
    Holding *oldest = NULL;
    for (size_t i = 0; i < MOST_HOLDINGS; i++) {
        oldest = &holdings->list[holdings->next++ % MOST_HOLDINGS];
        if (!oldest->timeline || !oldest->timeline->shared || oldest->timeline->references == 1)
            break;
    }
    return oldest;
}

void holdings_add(Device *device, Holding holding)
{
    if (!device->holdings && !(device->holdings = calloc(1, sizeof(Holdings))))
        return;
    Holding *place = find(device, &holding);
    place = place ? place : make_room(device->holdings);
    if (holding.timeline)
        holding.timeline->references++;
    timeline_release(place->timeline);
    *place = holding;
}

uint64_t holdings_identity(const Device *device, HoldingKind kind, uint64_t handle,
                           bool is_temporary)
{
    const Holding *found =
        find(device, &(Holding){.kind = kind, .handle = handle, .is_temporary = is_temporary});
    return found ? found->identity : 0;
}

void holdings_free(Device *device)
{
    for (size_t i = 0; device->holdings && i < MOST_HOLDINGS; i++)
        timeline_release(device->holdings->list[i].timeline);
    free(device->holdings);
}
