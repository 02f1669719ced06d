/* The input is a record from another process's file, and an external handle to compare it with. */
#include "fuzz.h"
#include "origin/handle_type.h"
#include "origin/record.h"

#include <string.h>

typedef struct Input {
    uint8_t reseal; /* to get past the checksum */
    uint8_t byte_to_damage;
    ExternalHandle external;
    Record record;
} Input;

/* What the layer relies on once a record is sound. */
static void check_sound(const Record *record, const ExternalHandle *external)
{
    const Origin *origin = &record->origin;
    REQUIRE(strnlen(origin->process_name, sizeof(Record)) < sizeof(origin->process_name));
    REQUIRE(strnlen(origin->device.name, sizeof(Record)) < sizeof(origin->device.name));
    REQUIRE(origin->type == TYPE_OPAQUE_FD || origin->type == TYPE_NT || origin->type == TYPE_KMT ||
            (origin->type == TYPE_D3D12 && origin_kind(origin) != KIND_FENCE));
    REQUIRE(origin_kind(origin) < KIND_COUNT);
    TypeNames names = type_names(origin_export_types(origin));
    REQUIRE(!strstr(names.text, "0x"));

    /* Only a name or a KMT value identifies an object without the kernel's word. */
    RecordMatch match = record_match(record, external);
    bool same_name = record->name.hashes[0] != 0 &&
                     memcmp(&record->name, &external->name, sizeof(Win32NameKey)) == 0;
    const int64_t low =
        record->value < external->object.handle ? record->value : external->object.handle;
    const int64_t high =
        record->value < external->object.handle ? external->object.handle : record->value;
    const bool only_sign_differs = low < 0 && low >= INT32_MIN && high == low + (INT64_C(1) << 32);
    bool same_value = origin->type == TYPE_KMT && (low == high || only_sign_differs);
    REQUIRE(match != RECORD_MATCHES || same_name || same_value);
    REQUIRE(match != RECORD_NEEDS_KERNEL || external->object.kind != OS_OBJECT_CLOSED);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Input input = {0};
    memcpy(&input, data, size < sizeof(input) ? size : sizeof(input));
    input.external.object.kind %= OS_OBJECT_OTHER + 1;
    if (input.reseal & 1)
        record_seal(&input.record);
    if (!record_is_sound(&input.record))
        return 0;
    check_sound(&input.record, &input.external);

    ((uint8_t *)&input.record)[input.byte_to_damage] ^= 1;
    REQUIRE(!record_is_sound(&input.record));
    return 0;
}
