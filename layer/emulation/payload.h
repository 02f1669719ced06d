/* An emulated payload, as one fence slot holds it: each import makes a Payload of its own, and
 * those that share by reference map the same cell. Call everything with the layer's lock held. */
#pragma once

#include "emulation/sharing.h"
#include "emulation/sync_fd.h"

typedef struct Payload {
    unsigned references;
    Cell *cell; /* `private_cell`, or the shared page's */
    VkExternalFenceHandleTypeFlags export_types;
    VkExternalFenceHandleTypeFlags imported_as; /* 0 if it was created with its fence */
    Sharing sharing;
    /* The imported sync fd that finishes `source_ticket`, if there is one. */
    SyncFd source;
    Ticket source_ticket;
    struct Signal *signal; /* the last one queued through this Payload, until it is published */
    Cell private_cell;
} Payload;

/* Private, with one reference. NULL when out of memory. */
Payload *payload_create(VkExternalFenceHandleTypeFlags export_types, bool signaled);
Payload *payload_retain(Payload *payload);
/* Takes NULL too. */
void payload_release(Payload *payload);

/* Moves the state into the page that `payload->sharing` has just created. */
void payload_fill_page(Payload *payload, const Uuids *uuids);
/* Takes the state from the page that it has just opened. VK_ERROR_INVALID_EXTERNAL_HANDLE unless
 * that is a payload from a device with these UUIDs which can be exported as `type`. */
VkResult payload_adopt_page(Payload *payload, const Uuids *uuids,
                            VkExternalFenceHandleTypeFlagBits type);

/* The cell functions of the same names, which also look at `source` and wake sleepers. */
CellState payload_read(Payload *payload, Ticket *awaited);
Ticket payload_arm(Payload *payload);
void payload_finish(Payload *payload, Ticket ticket);
bool payload_finished(Payload *payload, Ticket ticket);

/* Finishes `ticket` if the process that owes it has ended, as a kernel driver would. */
void payload_settle_debt(Payload *payload, Ticket ticket);

/* Lets go of the lock until `ticket` finishes or the time is up. May return early. The caller holds
 * a reference. */
void payload_sleep(Payload *payload, Ticket ticket, uint64_t nanoseconds);
