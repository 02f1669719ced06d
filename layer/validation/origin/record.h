/* What is remembered about one exported handle. A process's record file is an array of these,
 * in the machine's byte order, with no padding and the same layout in 32-bit and 64-bit builds. An
 * erased record is all zeros. Other releases read these files, so the layout is fixed:
 *
 *   offset bytes
 *        0     4  XXH32, seed 0, of the other 252 bytes
 *        4     4  RECORD_VERSION
 *        8     8  serial number within the process
 *       16     8  the exported value
 *       24     8  the numbers of the two duplicates
 *       32    16  Linux: device and inode of the object and of the guard, each folded into 8 bytes
 *       48    16  hash of the Windows name, or zeros
 *       64     4  handle type, numbered as for fences, and 16 for D3D12_FENCE
 *       68     4  origin_traits()
 *       72     8  the VkFence or VkSemaphore
 *       80     8  process id
 *       88    64  process name, terminated
 *      152    32  deviceUUID, driverUUID
 *      184     4  whether the UUIDs are known
 *      188    68  device name, terminated */
#pragma once

#include "origin/handle_type.h"
#include "origin/win32_name.h"
#include "os/handle.h"

enum {
    RECORD_VERSION = 1,
    RECORDS_PER_PROCESS = 256,
    PROCESS_NAME_SIZE = 64,
};

typedef struct DeviceIdentity {
    uint8_t device_uuid[VK_UUID_SIZE];
    uint8_t driver_uuid[VK_UUID_SIZE];
    uint32_t known; /* 0: the UUIDs could not be asked for */
    char name[68];
} DeviceIdentity;

/* Where a handle came from. */
typedef struct Origin {
    uint32_t type;
    uint32_t traits; /* see origin_traits() */
    uint64_t object; /* the fence or semaphore */
    uint64_t process_id;
    char process_name[PROCESS_NAME_SIZE];
    DeviceIdentity device;
} Origin;

/* `export_types` are the payload's, or all of the kind's if unknown. A fence's traits are just
 * those. Releases 0.1 and 0.2 know only fences, and pass over a record with any other bit. */
static inline uint32_t origin_traits(ObjectKind kind, uint32_t export_types, uint16_t create_flags)
{
    return (uint32_t)create_flags << 16 | (uint32_t)kind << 8 | export_types;
}

static inline uint32_t origin_export_types(const Origin *origin)
{
    return origin->traits & 0xff;
}

static inline ObjectKind origin_kind(const Origin *origin)
{
    return (ObjectKind)(origin->traits >> 8 & 0xff);
}

static inline uint16_t origin_create_flags(const Origin *origin)
{
    return (uint16_t)(origin->traits >> 16);
}

typedef struct Record {
    uint32_t checksum; /* of everything after it */
    uint32_t version;
    uint64_t serial; /* tells apart records that follow each other in one place */
    int64_t value;   /* the handle as exported; evidence only for a KMT value */
    OsKept kept;     /* zero for a KMT value, and for a name with no handle yet */
    Win32NameKey name;
    Origin origin;
} Record;

_Static_assert(sizeof(Record) == 256, "the layout is shared between processes");

/* A handle or a name as the application exports or imports it. */
typedef struct ExternalHandle {
    uint32_t type;   /* what the application says that it is */
    ObjectKind kind; /* and whose */
    OsObject object; /* its kind is OS_OBJECT_CLOSED for a name, too */
    Win32NameKey name;
} ExternalHandle;

static inline bool record_keeps_handles(const Record *record)
{
    return record->kept.handles[0] != record->kept.handles[1];
}

/* Sets the version and the checksum. */
void record_seal(Record *record);

/* Whether bytes read from a file are a record that can be used, strings included. */
bool record_is_sound(const Record *record);

typedef enum RecordMatch {
    RECORD_DIFFERS,
    RECORD_MATCHES,      /* by name or KMT value */
    RECORD_NEEDS_KERNEL, /* if the record's kept handles are the same object */
} RecordMatch;

RecordMatch record_match(const Record *record, const ExternalHandle *external);

/* Of several records that match, one of which this is true wins: a number can be a KMT value and an
 * NT handle at once, and one object can be exported as two types. */
static inline bool origin_is_as_claimed(const Origin *origin, const ExternalHandle *external)
{
    return origin->type == external->type && kinds_are_alike(origin_kind(origin), external->kind);
}
