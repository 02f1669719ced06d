#include "state/debug_name.h"

#include "os/mutex.h"

#include <stdlib.h>
#include <string.h>

static char *copy_text(const char *text)
{
    size_t length = 0;
    while (length < DEBUG_NAME_SIZE - 1 && text[length])
        length++;
    while (length > 0 && (text[length] & 0xc0) == 0x80)
        length--;
    char *copy = calloc(length + 1, 1);
    if (copy)
        memcpy(copy, text, length);
    return copy;
}

void debug_name_set(DebugName *name, const char *text)
{
    char *copy = text && text[0] ? copy_text(text) : NULL;
    os_global_lock(OS_LOCK_NAMES);
    free(atomic_exchange(name, copy));
    os_global_unlock(OS_LOCK_NAMES);
}

void debug_name_get(DebugName *name, char text[DEBUG_NAME_SIZE])
{
    os_global_lock(OS_LOCK_NAMES);
    const char *stored = LOAD(*name);
    memcpy(text, stored ? stored : "", stored ? strlen(stored) + 1 : 1);
    os_global_unlock(OS_LOCK_NAMES);
}

static DebugLabel *label_at(const DebugLabels *labels, size_t depth)
{
    return labels->labels && depth < DEBUG_LABEL_DEPTH ? &labels->labels[depth] : NULL;
}

static void pop(DebugLabels *labels)
{
    DebugLabel *label = labels->count > 0 ? label_at(labels, --labels->count) : NULL;
    if (label) {
        free(label->text);
        label->text = NULL;
    }
    labels->last_is_inserted = false;
}

void debug_labels_push(DebugLabels *labels, const VkDebugUtilsLabelEXT *label, bool inserted)
{
    os_global_lock(OS_LOCK_NAMES);
    if (labels->last_is_inserted)
        pop(labels);
    if (!labels->labels)
        labels->labels = calloc(DEBUG_LABEL_DEPTH, sizeof(DebugLabel));
    DebugLabel *kept = label_at(labels, labels->count++);
    if (kept && label->pLabelName) {
        kept->text = copy_text(label->pLabelName);
        memcpy(kept->color, label->color, sizeof kept->color);
    }
    labels->last_is_inserted = inserted;
    os_global_unlock(OS_LOCK_NAMES);
}

void debug_labels_end_region(DebugLabels *labels)
{
    os_global_lock(OS_LOCK_NAMES);
    if (labels->last_is_inserted)
        pop(labels);
    pop(labels);
    os_global_unlock(OS_LOCK_NAMES);
}

void debug_labels_clear(DebugLabels *labels)
{
    while (labels->count > 0)
        pop(labels);
    free(labels->labels);
}

VkDebugUtilsLabelEXT *debug_labels_get(const DebugLabels *labels, uint32_t *count)
{
    *count = 0;
    os_global_lock(OS_LOCK_NAMES);
    size_t depth = labels->count < DEBUG_LABEL_DEPTH ? labels->count : DEBUG_LABEL_DEPTH;
    VkDebugUtilsLabelEXT *copies = depth ? calloc(depth, sizeof *copies + DEBUG_NAME_SIZE) : NULL;
    for (size_t i = 0; copies && i < depth; i++) {
        const DebugLabel *label = label_at(labels, i);
        if (!label || !label->text)
            continue;
        char *text = (char *)(copies + depth) + i * DEBUG_NAME_SIZE;
        VkDebugUtilsLabelEXT *copy = &copies[(*count)++];
        copy->sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT;
        copy->pLabelName = memcpy(text, label->text, strlen(label->text) + 1);
        memcpy(copy->color, label->color, sizeof copy->color);
    }
    os_global_unlock(OS_LOCK_NAMES);
    if (*count > 0)
        return copies;
    free(copies);
    return NULL;
}

void debug_labels_describe(const DebugLabels *labels, Text *text)
{
    const char *separator = "";
    os_global_lock(OS_LOCK_NAMES);
    for (size_t i = 0; i < labels->count && label_at(labels, i); i++) {
        if (!label_at(labels, i)->text)
            continue;
        text_add(text, "%s\"%s\"", separator, printable(label_at(labels, i)->text).text);
        separator = ", ";
    }
    os_global_unlock(OS_LOCK_NAMES);
}
