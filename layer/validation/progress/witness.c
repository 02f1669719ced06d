#include "progress/witness.h"

#include "chain/structures.h"
#include "state/batch.h"

#include <stdlib.h>
#include <string.h>

/* How long the end of the device waits for a signal that follows work known to be done. */
static const uint64_t last_signal_timeout_ns = 100000000;
/* Well within the least maxTimelineSemaphoreValueDifference that a driver may have. */
static const uint64_t max_step = 1U << 30;

static VkSemaphore semaphore_of(const Witness *witness)
{
    return HANDLE_FROM_BITS(VkSemaphore, LOAD(witness->semaphore));
}

static COLD bool create_semaphore(Witness *witness, const ChainDevice *device, uint64_t value)
{
    const VkSemaphoreTypeCreateInfo type = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                            .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE,
                                            .initialValue = value};
    const VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
                                        .pNext = &type};
    VkSemaphore semaphore = VK_NULL_HANDLE;
    if (device->next.CreateSemaphore(device->handle, &info, NULL, &semaphore) != VK_SUCCESS)
        return false;
    STORE(witness->semaphore, HANDLE_BITS(semaphore));
    STORE(witness->submitted, value);
    return true;
}

static void *reserve(WitnessedBatches *out, uint64_t size)
{
    if (size <= sizeof out->storage)
        return out->storage;
    out->allocated = size < SIZE_MAX ? malloc((size_t)size) : NULL;
    return out->allocated;
}

static bool add_to_submit2(VkSemaphore semaphore, uint64_t value, const VkSubmitInfo2 *batches,
                           WitnessedBatches *out)
{
    const VkSubmitInfo2 *last = &batches[out->count - 1];
    const uint64_t count = last->signalSemaphoreInfoCount;
    if (count > 0 && !last->pSignalSemaphoreInfos)
        return false;
    VkSemaphoreSubmitInfo *signals =
        reserve(out, (count + 1) * sizeof *signals + (uint64_t)out->count * sizeof *batches);
    if (!signals)
        return false;
    for (uint32_t i = 0; i < count; i++)
        signals[i] = last->pSignalSemaphoreInfos[i];
    signals[count] = (VkSemaphoreSubmitInfo){.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO,
                                             .semaphore = semaphore,
                                             .value = value,
                                             .stageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    VkSubmitInfo2 *copies = memcpy(&signals[count + 1], batches, out->count * sizeof *batches);
    copies[out->count - 1].signalSemaphoreInfoCount++;
    copies[out->count - 1].pSignalSemaphoreInfos = signals;
    out->batches = copies;
    return true;
}

/* These have an array that must be as long as the batch's signals, and so may a structure that is
 * newer than the layer. */
static bool counts_signals(const VkBaseInStructure *next)
{
    for (int i = 0; next; i++, next = next->pNext) {
        if (next->sType == VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO ||
            next->sType == VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR ||
            structure_size(next->sType) == 0 || i == CHAIN_MAX_STRUCTURES)
            return true;
    }
    return false;
}

static bool add_to_submit(VkSemaphore semaphore, uint64_t value, const VkSubmitInfo *batches,
                          WitnessedBatches *out)
{
    const VkSubmitInfo *last = &batches[out->count - 1];
    const SemaphoreList given = batch_at(COMMAND_SUBMIT, last, 0).signals;
    if (given.count != last->signalSemaphoreCount || counts_signals(last->pNext))
        return false;
    const VkTimelineSemaphoreSubmitInfo *old =
        chain_find_structure(last->pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    const size_t chain_size = old ? structures_copy_size(last->pNext, old) : 0;
    const uint64_t count = (uint64_t)given.count + 1;

    /* What holds 64-bit members comes first, and the rest needs only a pointer's alignment. */
    uint64_t *values = reserve(out, count * (sizeof *values + sizeof(VkSemaphore)) + chain_size +
                                        sizeof *old + (uint64_t)out->count * sizeof *batches);
    if (!values)
        return false;
    VkSemaphore *signals = (VkSemaphore *)&values[count];
    void *chain = &signals[count];
    VkTimelineSemaphoreSubmitInfo *timeline = (void *)((char *)chain + chain_size);
    VkSubmitInfo *copies = memcpy(timeline + 1, batches, out->count * sizeof *batches);

    for (uint32_t i = 0; i < given.count; i++) {
        signals[i] = given.handles[i];
        values[i] = semaphore_list_value(&given, i);
    }
    signals[given.count] = semaphore;
    values[given.count] = value;
    *timeline =
        old ? *old
            : (VkTimelineSemaphoreSubmitInfo){
                  .sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, .pNext = last->pNext};
    timeline->signalSemaphoreValueCount = given.count + 1;
    timeline->pSignalSemaphoreValues = values;

    VkSubmitInfo *copy = &copies[out->count - 1];
    structures_copy(&copy->pNext, old ? old : last->pNext, timeline, chain);
    copy->signalSemaphoreCount = given.count + 1;
    copy->pSignalSemaphores = signals;
    out->batches = copies;
    return true;
}

bool witness_add(Witness *witness, const ChainDevice *device, uint64_t serial, Command command,
                 uint32_t count, const void *batches, WitnessedBatches *out)
{
    /* A call with no batch means the same as one with an empty batch. */
    static const VkSubmitInfo empty = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO};
    static const VkSubmitInfo2 empty2 = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2};
    if ((!semaphore_of(witness) && !create_semaphore(witness, device, serial - 1)) ||
        serial - LOAD(witness->submitted) > max_step)
        return false;
    out->count = count ? count : 1;
    out->allocated = NULL;
    return command == COMMAND_SUBMIT
               ? add_to_submit(semaphore_of(witness), serial, count ? batches : &empty, out)
               : add_to_submit2(semaphore_of(witness), serial, count ? batches : &empty2, out);
}

VkResult witness_wait(const Witness *witness, const ChainDevice *device, uint64_t serial,
                      uint64_t timeout)
{
    VkSemaphore semaphore = semaphore_of(witness);
    const VkSemaphoreWaitInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                      .semaphoreCount = 1,
                                      .pSemaphores = &semaphore,
                                      .pValues = &serial};
    return witness->wait(device->handle, &info, timeout);
}

void witness_destroy(Witness *witness, const ChainDevice *device)
{
    /* One that is still in flight is the driver's to clean up, with the unfinished work. */
    if (semaphore_of(witness) && witness_wait(witness, device, LOAD(witness->submitted),
                                              last_signal_timeout_ns) != VK_TIMEOUT)
        device->next.DestroySemaphore(device->handle, semaphore_of(witness), NULL);
}
