/* The commands that submit batches of work. */
#include "emulation/base/pnext.h"
#include "emulation/hooks/hooks.h"
#include "emulation/signals/submission.h"

/* A batch's waits or its signals, as VkSubmitInfo and VkBindSparseInfo have them. */
typedef struct SemaphoreList {
    uint32_t count;
    const VkSemaphore **semaphores;
    uint32_t *value_count;
    const uint64_t **values;
} SemaphoreList;

typedef bool (*ReplaceSemaphore)(Submission *submission, VkSemaphore *semaphore, uint64_t *value);

/* Returns whether the list has changed. */
static bool replace_list(Submission *submission, SemaphoreList list, ReplaceSemaphore replace)
{
    if (!list.count)
        return false;
    Scratch *scratch = &submission->scratch;
    VkSemaphore *semaphores =
        scratch_copy(scratch, *list.semaphores, list.count * sizeof(VkSemaphore));
    uint64_t *values = scratch_copy(scratch, NULL, list.count * sizeof *values);
    bool changed = false;
    for (uint32_t i = 0; semaphores && values && i < list.count; i++) {
        if (*list.values && i < *list.value_count)
            values[i] = (*list.values)[i];
        changed |= replace(submission, &semaphores[i], &values[i]);
    }
    if (changed) {
        *list.semaphores = semaphores;
        *list.value_count = list.count;
        *list.values = values;
    }
    return changed;
}

/* Each semaphore is replaced where it stands, so stage masks and device indices still apply. */
static void replace_in_batch(Submission *submission, const void **chain, uint32_t wait_count,
                             const VkSemaphore **waits, uint32_t signal_count,
                             const VkSemaphore **signals)
{
    const VkTimelineSemaphoreSubmitInfo *old =
        chain_find_structure(*chain, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    VkTimelineSemaphoreSubmitInfo info = {.sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                          .pNext = *chain};
    if (old)
        info = *old;
    SemaphoreList wait_list = {wait_count, waits, &info.waitSemaphoreValueCount,
                               &info.pWaitSemaphoreValues};
    SemaphoreList signal_list = {signal_count, signals, &info.signalSemaphoreValueCount,
                                 &info.pSignalSemaphoreValues};
    bool changed = replace_list(submission, wait_list, submission_wait);
    changed |= replace_list(submission, signal_list, submission_signal);
    if (changed)
        pnext_replace(&submission->scratch, chain, old ? old : *chain,
                      scratch_copy(&submission->scratch, &info, sizeof info));
}

/* NULL if no semaphore can need replacing, or on failure. */
static void *copy_array(Submission *submission, const void *items, uint32_t count, size_t size)
{
    if (!count || !submission->device->semaphores.count)
        return NULL;
    return scratch_copy(&submission->scratch, items, count * size);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueSubmit(VkQueue queue, uint32_t count,
                                                   const VkSubmitInfo *batches, VkFence fence)
{
    Submission submission = {.device = device_of_queue(queue), .queue = queue};
    VkSubmitInfo *copies = copy_array(&submission, batches, count, sizeof *batches);
    for (uint32_t i = 0; copies && i < count; i++) {
        VkSubmitInfo *batch = &copies[i];
        replace_in_batch(&submission, &batch->pNext, batch->waitSemaphoreCount,
                         &batch->pWaitSemaphores, batch->signalSemaphoreCount,
                         &batch->pSignalSemaphores);
    }
    fence = submission_fence(&submission, fence);
    VkResult result = VK_SUCCESS;
    if (submission_ready(&submission))
        result = submission.device->chain.next.QueueSubmit(queue, count, copies ? copies : batches,
                                                           fence);
    return submission_end(&submission, result);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueBindSparse(VkQueue queue, uint32_t count,
                                                       const VkBindSparseInfo *batches,
                                                       VkFence fence)
{
    Submission submission = {.device = device_of_queue(queue), .queue = queue, .unordered = true};
    VkBindSparseInfo *copies = copy_array(&submission, batches, count, sizeof *batches);
    for (uint32_t i = 0; copies && i < count; i++) {
        VkBindSparseInfo *batch = &copies[i];
        replace_in_batch(&submission, &batch->pNext, batch->waitSemaphoreCount,
                         &batch->pWaitSemaphores, batch->signalSemaphoreCount,
                         &batch->pSignalSemaphores);
    }
    fence = submission_fence(&submission, fence);
    VkResult result = VK_SUCCESS;
    if (submission_ready(&submission))
        result = submission.device->chain.next.QueueBindSparse(queue, count,
                                                               copies ? copies : batches, fence);
    return submission_end(&submission, result);
}

static void replace_infos(Submission *submission, uint32_t count,
                          const VkSemaphoreSubmitInfo **infos, ReplaceSemaphore replace)
{
    VkSemaphoreSubmitInfo *copies = copy_array(submission, *infos, count, sizeof **infos);
    for (uint32_t i = 0; copies && i < count; i++)
        replace(submission, &copies[i].semaphore, &copies[i].value);
    *infos = copies;
}

static VkResult submit2(Device *device, PFN_vkQueueSubmit2 next, VkQueue queue, uint32_t count,
                        const VkSubmitInfo2 *batches, VkFence fence)
{
    Submission submission = {.device = device, .queue = queue};
    VkSubmitInfo2 *copies = copy_array(&submission, batches, count, sizeof *batches);
    for (uint32_t i = 0; copies && i < count; i++) {
        VkSubmitInfo2 *batch = &copies[i];
        replace_infos(&submission, batch->waitSemaphoreInfoCount, &batch->pWaitSemaphoreInfos,
                      submission_wait);
        replace_infos(&submission, batch->signalSemaphoreInfoCount, &batch->pSignalSemaphoreInfos,
                      submission_signal);
    }
    fence = submission_fence(&submission, fence);
    VkResult result = VK_SUCCESS;
    if (submission_ready(&submission))
        result = next(queue, count, copies ? copies : batches, fence);
    return submission_end(&submission, result);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueSubmit2(VkQueue queue, uint32_t count,
                                                    const VkSubmitInfo2 *batches, VkFence fence)
{
    Device *device = device_of_queue(queue);
    return submit2(device, device->chain.next.QueueSubmit2, queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL emulate_QueueSubmit2KHR(VkQueue queue, uint32_t count,
                                                       const VkSubmitInfo2 *batches, VkFence fence)
{
    Device *device = device_of_queue(queue);
    return submit2(device, device->chain.next.QueueSubmit2KHR, queue, count, batches, fence);
}
