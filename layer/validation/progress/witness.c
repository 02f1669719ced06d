#include "progress/witness.h"

#include "state/batch.h"

#include <string.h>

/* How long the end of the device waits for a signal that follows work known to be done. */
static const uint64_t last_signal_timeout_ns = 100000000;
/* Well within the least maxTimelineSemaphoreValueDifference that a driver may have. */
static const uint64_t max_step = 1U << 29;

/* As a wait's stage, it holds up no command, and so orders nothing that the program did not. */
static const VkPipelineStageFlags no_stage = VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT;
static const VkStructureType timeline_info = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO;
static const VkSubmitInfo empty_batch = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO};
static const VkSubmitInfo2 empty_batch2 = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2};

static VkSemaphore semaphore_of(const Witness *witness)
{
    return HANDLE_FROM_BITS(VkSemaphore, LOAD(witness->semaphore));
}

/* Each call has two values: one for the end of its work, and one for its last batch, until which
 * the driver uses the semaphore. A call that is not split gives only the second. */
static uint64_t work_value(uint64_t serial)
{
    return 2 * serial - 1;
}

static uint64_t final_value(uint64_t serial)
{
    return 2 * serial;
}

static COLD bool create_semaphore(Witness *witness, const ChainDevice *device, uint64_t serial)
{
    const VkSemaphoreTypeCreateInfo type = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                            .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE,
                                            .initialValue = final_value(serial)};
    const VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
                                        .pNext = &type};
    VkSemaphore semaphore = VK_NULL_HANDLE;
    if (device->next.CreateSemaphore(device->handle, &info, NULL, &semaphore) != VK_SUCCESS)
        return false;
    STORE(witness->semaphore, HANDLE_BITS(semaphore));
    STORE(witness->submitted, serial);
    return true;
}

/* Where the witness goes in a call. */
typedef struct Placement {
    VkSemaphore semaphore;
    uint64_t serial;
    uint32_t count; /* of the call's batches; at least 1 */
    uint32_t last;  /* the index of the one that the witness joins or follows */
    bool is_apart;  /* it follows, in a batch of its own */
    /* That batch signals only the witness, and its own signals, and with them the fence, move to
     * one more batch. */
    bool splits;
    /* A value of the witness for that batch to wait for, since Mesa merges one that only signals.
     * It is the previous call's: holding the batch until this work ends would make lavapipe show
     * the fence before the program's timelines much more often than it does by itself. */
    uint64_t awaited;
} Placement;

/* Copies the call's batches, and returns the copy of `place->last`, or NULL. Room for the batches
 * that `out` adds follows it. */
static void *copy_batches(const void *batches, size_t size, const Placement *place,
                          WitnessedBatches *out)
{
    char *to = scratch_copy(&out->scratch, NULL, (uint64_t)out->count * size);
    if (!to)
        return NULL;
    const size_t head = place->last + 1;
    const size_t tail = place->count - head;
    memcpy(to, batches, head * size);
    if (tail > 0)
        memcpy(to + (out->count - tail) * size, (const char *)batches + head * size, tail * size);
    out->batches = to;
    return to + place->last * size;
}

static VkSemaphoreSubmitInfo witness_info(const Placement *place, uint64_t value,
                                          VkPipelineStageFlags2 stage)
{
    return (VkSemaphoreSubmitInfo){.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO,
                                   .semaphore = place->semaphore,
                                   .value = value,
                                   .stageMask = stage};
}

