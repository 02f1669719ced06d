#include "waits.h"

#include "base/allocate.h"
#include "snapshot.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool is_relevant(const LogRecord *record, const Interruption *interruption)
{
    return interruption->cause != INTERRUPTED_NEVER && record->time <= interruption->time;
}

static bool is_of_thread(const Wait *wait, const LogRecord *record)
{
    return wait->process_id == record->process_id && wait->thread_id == record->thread_id;
}

static char *describe_thread(uint64_t id, const char *name, uint64_t process_id,
                             const char *process)
{
    /* On Linux, a thread that was never named has the start of its program's name. */
    bool is_named = strncmp(name, process, strlen(name)) != 0;
    return string_format("Thread %" PRIu64 "%s%s%s of process %" PRIu64 " (%s)", id,
                         is_named ? " \"" : "", is_named ? name : "", is_named ? "\"" : "",
                         process_id, process);
}

/* NULL if there is no room. */
static Wait *find_or_add(Waits *waits, const LogRecord *record)
{
    const char *object = record->fields[FIELD_SUBJECT];
    for (size_t i = 0; i < waits->count; i++) {
        if (is_of_thread(&waits->list[i], record) && strcmp(waits->list[i].object, object) == 0)
            return &waits->list[i];
    }
    if (waits->count == MOST_WAITS)
        return NULL;
    waits->list[waits->count] =
        (Wait){.process_id = record->process_id,
               .thread_id = record->thread_id,
               .since = record->time,
               .object = string_format("%s", object),
               .thread = describe_thread(record->thread_id, record->fields[FIELD_THREAD_NAME],
                                         record->process_id, record->fields[FIELD_PROCESS_NAME])};
    return &waits->list[waits->count++];
}

static void read_awaited(Wait *wait, const char *text)
{
    uint64_t numbers[7];
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        numbers[i] = strtoull(text, (char **)&text, 10);
    wait->device = (uint32_t)numbers[0];
    wait->what = (Awaited){.source = (uint8_t)numbers[1],
                           .flags = (uint8_t)numbers[2],
                           .lane = (uint16_t)numbers[3],
                           .serial = numbers[4],
                           .identity = numbers[5],
                           .value = numbers[6]};
}

void waits_begin(Waits *waits, const LogRecord *record, const Interruption *interruption)
{
    if (!is_relevant(record, interruption))
        return;
    Wait *wait = find_or_add(waits, record);
    if (!wait) {
        waits->overflowed = true;
        return;
    }
    free(wait->text);
    wait->text = string_format("%s", record->fields[FIELD_TEXT]);
    read_awaited(wait, record->fields[FIELD_JSON]);
}

static void free_wait(Wait *wait)
{
    free(wait->object);
    free(wait->thread);
    free(wait->text);
}

static bool is_ended_by(const Wait *wait, const LogRecord *record)
{
    const char *object = record->fields[FIELD_SUBJECT];
    const bool is_between_calls = wait->what.flags & AWAITED_BETWEEN_CALLS;
    if (!object[0])
        return is_of_thread(wait, record) && !is_between_calls;
    return wait->process_id == record->process_id && strcmp(wait->object, object) == 0 &&
           (is_between_calls || is_of_thread(wait, record));
}

void waits_end(Waits *waits, const LogRecord *record, const Interruption *interruption)
{
    if (!is_relevant(record, interruption))
        return;
    size_t kept = 0;
    for (size_t i = 0; i < waits->count; i++) {
        if (is_ended_by(&waits->list[i], record))
            free_wait(&waits->list[i]);
        else
            waits->list[kept++] = waits->list[i];
    }
    waits->count = kept;
}

void waits_note_shown(Waits *waits, const LogRecord *record, uint64_t terminal)
{
    for (Wait *wait = waits->list; wait < waits->list + waits->count; wait++) {
        if (is_of_thread(wait, record) && strcmp(wait->object, record->fields[FIELD_JSON]) == 0)
            wait->shown_on = terminal;
    }
}

static bool is_told(const Waits *waits, const LogCall *call)
{
    for (const Wait *wait = waits->list; wait < waits->list + waits->count; wait++) {
        const char *name = strstr(wait->text, call->name);
        if (wait->process_id == call->process && wait->thread_id == call->thread && name &&
            name < wait->text + strcspn(wait->text, "\n"))
            return true;
    }
    return false;
}

void waits_add_calls(Waits *waits, const Interruption *interruption)
{
    const Snapshot *snapshot =
        interruption->cause != INTERRUPTED_NEVER ? interruption->snapshot : NULL;
    for (size_t i = 0; snapshot && i < snapshot->call_count; i++) {
        const BlockedCall *blocked = &snapshot->calls[i];
        const LogCall *call = &blocked->call;
        waits->overflowed |= snapshot->has_overflowed || waits->count == MOST_WAITS;
        if (waits->count == MOST_WAITS || is_told(waits, call))
            continue;
        waits->list[waits->count++] = (Wait){
            .process_id = call->process,
            .thread_id = call->thread,
            .since = blocked->since,
            .device = call->device,
            .what = call->what,
            .thread = describe_thread(call->thread, blocked->thread_name, call->process,
                                      call->process_name),
            .text = string_format("%s%s %s()", call->object, call->object[0] ? ", in" : "In",
                                  call->name),
        };
    }
}

void waits_keep_only(Waits *waits, const ProcessList *processes)
{
    size_t kept = 0;
    for (size_t i = 0; i < waits->count; i++) {
        if (process_list_has(processes, waits->list[i].process_id))
            waits->list[kept++] = waits->list[i];
        else
            free_wait(&waits->list[i]);
    }
    waits->count = kept;
}

void waits_free(Waits *waits)
{
    for (size_t i = 0; i < waits->count; i++)
        free_wait(&waits->list[i]);
}
