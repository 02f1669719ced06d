#include "base/process_list.h"

#include "base/allocate.h"

#include <stdlib.h>

void process_list_add(ProcessList *list, uint64_t id)
{
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 16;
        list->ids = allocated(realloc(list->ids, list->capacity * sizeof *list->ids));
    }
    list->ids[list->count++] = id;
}

bool process_list_has(const ProcessList *list, uint64_t id)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->ids[i] == id)
            return true;
    }
    return false;
}

void process_list_free(ProcessList *list)
{
    free(list->ids);
    *list = (ProcessList){0};
}
