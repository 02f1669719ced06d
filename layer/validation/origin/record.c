#include "origin/record.h"

#include "os/hash.h"

#include <string.h>

static uint32_t checksum(const Record *record)
{
    const size_t start = offsetof(Record, version);
    return XXH32((const char *)record + start, sizeof *record - start, 0);
}

void record_seal(Record *record)
{
    record->version = RECORD_VERSION;
    record->checksum = checksum(record);
}

bool record_is_sound(const Record *record)
{
    const Origin *origin = &record->origin;
    const uint32_t types = kind_types(origin_kind(origin));
    return record->version == RECORD_VERSION && record->checksum == checksum(record) &&
           origin_kind(origin) < KIND_COUNT && origin_export_types(origin) <= types &&
           type_is_one_of(origin->type, types & TYPES_BY_REFERENCE) &&
           memchr(origin->process_name, '\0', sizeof origin->process_name) &&
           memchr(origin->device.name, '\0', sizeof origin->device.name);
}

/* It has 32 bits, which some processes extend by their sign and others do not. */
static int64_t kmt_value(int64_t handle)
{
    return handle == (int32_t)handle ? (uint32_t)handle : handle;
}

RecordMatch record_match(const Record *record, const ExternalHandle *external)
{
    const OsObject *object = &external->object;
    if (win32_name_keys_match(record->name, external->name))
        return RECORD_MATCHES;
    /* A KMT value can also be the number of an unrelated NT handle. */
    if (record->origin.type == TYPE_KMT)
        return kmt_value(record->value) == kmt_value(object->handle) &&
                       (external->type == TYPE_KMT || object->kind == OS_OBJECT_CLOSED)
                   ? RECORD_MATCHES
                   : RECORD_DIFFERS;
    return os_is_open(object) && record_keeps_handles(record) && record->kept.inode == object->inode
               ? RECORD_NEEDS_KERNEL
               : RECORD_DIFFERS;
}
