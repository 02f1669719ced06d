/* The commands that queue work or wait for it: submissions and idling. */
#include "state.h"

namespace scripted
{
namespace
{

/* A batch of any of the three kinds. */
struct Batch {
    struct Use {
        Semaphore *semaphore;
        uint64_t value;
    };
    std::vector<Use> waits, signals;
};

std::vector<Batch::Use> uses_of(Call &call, uint32_t count, const VkSemaphore *handles,
                                uint32_t value_count, const uint64_t *values)
{
    std::vector<Batch::Use> uses;
    bool has_timeline = false;
    for (uint32_t i = 0; i < count; i++) {
        Semaphore *semaphore = call.semaphore(handles[i]);
        has_timeline |= semaphore && semaphore->timeline;
        uses.push_back({semaphore, values && i < value_count ? values[i] : 0});
    }
    expect(!has_timeline || (values && value_count == count),
           "the timeline values do not match the semaphores in number");
    return uses;
}

std::vector<Batch::Use> uses_of(Call &call, uint32_t count, const VkSemaphoreSubmitInfo *infos)
{
    std::vector<Batch::Use> uses(count);
    for (uint32_t i = 0; i < count; i++)
        uses[i] = {call.semaphore(infos[i].semaphore), infos[i].value};
    return uses;
}

void check_device_indices(const VkBindSparseInfo &) {}

void check_device_indices(const VkSubmitInfo &info)
{
    const auto *group = icd::find_structure<VkDeviceGroupSubmitInfo>(
        info.pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO);
    if (!group)
        return;
    const bool counts_match = group->waitSemaphoreCount == info.waitSemaphoreCount &&
                              group->commandBufferCount == info.commandBufferCount &&
                              group->signalSemaphoreCount == info.signalSemaphoreCount;
    expect(counts_match, "the device indices do not match the batch in number");
    for (uint32_t i = 0; i < group->signalSemaphoreCount; i++)
        expect(group->pSignalSemaphoreDeviceIndices[i] == 0, "the group has only one device");
}

/* Takes a VkSubmitInfo or a VkBindSparseInfo. */
template <class Info> Batch batch_of(Call &call, const Info &info)
{
    VkTimelineSemaphoreSubmitInfo values{};
    if (const auto *given = icd::find_structure<VkTimelineSemaphoreSubmitInfo>(
            info.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO))
        values = *given;
    expect(!icd::has_duplicates(info.pNext), "a batch has one structure twice");
    check_device_indices(info);
    return {uses_of(call, info.waitSemaphoreCount, info.pWaitSemaphores,
                    values.waitSemaphoreValueCount, values.pWaitSemaphoreValues),
            uses_of(call, info.signalSemaphoreCount, info.pSignalSemaphores,
                    values.signalSemaphoreValueCount, values.pSignalSemaphoreValues)};
}

Batch batch_of(Call &call, const VkSubmitInfo2 &info)
{
    return {uses_of(call, info.waitSemaphoreInfoCount, info.pWaitSemaphoreInfos),
            uses_of(call, info.signalSemaphoreInfoCount, info.pSignalSemaphoreInfos)};
}

Operation operation_of(const Batch &batch)
{
    Operation operation;
    for (const Batch::Use &wait : batch.waits)
        operation.waits.push_back(wait.semaphore->next_wait(wait.value));
    for (const Batch::Use &signal : batch.signals)
        operation.signals.push_back(signal.semaphore->next_signal(signal.value));
    return operation;
}

Submission summary_of(const std::vector<Batch> &batches, VkFence fence)
{
    Submission summary;
    summary.fence = fence;
    for (const Batch &batch : batches) {
        summary.batches++;
        summary.signals_of_last_batch = static_cast<uint32_t>(batch.signals.size());
        summary.waits_of_last_batch = static_cast<uint32_t>(batch.waits.size());
        summary.last_awaited_value = batch.waits.empty() ? 0 : batch.waits.back().value;
        summary.signals += summary.signals_of_last_batch;
    }
    return summary;
}

template <class Info>
VkResult enqueue(const char *command, VkQueue queue, uint32_t count, const Info *infos,
                 VkFence handle)
{
    Call call(command, from(queue)->device);
    Fence *fence = handle ? call.fence(handle) : nullptr;
    std::vector<Batch> batches(count);
    for (uint32_t i = 0; i < count; i++)
        batches[i] = batch_of(call, infos[i]);
    state().counts.last_submission = summary_of(batches, handle);
    if (call.failed_or_lost())
        return call.result;
    for (const Batch &batch : batches)
        from(queue)->work.push(operation_of(batch));
    if (fence)
        fence->signal_on(from(queue)->work);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL submit(VkQueue queue, uint32_t count, const VkSubmitInfo *batches,
                                      VkFence fence)
{
    return enqueue("vkQueueSubmit", queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL submit2(VkQueue queue, uint32_t count, const VkSubmitInfo2 *batches,
                                       VkFence fence)
{
    return enqueue("vkQueueSubmit2", queue, count, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL bind_sparse(VkQueue queue, uint32_t count,
                                           const VkBindSparseInfo *batches, VkFence fence)
{
    return enqueue("vkQueueBindSparse", queue, count, batches, fence);
}

bool drain(Queue &queue)
{
    queue.work.complete();
    queue.presents.complete();
    return queue.work.empty() && queue.presents.empty();
}

VKAPI_ATTR VkResult VKAPI_CALL queue_idle(VkQueue queue)
{
    return Call("vkQueueWaitIdle", from(queue)->device).wait(UINT64_MAX, [&](bool) {
        return drain(*from(queue));
    });
}

VKAPI_ATTR VkResult VKAPI_CALL device_idle(VkDevice device)
{
    auto &queues = from(device)->queues;
    return Call("vkDeviceWaitIdle", from(device)).wait(UINT64_MAX, [&](bool) {
        return std::all_of(std::begin(queues), std::end(queues), drain);
    });
}

} // namespace

icd::Commands queue_commands()
{
    return {
        ICD_COMMAND(vkQueueSubmit, submit),          ICD_COMMAND(vkQueueSubmit2, submit2),
        ICD_COMMAND(vkQueueBindSparse, bind_sparse), ICD_COMMAND(vkQueueWaitIdle, queue_idle),
        ICD_COMMAND(vkDeviceWaitIdle, device_idle),
    };
}

} // namespace scripted
