/* An emulated payload, as one fence or semaphore holds it: each import makes a Payload of its own,
 * and those that share by reference map the same state. Call everything with the layer's lock held.
 *
 * Handle types are kept as VkExternalFenceHandleTypeFlags, for semaphores too. */
#pragma once

#include "emulation/payloads/sharing.h"
#include "emulation/payloads/sync_fd.h"

typedef enum PayloadKind {
    KIND_FENCE,
    KIND_BINARY_SEMAPHORE,
    KIND_TIMELINE_SEMAPHORE,
    KIND_COUNT,
} PayloadKind;

typedef struct Payload {
    unsigned references;
    PayloadKind kind;
    PayloadState *state; /* `private_state`, or the shared page's */
    VkExternalFenceHandleTypeFlags export_types;
    VkExternalFenceHandleTypeFlags imported_as; /* 0 if it was not imported */
    Sharing sharing;
    /* The imported sync fd that finishes `source_serial`, if there is one. */
    SyncFd source;
    Serial source_serial;
    struct Signal *signal; /* the last one queued through this Payload, until it is published */
    PayloadState private_state;
} Payload;

/* One signal operation of a payload. */
typedef struct SignalPoint {
    Payload *payload;
    uint64_t value; /* a timeline's value, or else a Serial */
} SignalPoint;

/* Private and unsignaled, with one reference. NULL when out of memory. */
Payload *payload_create(PayloadKind kind, VkExternalFenceHandleTypeFlags export_types);
/* Both take NULL too. */
Payload *payload_retain(Payload *payload);
void payload_release(Payload *payload);

/* Moves the state into the page that `payload->sharing` has just created. */
void payload_fill_page(Payload *payload, const Uuids *uuids);
/* Takes the state from the page that it has just opened. VK_ERROR_INVALID_EXTERNAL_HANDLE unless
 * that is a payload of this kind, from a device with these UUIDs, which can be exported as `type`.
 */
VkResult payload_adopt_page(Payload *payload, const Uuids *uuids,
                            VkExternalFenceHandleTypeFlags type);

/* state_read(), after a look at `source`. Not for a timeline. */
PayloadStatus payload_read(Payload *payload, Serial *awaited);

/* Begins a signal operation that this process must finish. Only a timeline uses `value`. */
SignalPoint payload_arm(Payload *payload, uint64_t value);
/* Takes it back, given a snapshot from before. If another holder has built on it meanwhile, it is
 * finished instead, so that nobody waits for it for ever. */
void payload_undo_arm(SignalPoint point, StateSnapshot before);
void payload_finish(SignalPoint point);
bool payload_finished(SignalPoint point);

/* Finishes what a process that has ended left pending on the way to `point`, as a kernel driver
 * would. */
void payload_finish_abandoned(SignalPoint point);

/* Lets go of the lock until `point` finishes or the time is up. May return early. The caller holds
 * a reference. */
void payload_sleep(SignalPoint point, uint64_t nanoseconds);
