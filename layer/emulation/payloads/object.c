#include "emulation/payloads/object.h"

#include "emulation/payloads/lock.h"
#include "os/process.h"

#include <stdlib.h>

enum {
    FIRST_BUCKET_COUNT = 16,
    /* A command that takes longer is blocked in the driver, perhaps on the caller. */
    MAX_SETTLE_MS = 1000,
};

/* Where the table points to the object, or would. There must be buckets. */
static Object **link_to(const ObjectTable *table, uint64_t handle)
{
    size_t hash = (size_t)(handle * 0x9e3779b97f4a7c15U >> 32);
    Object **link = &table->buckets[hash % table->bucket_count];
    while (*link && (*link)->handle != handle)
        link = &(*link)->next;
    return link;
}

static bool grow(ObjectTable *table)
{
    size_t count = table->bucket_count ? 2 * table->bucket_count : FIRST_BUCKET_COUNT;
    ObjectTable grown = {.buckets = calloc(count, sizeof(Object *)), .bucket_count = count};
    if (!grown.buckets)
        return false;
    for (size_t i = 0; i < table->bucket_count; i++) {
        while (table->buckets[i]) {
            Object *object = table->buckets[i];
            table->buckets[i] = object->next;
            object->next = NULL;
            *link_to(&grown, object->handle) = object;
        }
    }
    free(table->buckets);
    table->buckets = grown.buckets;
    table->bucket_count = count;
    return true;
}

Object *object_add(ObjectTable *table, uint64_t handle, PayloadKind kind)
{
    Object *object = object_find(table, handle);
    if (object)
        return object;
    if (table->count == table->bucket_count && !grow(table))
        return NULL;
    object = calloc(1, sizeof *object);
    if (!object)
        return NULL;
    object->handle = handle;
    object->kind = kind;
    *link_to(table, handle) = object;
    table->count++;
    return object;
}

Object *object_find(const ObjectTable *table, uint64_t handle)
{
    return table->buckets ? *link_to(table, handle) : NULL;
}

Object *object_find_settled(const ObjectTable *table, uint64_t handle, const struct Submission *own)
{
    for (int waited = 0;; waited++) {
        Object *object = object_find(table, handle);
        if (!object || !object->submission || object->submission == own || waited == MAX_SETTLE_MS)
            return object;
        emulation_unlock();
        os_sleep_millisecond();
        emulation_lock();
    }
}

static void remove_at(ObjectTable *table, Object **link)
{
    Object *object = *link;
    *link = object->next;
    table->count--;
    payload_release(object->temporary);
    payload_release(object->permanent);
    free(object);
}

void object_forget(ObjectTable *table, uint64_t handle)
{
    Object **link = table->buckets ? link_to(table, handle) : NULL;
    if (link && *link)
        remove_at(table, link);
}

void object_forget_all(ObjectTable *table)
{
    for (size_t i = 0; i < table->bucket_count; i++) {
        while (table->buckets[i])
            remove_at(table, &table->buckets[i]);
    }
    free(table->buckets);
}

Payload *object_payload(const Object *object)
{
    if (!object || object->driver_temporary)
        return NULL;
    return object->temporary ? object->temporary : object->permanent;
}

void object_attach(Object *object, Payload *payload, bool temporary)
{
    object->driver_stale = payload && (object->driver_stale || object->driver_temporary);
    object_drop_temporary(object);
    if (temporary) {
        object->temporary = payload_retain(payload);
        object->driver_temporary = !payload;
    } else {
        payload_release(object->permanent);
        object->permanent = payload_retain(payload);
        object->taken_over = false;
    }
}

void object_drop_temporary(Object *object)
{
    payload_release(object->temporary);
    object->temporary = NULL;
    object->driver_temporary = false;
}

void object_unsignal(Object *object)
{
    /* A wait unsignals the payload that it waited for, but a reset the one that it restores. */
    Payload *payload = object->kind == KIND_FENCE ? object->permanent : object_payload(object);
    if (payload)
        state_reset(payload->state);
    object_drop_temporary(object);
}