static bool add_to_submit2(const Placement *place, const VkSubmitInfo2 *batches,
                           WitnessedBatches *out)
{
    const VkSubmitInfo2 *last = &batches[place->last];
    const uint64_t count = last->signalSemaphoreInfoCount;
    if (count > 0 && !last->pSignalSemaphoreInfos)
        return false;
    VkSemaphoreSubmitInfo *infos = scratch_copy(&out->scratch, NULL, (count + 3) * sizeof *infos);
    VkSubmitInfo2 *copy = copy_batches(batches, sizeof *batches, place, out);
    if (!infos || !copy)
        return false;
    for (uint32_t i = 0; i < count; i++)
        infos[i] = last->pSignalSemaphoreInfos[i];
    infos[count] =
        witness_info(place, final_value(place->serial), VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT);

    if (place->splits) {
        infos[count + 1] =
            witness_info(place, work_value(place->serial), VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT);
        infos[count + 2] = witness_info(place, place->awaited, no_stage);
        copy->signalSemaphoreInfoCount = 1;
        copy->pSignalSemaphoreInfos = &infos[count + 1];
        *++copy = (VkSubmitInfo2){.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                                  .waitSemaphoreInfoCount = 1,
                                  .pWaitSemaphoreInfos = &infos[count + 2]};
    }
    copy->signalSemaphoreInfoCount = last->signalSemaphoreInfoCount + 1;
    copy->pSignalSemaphoreInfos = infos;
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

/* `timeline` is in the batch's chain. */
static void set_signals(VkSubmitInfo *batch, VkTimelineSemaphoreSubmitInfo *timeline,
                        uint32_t count, const VkSemaphore *semaphores, const uint64_t *values)
{
    batch->signalSemaphoreCount = timeline->signalSemaphoreValueCount = count;
    batch->pSignalSemaphores = semaphores;
    timeline->pSignalSemaphoreValues = values;
}

/* Has `batch` signal only the witness, with values[0], and the batch after it wait for values[1].
 * Each has its place in `timelines`. */
static void split(VkSubmitInfo *batch, VkTimelineSemaphoreSubmitInfo timelines[2],
                  const VkSemaphore *witness, const uint64_t values[2])
{
    set_signals(batch, timelines, 1, witness, &values[0]);
    timelines[1] = (VkTimelineSemaphoreSubmitInfo){
        .sType = timeline_info, .waitSemaphoreValueCount = 1, .pWaitSemaphoreValues = &values[1]};
    batch[1] = (VkSubmitInfo){.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                              .pNext = &timelines[1],
                              .waitSemaphoreCount = 1,
                              .pWaitSemaphores = witness,
                              .pWaitDstStageMask = &no_stage};
}

static bool add_to_submit(const Placement *place, const VkSubmitInfo *batches,
                          WitnessedBatches *out)
{
    const VkSubmitInfo *last = &batches[place->last];
    const SemaphoreList given = batch_at(COMMAND_SUBMIT, last, 0).signals;
    /* The witness can follow in a batch of its own, but not between the program's semaphores and
     * its fence: a reset that follows one of them could then overtake the fence's signal. */
    if (given.count != last->signalSemaphoreCount || (place->is_apart && given.count > 0))
        return false;
    const void *next = place->is_apart ? NULL : last->pNext;
    const VkTimelineSemaphoreSubmitInfo *old = chain_find_structure(next, timeline_info);
    const uint64_t count = (uint64_t)given.count + 1;

    Scratch *scratch = &out->scratch;
    uint64_t *values = scratch_copy(scratch, NULL, (count + 2) * sizeof *values);
    VkSemaphore *signals = scratch_copy(scratch, NULL, count * sizeof(VkSemaphore));
    VkTimelineSemaphoreSubmitInfo *timelines = scratch_copy(scratch, NULL, 2 * sizeof *old);
    VkSubmitInfo *copy = copy_batches(batches, sizeof *batches, place, out);
    if (!values || !signals || !timelines || !copy)
        return false;

    for (uint32_t i = 0; i < given.count; i++) {
        signals[i] = given.handles[i];
        values[i] = semaphore_list_value(&given, i);
    }
    signals[given.count] = place->semaphore;
    values[given.count] = final_value(place->serial);
    values[count] = work_value(place->serial);
    values[count + 1] = place->awaited;

    if (place->is_apart)
        *++copy = empty_batch;
    timelines[0] =
        old ? *old : (VkTimelineSemaphoreSubmitInfo){.sType = timeline_info, .pNext = next};
    scratch_replace(scratch, &copy->pNext, old ? old : next, timelines, NULL);
    if (place->splits)
        split(copy++, timelines++, &signals[given.count], &values[count]);
    set_signals(copy, timelines, given.count + 1, signals, values);
    return scratch->result == VK_SUCCESS;
}

static bool is_unchangeable(Command command, const void *batches, uint32_t index)
{
    return command == COMMAND_SUBMIT &&
           counts_signals(((const VkSubmitInfo *)batches)[index].pNext);
}

/* Fills in where the witness goes, and returns whether that is before the last batch's signals. */
static bool choose_place(const Device *device, Command command, const void *batches,
                         Placement *place)
{
    uint32_t last_used = place->count - 1;
    while (last_used > 0 && batch_is_empty(batch_at(command, batches, last_used)))
        last_used--;
    const bool is_barred = is_unchangeable(command, batches, last_used);
    place->last = is_barred ? place->count - 1 : last_used;
    place->is_apart = is_barred && is_unchangeable(command, batches, place->last);
    /* Vulkan orders a batch's semaphores before the fence, but lavapipe raises its timelines after.
     */
    place->splits = device->capabilities.is_software;
    return place->splits && place->last == last_used;
}

bool witness_add(Queue *queue, uint64_t serial, Command command, uint32_t count,
                 const void *batches, WitnessedBatches *out)
{
    Witness *witness = &queue->witness;
    if ((!semaphore_of(witness) &&
         !create_semaphore(witness, queue->device->own_calls, serial - 1)) ||
        serial - LOAD(witness->submitted) > max_step)
        return false;
    /* A call with no batch means the same as one with an empty batch. */
    if (count == 0)
        batches = command == COMMAND_SUBMIT ? (const void *)&empty_batch : &empty_batch2;
    Placement place = {.semaphore = semaphore_of(witness),
                       .serial = serial,
                       .count = count ? count : 1,
                       .awaited = final_value(LOAD(witness->submitted))};
    const bool leads = choose_place(queue->device, command, batches, &place);
    out->flags = OPERATION_WITNESSED | (leads ? OPERATION_WITNESS_LEADS : 0);
    out->count = place.count + place.is_apart + place.splits;
    out->scratch = (Scratch){.room = out->room, .room_words = COUNT_OF(out->room)};
    const bool is_added = command == COMMAND_SUBMIT ? add_to_submit(&place, batches, out)
                                                    : add_to_submit2(&place, batches, out);
    if (!is_added)
        scratch_free(&out->scratch);
    return is_added;
}

static VkResult wait_for_value(const Witness *witness, const ChainDevice *device, uint64_t value,
                               uint64_t timeout)
{
    VkSemaphore semaphore = semaphore_of(witness);
    const VkSemaphoreWaitInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                      .semaphoreCount = 1,
                                      .pSemaphores = &semaphore,
                                      .pValues = &value};
    return witness->wait(device->handle, &info, timeout);
}

VkResult witness_wait(const Witness *witness, const ChainDevice *device, uint64_t serial,
                      uint64_t timeout)
{
    return wait_for_value(witness, device, work_value(serial), timeout);
}

void witness_destroy(Witness *witness, const ChainDevice *device)
{
    /* One that is still in flight is the driver's to clean up, with the unfinished work. */
    if (semaphore_of(witness) &&
        wait_for_value(witness, device, final_value(LOAD(witness->submitted)),
                       last_signal_timeout_ns) != VK_TIMEOUT)
        device->next.DestroySemaphore(device->handle, semaphore_of(witness), NULL);
}
