/* The batches of a submit or a sparse binding. */
#pragma once

#include "vuids/parameters.h"

/* Whether a call's batches have semaphores. */
enum {
    BATCHES_WAIT = 1,
    BATCHES_SIGNAL = 2,
};

static inline uint32_t check_batch(Call *call, const char *id, const char *field, const void *next,
                                   uint32_t wait_count, uint32_t signal_count)
{
    const VkBaseInStructure *first = next;
    if (first && first->pNext)
        check_chain_ends(call, id, field, next);
    return (wait_count ? BATCHES_WAIT : 0) | (signal_count ? BATCHES_SIGNAL : 0);
}

static inline uint32_t check_submit_batch(Call *call, const VkSubmitInfo *batch)
{
    return check_batch(call, "VUID-VkSubmitInfo-pNext-pNext", "pSubmits", batch->pNext,
                       batch->waitSemaphoreCount, batch->signalSemaphoreCount);
}

static inline uint32_t check_sparse_batch(Call *call, const VkBindSparseInfo *batch)
{
    return check_batch(call, "VUID-VkBindSparseInfo-pNext-pNext", "pBindInfo", batch->pNext,
                       batch->waitSemaphoreCount, batch->signalSemaphoreCount);
}

static inline uint32_t check_submit2_batch(Call *call, const VkSubmitInfo2 *batch)
{
    return check_batch(call, "VUID-VkSubmitInfo2-pNext-pNext", "pSubmits", batch->pNext,
                       batch->waitSemaphoreInfoCount, batch->signalSemaphoreInfoCount);
}

/* Returns BATCHES_... `command` is the call's, as a constant that the compiler can fold. */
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
