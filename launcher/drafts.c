#include "drafts.h"

#include "base/allocate.h"

#include <stdlib.h>
#include <string.h>

void drafts_add(Drafts *drafts, const LogRecord *draft)
{
    LogRecord *copy = &drafts->list[drafts->count++];
    *copy = *draft;
    for (size_t i = 0; i < FIELD_COUNT; i++)
        copy->fields[i] = string_format("%s", draft->fields[i]);
}

void drafts_finish(Drafts *drafts, const LogRecord *report)
{
    for (LogRecord *draft = drafts->list; draft < drafts->list + drafts->count; draft++) {
        if (draft->process_id != report->process_id || draft->thread_id != report->thread_id ||
            strcmp(draft->fields[FIELD_SUBJECT], report->fields[FIELD_SUBJECT]) != 0)
            continue;
        for (size_t i = 0; i < FIELD_COUNT; i++)
            free((char *)draft->fields[i]);
        drafts->count--;
        memmove(draft, draft + 1, (size_t)(drafts->list + drafts->count - draft) * sizeof *draft);
        return;
    }
}
