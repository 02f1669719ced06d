/* The names and queue labels of VK_EXT_debug_utils. Thread-safe. One that cannot be allocated is
 * left out of reports. */
#pragma once

#include "chain/vulkan.h"
#include "text/text.h"

#include <stdbool.h>
#include <stddef.h>

enum {
    DEBUG_NAME_SIZE = 1024, /* longer names are cut between two characters */
    DEBUG_LABEL_DEPTH = 32, /* deeper labels are counted, not kept */
};

typedef _Atomic(char *) DebugName;

/* NULL or "" removes the name. */
void debug_name_set(DebugName *name, const char *text);

/* Copies the name; "" if there is none. */
void debug_name_get(DebugName *name, char text[DEBUG_NAME_SIZE]);

typedef struct DebugLabel {
    char *text;
    float color[4];
} DebugLabel;

/* The open regions, outermost first, and then perhaps an inserted label, which lasts until the next
 * label command. */
typedef struct DebugLabels {
    DebugLabel *labels; /* DEBUG_LABEL_DEPTH of them, once there is one */
    size_t count;
    bool last_is_inserted;
} DebugLabels;

void debug_labels_push(DebugLabels *labels, const VkDebugUtilsLabelEXT *label, bool inserted);
void debug_labels_end_region(DebugLabels *labels);
void debug_labels_clear(DebugLabels *labels);

/* Adds them in quotation marks, with commas between. */
void debug_labels_describe(const DebugLabels *labels, Text *text);

/* A copy, oldest first, in one block for the caller to free(). NULL if `*count` is 0. */
VkDebugUtilsLabelEXT *debug_labels_get(const DebugLabels *labels, uint32_t *count);
