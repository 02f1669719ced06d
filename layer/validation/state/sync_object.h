/* What fences and semaphores have in common: a permanent and perhaps a temporary payload, a
 * history, and what creation, export and import do to those.
 *
 * There is no lock. Waits, status queries and exports may overlap, and programs do race them with
 * submits, so each field is atomic, and a race can only make the layer more lenient. */
#pragma once

#include "origin/payload.h"
#include "state/history.h"

struct Device;

/* What this object's own calls say. If the payload is shared, it may be out of date. */
typedef enum Signal {
    SIGNAL_NONE,            /* unsignaled, with no signal pending */
    SIGNAL_PENDING_OR_DONE, /* signaled, or about to be */
    SIGNAL_SEEN,            /* the application has seen the fence signaled */
    SIGNAL_UNKNOWN,
} Signal;

/* How a payload reached an object: one of these, or the handle type that it was imported as. */
enum {
    NOT_IMPORTED = 0,
    IMPORTED_BY_ACQUIRE = 0x80,
};

/* An object's hold on a payload. */
typedef struct HeldPayload {
    _Atomic(Payload *) payload;
    _Atomic uint8_t export_types; /* those it was created with; all of them if unknown */
    _Atomic uint8_t imported_as;
    _Atomic uint8_t signal;
    _Atomic bool shared; /* by reference: others can signal and unsignal it unseen */
} HeldPayload;

typedef struct SyncObject {
    _Atomic bool has_temporary;
    /* The temporary payload's record stands for either payload, since the driver may have dropped
     * its own. */
    _Atomic bool may_have_dropped_temporary;
    _Atomic uint8_t exported_nt_types;
    _Atomic uint8_t kind;
    _Atomic uint16_t create_flags; /* a semaphore's; Vulkan has yet to define one */
    HeldPayload payloads[2];       /* permanent, temporary */
    History history;
} SyncObject;

static inline ObjectKind sync_kind(const SyncObject *object)
{
    return (ObjectKind)LOAD(object->kind);
}

static inline HeldPayload *sync_active_payload(SyncObject *object)
{
    return &object->payloads[LOAD(object->has_temporary)];
}

/* It is private and unsignaled, and has no signal pending. */
static inline bool sync_cannot_signal(SyncObject *object)
{
    const HeldPayload *held = sync_active_payload(object);
    return LOAD(held->signal) == SIGNAL_NONE && !LOAD(held->shared);
}

typedef struct Creation {
    Command command;
    ObjectKind kind;
    uint16_t flags;
    Signal signal;
    uint32_t export_types;
    const uint16_t *name; /* of its NT handles, or NULL */
    bool name_was_taken;  /* before the driver made this object, so by another */
    bool has_allocator;
} Creation;

/* Before the driver makes an object with a name, which the layer's duplicates must not keep taken.
 */
COLD void sync_claim_name(Creation *creation);

/* The caller of these does not hold the device's mutex. `handle` is the object's. */

void sync_created(struct Device *device, SyncObject *object, uint64_t handle,
                  const Creation *creation);
void sync_destroyed(SyncObject *object, Command command);
void sync_acquired(SyncObject *object, Command command);
/* `export` says how. */
void sync_exported(struct Device *device, SyncObject *object, uint64_t handle, Event export,
                   int64_t value);
/* `import` says how. Takes over the reference in `source`. */
void sync_imported(SyncObject *object, Event import, Source *source);
void sync_drop_temporary(SyncObject *object);
