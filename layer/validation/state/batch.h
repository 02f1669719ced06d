/* One view of the semaphores in the three kinds of batch. */
#pragma once

#include "chain/chain.h"
#include "state/command.h"

typedef struct SemaphoreList {
    uint32_t count;
    const VkSemaphoreSubmitInfo *infos; /* or NULL, and then: */
    const VkSemaphore *handles;
    uint32_t value_count;
    const uint64_t *values;
} SemaphoreList;

typedef struct Batch {
    SemaphoreList waits, signals;
    bool has_work;
} Batch;

static inline bool batch_is_empty(Batch batch)
{
    return !batch.has_work && !batch.waits.count && !batch.signals.count;
}

static inline SemaphoreList semaphore_list(uint32_t count, const VkSemaphore *handles)
{
    return (SemaphoreList){.count = handles ? count : 0, .handles = handles};
}

static inline VkSemaphore semaphore_list_handle(const SemaphoreList *list, uint32_t index)
{
    return list->infos ? list->infos[index].semaphore : list->handles[index];
}

/* 0 if there is none. */
static inline uint64_t semaphore_list_value(const SemaphoreList *list, uint32_t index)
{
    if (list->infos)
        return list->infos[index].value;
    return list->values && index < list->value_count ? list->values[index] : 0;
}

static ALWAYS_INLINE Batch batch_with_values(Batch batch, const void *next)
{
    const VkTimelineSemaphoreSubmitInfo *values =
        chain_find_structure(next, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    if (values) {
        batch.waits.value_count = values->waitSemaphoreValueCount;
        batch.waits.values = values->pWaitSemaphoreValues;
        batch.signals.value_count = values->signalSemaphoreValueCount;
        batch.signals.values = values->pSignalSemaphoreValues;
    }
    return batch;
}

/* `batches` is the array that `command` takes. */
static ALWAYS_INLINE Batch batch_at(Command command, const void *batches, uint32_t index)
{
    if (command == COMMAND_SUBMIT) {
        const VkSubmitInfo *info = (const VkSubmitInfo *)batches + index;
        return batch_with_values(
            (Batch){semaphore_list(info->waitSemaphoreCount, info->pWaitSemaphores),
                    semaphore_list(info->signalSemaphoreCount, info->pSignalSemaphores),
                    info->commandBufferCount > 0},
            info->pNext);
    }
    if (command == COMMAND_BIND_SPARSE) {
        const VkBindSparseInfo *info = (const VkBindSparseInfo *)batches + index;
        return batch_with_values(
            (Batch){semaphore_list(info->waitSemaphoreCount, info->pWaitSemaphores),
                    semaphore_list(info->signalSemaphoreCount, info->pSignalSemaphores),
                    info->bufferBindCount || info->imageOpaqueBindCount || info->imageBindCount},
            info->pNext);
    }
    const VkSubmitInfo2 *info = (const VkSubmitInfo2 *)batches + index;
    return (Batch){{.count = info->pWaitSemaphoreInfos ? info->waitSemaphoreInfoCount : 0,
                    .infos = info->pWaitSemaphoreInfos},
                   {.count = info->pSignalSemaphoreInfos ? info->signalSemaphoreInfoCount : 0,
                    .infos = info->pSignalSemaphoreInfos},
                   info->commandBufferInfoCount > 0};
}
