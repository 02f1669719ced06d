#include "origin/handle_numbers.h"

#include "origin/payload.h"
#include "os/clock.h"
#include "os/compiler.h"
#include "os/handle_description.h"

#include <string.h>

/* The system gives a number to one thread at a time, so an entry has one writer. Its fields are
 * atomic for the sake of counts and reports. Only the pages of numbers in use take memory. */

enum {
    FOLLOWED_NUMBERS = 65536,
    REMEMBERED_IMPORTS = 1024,
    TOP_CANDIDATES = 16,
    NUMBERS_BEFORE_FIRST_LOOK = 32,
#ifdef _WIN32
    NUMBER_STEP = 4,
#else
    NUMBER_STEP = 1,
#endif
};

static struct {
    _Atomic uint64_t object;
    _Atomic uint64_t inode; /* 0 unless the type has `own_inodes` */
    _Atomic uint8_t kind;
    _Atomic uint8_t type;       /* 0: it is known to be closed */
    _Atomic uint8_t counted_as; /* the types whose `new_numbers` has it */
} exports[FOLLOWED_NUMBERS];

static struct {
    _Atomic size_t new_numbers;
    _Atomic size_t next_count; /* 0 before the first, and SIZE_MAX during one */
    _Atomic size_t end;        /* past the highest index in use */
    /* The driver hands out sockets or pipes, which only their inodes tell from the program's. */
    _Atomic bool own_inodes;
} types[TYPE_COUNT];

typedef struct ImportEntry {
    _Atomic int64_t value;
    _Atomic uint64_t object; /* 0: unused */
    _Atomic uint64_t time;
    _Atomic uint8_t kind;
} ImportEntry;

static ImportEntry imports[REMEMBERED_IMPORTS];

/* Negative values end up beyond the table too. */
static uint64_t index_of(int64_t value)
{
    return (uint64_t)value / NUMBER_STEP;
}

static ImportEntry *import_entry(int64_t value)
{
    return &imports[index_of(value) % REMEMBERED_IMPORTS];
}

static COLD bool note_new_number(uint32_t type, size_t index)
{
    const unsigned t = type_index(type);
    atomic_fetch_or(&exports[index].counted_as, (uint8_t)type);
    size_t end = LOAD(types[t].end);
    while (end <= index && !atomic_compare_exchange_weak(&types[t].end, &end, index + 1))
        continue;
    size_t count = atomic_fetch_add(&types[t].new_numbers, 1) + 1;
    if (count == NUMBERS_BEFORE_FIRST_LOOK) {
        const OsObject object = os_inspect((int64_t)index * NUMBER_STEP);
        STORE(types[t].own_inodes, os_describe(&object).is_stream);
    }
    size_t due = LOAD(types[t].next_count);
    return count >= (due ? due : HANDLES_BEFORE_FIRST_COUNT) &&
           atomic_compare_exchange_strong(&types[t].next_count, &due, SIZE_MAX);
}

bool handle_numbers_note_export(uint32_t type, int64_t value, ObjectId object)
{
    const uint64_t index = index_of(value);
    if (type == TYPE_KMT || index >= FOLLOWED_NUMBERS)
        return false;
    if (LOAD(import_entry(value)->value) == value)
        STORE(import_entry(value)->object, 0);
    STORE(exports[index].object, object.handle);
    STORE(exports[index].kind, (uint8_t)object.kind);
    STORE(exports[index].inode,
          LOAD(types[type_index(type)].own_inodes) ? os_inspect(value).inode : 0);
    STORE(exports[index].type, (uint8_t)type);
    return !(LOAD(exports[index].counted_as) & type) && note_new_number(type, (size_t)index);
}

void handle_numbers_count_again_after(uint32_t type, size_t new_numbers)
{
    const unsigned t = type_index(type);
    STORE(types[t].next_count, LOAD(types[t].new_numbers) + new_numbers);
}

/* The program may have closed the number and been given it for something else, and so may the
 * layer. */
