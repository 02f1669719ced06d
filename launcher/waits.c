#include "waits.h"

#include "base/allocate.h"
#include "base/print.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_SHOWN = 16
};

static bool is_relevant(const LogRecord *record, const Interruption *interruption)
{
    return interruption->cause != INTERRUPTED_NEVER && record->time <= interruption->time;
}

static bool is_of_thread(const Wait *wait, const LogRecord *record)
{
    return wait->process_id == record->process_id && wait->thread_id == record->thread_id;
}

static char *describe_thread(const LogRecord *record)
{
    const char *name = record->fields[FIELD_THREAD_NAME];
    const char *process = record->fields[FIELD_PROCESS_NAME];
    /* On Linux, a thread that was never named has the start of its program's name. */
    bool is_named = strncmp(name, process, strlen(name)) != 0;
    return string_format("Thread %" PRIu64 "%s%s%s of process %" PRIu64 " (%s)", record->thread_id,
                         is_named ? " \"" : "", is_named ? name : "", is_named ? "\"" : "",
                         record->process_id, process);
}

/* NULL if there is no room. */
static Wait *find_or_add(Waits *waits, const LogRecord *record)
{
    const char *fence = record->fields[FIELD_SUBJECT];
    for (size_t i = 0; i < waits->count; i++) {
        if (is_of_thread(&waits->list[i], record) && strcmp(waits->list[i].fence, fence) == 0)
            return &waits->list[i];
    }
    if (waits->count == MOST_WAITS)
        return NULL;
    waits->list[waits->count] = (Wait){.process_id = record->process_id,
                                       .thread_id = record->thread_id,
                                       .since = record->time,
                                       .fence = string_format("%s", fence),
                                       .thread = describe_thread(record)};
    return &waits->list[waits->count++];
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
}

static void free_wait(Wait *wait)
{
    free(wait->fence);
    free(wait->thread);
    free(wait->text);
}

void waits_end(Waits *waits, const LogRecord *record, const Interruption *interruption)
{
    if (!is_relevant(record, interruption))
        return;
    size_t kept = 0;
    for (size_t i = 0; i < waits->count; i++) {
        if (is_of_thread(&waits->list[i], record))
            free_wait(&waits->list[i]);
        else
            waits->list[kept++] = waits->list[i];
    }
    waits->count = kept;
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

static void describe_wait(Text *text, const Wait *wait, const Interruption *interruption)
{
    if (process_list_has(&interruption->running, wait->process_id))
        text_add(text, "%s was waiting for this fence, and had been for at least %.1f s:\n",
                 wait->thread, (double)(interruption->time - wait->since) / 1e9);
    else
        text_add(text, "%s was waiting for this fence when that process ended:\n", wait->thread);
    for (const char *line = wait->text; *line;) {
        size_t size = strcspn(line, "\n");
        text_add(text, "  %.*s\n", (int)size, line);
        line += size + (line[size] == '\n');
    }
}

char *waits_describe(const Waits *waits, const Interruption *interruption)
{
    Text text;
    text_init(&text);
    for (size_t i = 0; i < waits->count && i < MOST_SHOWN; i++)
        describe_wait(&text, &waits->list[i], interruption);
    if (waits->count > MOST_SHOWN)
        text_add(&text, "Not shown: %s.\n", plural(waits->count - MOST_SHOWN, "later wait").text);
    if (waits->overflowed)
        text_add(&text, "There were too many waits to follow, so others may be missing.\n");
    if (text.length > 0)
        text.data[--text.length] = '\0';
    return string_take(&text);
}

void waits_free(Waits *waits)
{
    for (size_t i = 0; i < waits->count; i++)
        free_wait(&waits->list[i]);
}
