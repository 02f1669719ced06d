/* A list of process ids. A zeroed one is empty. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct ProcessList {
    uint64_t *ids;
    size_t count, capacity;
} ProcessList;

void process_list_add(ProcessList *list, uint64_t id);
bool process_list_has(const ProcessList *list, uint64_t id);

/* Leaves it empty. */
void process_list_free(ProcessList *list);