static bool looks_like(const ExternalHandle *sample, const OsDescription *kind, size_t index)
{
    const ExternalHandle found = {.type = sample->type,
                                  .object = os_inspect((int64_t)index * NUMBER_STEP)};
    if (!os_is_open(&found.object) || payload_is_own_duplicate(&found))
        return false;
    if (kind->is_stream)
        return found.object.inode == LOAD(exports[index].inode);
    if (!kind->text[0])
        return found.object.inode == sample->object.inode;
    return strcmp(os_describe(&found.object).text, kind->text) == 0;
}

static ObjectId exporter_of(size_t index)
{
    return (ObjectId){LOAD(exports[index].object), (ObjectKind)LOAD(exports[index].kind)};
}

static bool are_one(ObjectId first, ObjectId second)
{
    return first.handle == second.handle && first.kind == second.kind;
}

typedef struct Candidate {
    ObjectId object;
    size_t votes;
} Candidate;

/* Misra and Gries's summary: any object with a seventeenth of the votes stays a candidate. */
static void vote(Candidate candidates[TOP_CANDIDATES], ObjectId object)
{
    Candidate *place = NULL;
    for (size_t i = 0; i < TOP_CANDIDATES; i++) {
        if (are_one(candidates[i].object, object) || (!place && candidates[i].votes == 0))
            place = &candidates[i];
    }
    if (place) {
        *place = (Candidate){object, place->votes + 1};
        return;
    }
    for (size_t i = 0; i < TOP_CANDIDATES; i++)
        candidates[i].votes--;
}

static size_t count_exports_of(uint32_t type, ObjectId object)
{
    size_t count = 0;
    for (size_t i = LOAD(types[type_index(type)].end); i-- > 0;)
        count += LOAD(exports[i].type) == type && are_one(exporter_of(i), object);
    return count;
}

OpenHandles handle_numbers_count_open(uint32_t type, int64_t newest)
{
    const ExternalHandle sample = {.type = type, .object = os_inspect(newest)};
    const OsDescription kind = os_describe(&sample.object);
    Candidate candidates[TOP_CANDIDATES] = {{.votes = 0}};
    OpenHandles open = {0};
    for (size_t i = LOAD(types[type_index(type)].end); i-- > 0;) {
        uint8_t expected = (uint8_t)type;
        if (LOAD(exports[i].type) == type && looks_like(&sample, &kind, i)) {
            open.count++;
            vote(candidates, exporter_of(i));
            continue;
        }
        atomic_compare_exchange_strong(&exports[i].type, &expected, 0);
        atomic_fetch_and(&exports[i].counted_as, (uint8_t)~type);
    }
    for (size_t i = 0; i < TOP_CANDIDATES; i++) {
        size_t count = count_exports_of(type, candidates[i].object);
        if (count > open.top_count) {
            open.top = candidates[i].object;
            open.top_count = count;
        }
    }
    return open;
}

void handle_numbers_note_import(uint32_t type, int64_t value, ObjectId object)
{
    if (type == TYPE_KMT || value < 0)
        return;
    /* An import takes an fd away, and leaves an NT handle open. */
    if (type & TYPES_FD && index_of(value) < FOLLOWED_NUMBERS)
        STORE(exports[index_of(value)].type, 0);
    ImportEntry *entry = import_entry(value);
    STORE(entry->value, value);
    STORE(entry->time, os_nanoseconds());
    STORE(entry->kind, (uint8_t)object.kind);
    STORE(entry->object, object.handle);
}

bool handle_numbers_last_import(int64_t value, PastImport *import)
{
    const ImportEntry *entry = import_entry(value);
    import->object = (ObjectId){LOAD(entry->object), (ObjectKind)LOAD(entry->kind)};
    const uint64_t time = LOAD(entry->time);
    import->age_ns = os_nanoseconds() - time;
    return import->object.handle != 0 && LOAD(entry->value) == value;
}
