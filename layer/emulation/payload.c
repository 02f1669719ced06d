#include "emulation/payload.h"

#include "emulation/lock.h"

#include <stdlib.h>
#include <string.h>

Payload *payload_create(VkExternalFenceHandleTypeFlags export_types, bool signaled)
{
    Payload *payload = calloc(1, sizeof *payload);
    if (!payload)
        return NULL;
    payload->references = 1;
    payload->cell = &payload->private_cell;
    payload->export_types = export_types;
    if (signaled)
        payload_finish(payload, payload_arm(payload));
    return payload;
}

Payload *payload_retain(Payload *payload)
{
    payload->references++;
    return payload;
}

void payload_release(Payload *payload)
{
    if (!payload || --payload->references > 0)
        return;
    sharing_close(&payload->sharing);
    sync_fd_close(&payload->source);
    free(payload);
}

void payload_fill_page(Payload *payload, const Uuids *uuids)
{
    SharedPage *page = payload->sharing.page;
    page->export_types = payload->export_types;
    page->uuids = *uuids;
    cell_copy(&page->cell, payload->cell);
    page->magic = SHARED_PAGE_MAGIC;
    payload->cell = &page->cell;
    /* Threads asleep on the old cell must move to the new one. */
    payload->private_cell.changes++;
    sharing_wake(&payload->sharing, &payload->private_cell);
}

VkResult payload_adopt_page(Payload *payload, const Uuids *uuids,
                            VkExternalFenceHandleTypeFlagBits type)
{
    SharedPage *page = payload->sharing.page;
    payload->export_types = page->export_types;
    payload->cell = &page->cell;
    bool fits = page->magic == SHARED_PAGE_MAGIC && (payload->export_types & type) &&
                memcmp(&page->uuids, uuids, sizeof *uuids) == 0;
    return fits ? VK_SUCCESS : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

static bool awaits_source(Payload *payload)
{
    return payload->source.held && !cell_finished(payload->cell, payload->source_ticket);
}

static void poll_source(Payload *payload)
{
    if (awaits_source(payload) && sync_fd_wait(&payload->source, 0))
        payload_finish(payload, payload->source_ticket);
}

CellState payload_read(Payload *payload, Ticket *awaited)
{
    poll_source(payload);
    return cell_read(payload->cell, awaited);
}

Ticket payload_arm(Payload *payload)
{
    return cell_arm(payload->cell, sharing_process());
}

void payload_finish(Payload *payload, Ticket ticket)
{
    cell_finish(payload->cell, ticket);
    sharing_wake(&payload->sharing, payload->cell);
}

bool payload_finished(Payload *payload, Ticket ticket)
{
    poll_source(payload);
    return cell_finished(payload->cell, ticket);
}

void payload_settle_debt(Payload *payload, Ticket ticket)
{
    uint64_t debtor = payload->sharing.page ? cell_debtor(payload->cell, ticket) : 0;
    if (debtor && sharing_process_ended(debtor))
        payload_finish(payload, ticket);
}

void payload_sleep(Payload *payload, Ticket ticket, uint64_t nanoseconds)
{
    Cell *cell = payload->cell;
    uint32_t changes = cell->changes;
    if (cell_finished(cell, ticket))
        return;
    bool on_source = payload->source.held && ticket == payload->source_ticket;
    emulation_unlock();
    if (on_source)
        (void)sync_fd_wait(&payload->source, nanoseconds);
    else
        sharing_sleep(&payload->sharing, cell, changes, nanoseconds);
    emulation_lock();
}
