#include "emulation/payloads/object.h"

#include <stdlib.h>

enum {
    FIRST_BUCKET_COUNT = 16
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
        object->driver_shares |= !payload;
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
    if (object->taken_over && payload == object->permanent) {
        payload_release(object->permanent);
        object->permanent = NULL;
        object->taken_over = false;
    }
    object_drop_temporary(object);
}

Object object_copy(const Object *object)
{
    payload_retain(object->permanent);
    payload_retain(object->temporary);
    return *object;
}

void object_restore(ObjectTable *table, const Object *copy)
{
    Object *object = object_find(table, copy->handle);
    if (!object)
        return;
    Object replaced = *object;
    *object = object_copy(copy);
    object->next = replaced.next;
    object_discard_copy(&replaced);
}

void object_discard_copy(const Object *copy)
{
    payload_release(copy->permanent);
    payload_release(copy->temporary);
}
