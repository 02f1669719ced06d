/* Every VkFence and VkSemaphore is the driver's own. While its Object holds an emulated payload,
 * the driver's lies idle. A fence has an Object once it is exportable or imported into; every
 * semaphore has one where semaphores are emulated. Call everything with the layer's lock held. */
#pragma once

#include "emulation/payloads/payload.h"

typedef struct Object {
    struct Object *next; /* in its bucket */
    uint64_t handle;
    PayloadKind kind;
    Payload *permanent; /* NULL: the driver's */
    Payload *temporary;
    bool driver_temporary; /* the driver holds a temporary payload, as after an acquire */
    bool driver_shares;    /* the driver's permanent payload is exportable, or was imported */
    bool driver_stale;     /* it still holds a temporary payload that an import has replaced */
    bool taken_over;       /* `permanent` stands in for the driver's, until it is unsignaled */
} Object;

/* Zeroed, it is empty. */
typedef struct ObjectTable {
    Object **buckets;
    size_t bucket_count;
    _Atomic(size_t) count; /* may be read without the lock */
} ObjectTable;

/* Finds the object, or adds it with no payload. NULL when out of memory. */
Object *object_add(ObjectTable *table, uint64_t handle, PayloadKind kind);
Object *object_find(const ObjectTable *table, uint64_t handle);
void object_forget(ObjectTable *table, uint64_t handle);
void object_forget_all(ObjectTable *table);

/* The current payload. NULL if that is the driver's, or `object` is NULL. */
Payload *object_payload(const Object *object);

/* Gives the object a reference to `payload`, as an import does. NULL means that the driver has
 * imported one. */
void object_attach(Object *object, Payload *payload, bool temporary);
void object_drop_temporary(Object *object);

/* The layer's half of a fence's reset, or of a binary semaphore's wait operation. */
void object_unsignal(Object *object);

/* A copy with its own references to the payloads, which object_discard_copy() lets go of. */
Object object_copy(const Object *object);
/* Gives the object, if it still exists, the payloads that it had then. Their states are left. */
void object_restore(ObjectTable *table, const Object *copy);
void object_discard_copy(const Object *copy);
