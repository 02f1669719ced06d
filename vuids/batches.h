/* The batches of a submit or a sparse binding, which the layer reads only for their semaphores. */
#pragma once

#include "vuids/parameters.h"

/* What a call signals. Each is a way for the application to learn that work is done. */
enum {
    SEMAPHORES_BINARY = 1,
    SEMAPHORES_TIMELINE = 2,
};

static inline uint32_t semaphores_of(uint32_t signal_count, const void *next)
{
    if (signal_count == 0)
        return 0;
    const VkTimelineSemaphoreSubmitInfo *timeline =
        chain_find_structure(next, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    return timeline && timeline->signalSemaphoreValueCount > 0 ? SEMAPHORES_TIMELINE
                                                               : SEMAPHORES_BINARY;
}

static inline uint32_t check_submit_batch(Call *call, const VkSubmitInfo *batch)
{
    if (batch->pNext)
        check_chain_ends(call, "VUID-VkSubmitInfo-pNext-pNext", "pSubmits", batch->pNext);
    return semaphores_of(batch->signalSemaphoreCount, batch->pNext);
}

static inline uint32_t check_sparse_batch(Call *call, const VkBindSparseInfo *batch)
{
    if (batch->pNext)
        check_chain_ends(call, "VUID-VkBindSparseInfo-pNext-pNext", "pBindInfo", batch->pNext);
    return semaphores_of(batch->signalSemaphoreCount, batch->pNext);
}

static inline uint32_t check_submit2_batch(Call *call, const VkSubmitInfo2 *batch)
{
    if (batch->pNext)
        check_chain_ends(call, "VUID-VkSubmitInfo2-pNext-pNext", "pSubmits", batch->pNext);
    uint32_t semaphores = 0;
    for (uint32_t i = 0; batch->pSignalSemaphoreInfos && i < batch->signalSemaphoreInfoCount; i++)
        semaphores |=
            batch->pSignalSemaphoreInfos[i].value ? SEMAPHORES_TIMELINE : SEMAPHORES_BINARY;
    return semaphores;
}

/* Returns SEMAPHORES_... `command` is the call's, as a constant that the compiler can fold. */
static ALWAYS_INLINE uint32_t check_batches(Call *call, Command command, uint32_t count,
                                            const void *batches)
{
    if (count > 0 && !batches) {
        if (command == COMMAND_BIND_SPARSE)
            check_pointer(call, "VUID-vkQueueBindSparse-pBindInfo-parameter", "pBindInfo", batches);
        else
            check_pointer(call,
                          command == COMMAND_SUBMIT ? "VUID-vkQueueSubmit-pSubmits-parameter"
                                                    : "VUID-vkQueueSubmit2-pSubmits-parameter",
                          "pSubmits", batches);
        return 0;
    }
    uint32_t semaphores = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (command == COMMAND_SUBMIT)
            semaphores |= check_submit_batch(call, (const VkSubmitInfo *)batches + i);
        else if (command == COMMAND_BIND_SPARSE)
            semaphores |= check_sparse_batch(call, (const VkBindSparseInfo *)batches + i);
        else
            semaphores |= check_submit2_batch(call, (const VkSubmitInfo2 *)batches + i);
    }
    return semaphores;
}
