/* The batches of a submit or a sparse binding. */
#pragma once

#include "vuids/parameters.h"

/* Whether a call's batches have semaphores. */
enum {
    BATCHES_WAIT = 1,
    BATCHES_SIGNAL = 2,
};

static inline uint32_t semaphore_bits(uint32_t wait_count, uint32_t signal_count)
{
    return (wait_count ? BATCHES_WAIT : 0) | (signal_count ? BATCHES_SIGNAL : 0);
}

/* `batch` is of the kind that `command` takes. Returns BATCHES_... */
static ALWAYS_INLINE uint32_t batch_semaphores(Command command, const void *batch)
{
    const VkSubmitInfo *submit = batch;
    const VkBindSparseInfo *sparse = batch;
    const VkSubmitInfo2 *submit2 = batch;
    if (command == COMMAND_SUBMIT)
        return semaphore_bits(submit->waitSemaphoreCount, submit->signalSemaphoreCount);
    if (command == COMMAND_BIND_SPARSE)
        return semaphore_bits(sparse->waitSemaphoreCount, sparse->signalSemaphoreCount);
    return semaphore_bits(submit2->waitSemaphoreInfoCount, submit2->signalSemaphoreInfoCount);
}

/* Only a pNext chain of two structures or more needs checking. */
static inline bool batch_has_long_chain(const VkBaseInStructure *batch)
{
    return batch->pNext && batch->pNext->pNext;
}

/* `batch` is the call's with that index. */
#ifdef _WIN32
void check_d3d12_values(Call *call, const VkSubmitInfo *batch, uint32_t index);
#else
static inline void check_d3d12_values(Call *call, const VkSubmitInfo *batch, uint32_t index)
{
    (void)call, (void)batch, (void)index;
}
#endif

static ALWAYS_INLINE uint32_t check_batch(Call *call, Command command, const char *id,
                                          const char *field, const void *batch)
{
    const VkBaseInStructure *base = batch;
    if (batch_has_long_chain(base))
        check_chain_ends(call, id, field, base->pNext);
    return batch_semaphores(command, batch);
}

/* Returns BATCHES_... `command` is the call's. */
static inline uint32_t check_batches(Call *call, Command command, uint32_t count,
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
        if (command == COMMAND_SUBMIT && ((const VkSubmitInfo *)batches)[i].pNext)
            check_d3d12_values(call, (const VkSubmitInfo *)batches + i, i);
        if (command == COMMAND_SUBMIT)
            semaphores |= check_batch(call, command, "VUID-VkSubmitInfo-pNext-pNext", "pSubmits",
                                      (const VkSubmitInfo *)batches + i);
        else if (command == COMMAND_BIND_SPARSE)
            semaphores |= check_batch(call, command, "VUID-VkBindSparseInfo-pNext-pNext",
                                      "pBindInfo", (const VkBindSparseInfo *)batches + i);
        else
            semaphores |= check_batch(call, command, "VUID-VkSubmitInfo2-pNext-pNext", "pSubmits",
                                      (const VkSubmitInfo2 *)batches + i);
    }
    return semaphores;
}
