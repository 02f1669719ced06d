#include "trace/file/exchange.h"

#include "os/hash.h"

/* A record is these numbers, each as 16 letters from A to P. The checksum gives away one that
 * another process is writing. */
enum {
    KEY,
    TIME,
    PLACE,
    PAYLOAD,
    CHECKSUM,
    NUMBER_COUNT,

    NUMBER_SIZE = 16,
    RECORD_SIZE = NUMBER_COUNT * NUMBER_SIZE,
    RECORDS_PER_KIND = TRACE_SHARED_SIZE / 2 / RECORD_SIZE,
    PLACES_PER_KEY = 8,
};

#define LETTERS_A UINT64_C(0x4141414141414141)
#define LOW_HALVES UINT64_C(0x0f0f0f0f0f0f0f0f)

static void write_number(char *record, size_t index, uint64_t number)
{
    json_store(record + index * NUMBER_SIZE, LETTERS_A + (number & LOW_HALVES));
    json_store(record + index * NUMBER_SIZE + 8, LETTERS_A + (number >> 4 & LOW_HALVES));
}

static uint64_t read_number(const char *record, size_t index)
{
    const char *at = record + index * NUMBER_SIZE;
    return (json_load(at) - LETTERS_A) | (json_load(at + 8) - LETTERS_A) << 4;
}

static uint64_t checksum(const uint64_t *numbers)
{
    return XXH64(numbers, CHECKSUM * sizeof *numbers, 0);
}

TraceKey trace_key(uint64_t first, uint64_t second, bool by_reference)
{
    return XXH64(&first, sizeof first, second) << 2 | 2U | by_reference;
}

/* The key's own record, or else the oldest of those that it may take. */
static char *find(TraceKey key)
{
    char *records = trace_file_shared_text() + (key & 1) * RECORDS_PER_KIND * RECORD_SIZE;
    char *record = records + (key >> 2) % (RECORDS_PER_KIND - PLACES_PER_KEY) * RECORD_SIZE;
    char *oldest = record;
    for (int i = 0; i < PLACES_PER_KEY; i++, record += RECORD_SIZE) {
        if (read_number(record, KEY) == key)
            return record;
        if (read_number(record, TIME) < read_number(oldest, TIME))
            oldest = record;
    }
    return oldest;
}

void trace_exchange_put(TraceKey key, TraceEntry entry)
{
    if (!key)
        return;
    uint64_t numbers[NUMBER_COUNT] = {
        [KEY] = key,
        [TIME] = entry.point.time,
        [PLACE] = (uint64_t)entry.point.process << 32 | entry.point.track,
        [PAYLOAD] = entry.payload,
    };
    numbers[CHECKSUM] = checksum(numbers);
    char *record = find(key);
    for (size_t i = 0; i < NUMBER_COUNT; i++)
        write_number(record, i, numbers[i]);
}

TraceEntry trace_exchange_get(TraceKey key)
{
    if (!key)
        return (TraceEntry){.payload = 0};
    uint64_t numbers[NUMBER_COUNT];
    const char *record = find(key);
    for (size_t i = 0; i < NUMBER_COUNT; i++)
        numbers[i] = read_number(record, i);
    if (numbers[KEY] != key || numbers[CHECKSUM] != checksum(numbers))
        return (TraceEntry){.payload = 0};
    return (TraceEntry){{numbers[TIME], (uint32_t)(numbers[PLACE] >> 32), (uint32_t)numbers[PLACE]},
                        numbers[PAYLOAD]};
}
