/* Frames as real programs submit them. Each waits for the binary semaphore that the one before
 * signaled, and signals the next one and a timeline. Inline, so that the loop itself costs little.
 */
#pragma once

#include "session.h"

class SemaphoreFrames
{
public:
    /* The frames go round `binary_count` semaphores, which must be at least 2. */
    explicit SemaphoreFrames(Session &parent, size_t binary_count = 2) : session(parent)
    {
        while (binaries.size() < binary_count)
            binaries.push_back(session.semaphore());
        batch.signalSemaphoreCount = 1;
        batch.pSignalSemaphores = binaries.data();
        check(session.vkQueueSubmit(session.queues[0], 1, &batch, VK_NULL_HANDLE));

        timeline_info.signalSemaphoreValueCount = batch.signalSemaphoreCount = 2;
        timeline_info.pSignalSemaphoreValues = values;
        batch.pNext = &timeline_info;
        batch.pSignalSemaphores = signals;
        batch.waitSemaphoreCount = 1;
        batch.pWaitDstStageMask = &stage;
    }
    SemaphoreFrames(const SemaphoreFrames &) = delete;
    SemaphoreFrames &operator=(const SemaphoreFrames &) = delete;

    /* Returns the timeline value that the frame signals: 1, then 2, and so on. */
    uint64_t submit(VkFence fence)
    {
        batch.pWaitSemaphores = &binaries[signaled];
        if (++signaled == binaries.size())
            signaled = 0;
        signals[0] = binaries[signaled];
        values[1]++;
        check(session.vkQueueSubmit(session.queues[0], 1, &batch, fence));
        return values[1];
    }

    void wait_for_timeline_and_reset(uint64_t value, VkFence fence) const
    {
        const VkSemaphoreWaitInfo info = {
            VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &signals[1], &value};
        check(session.vkWaitSemaphoresKHR(session.device, &info, UINT64_MAX));
        check(session.vkResetFences(session.device, 1, &fence));
    }

    Session &session;

private:
    std::vector<VkSemaphore> binaries;
    size_t signaled = 0;
    VkSemaphore signals[2] = {VK_NULL_HANDLE, session.semaphore(VK_SEMAPHORE_TYPE_TIMELINE)};
    uint64_t values[2] = {};
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    VkTimelineSemaphoreSubmitInfo timeline_info =
        structure<VkTimelineSemaphoreSubmitInfo>(VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    VkSubmitInfo batch = structure<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
};

/* One submit signals `signaled`; then comes `pass_on`; then another submit waits for `awaited`. */
template <class PassOn>
void run_two_submits(benchmark::State &state, Session &on, VkSemaphore signaled,
                     VkSemaphore awaited, PassOn pass_on)
{
    VkFence fence = on.fence();
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    auto first = structure<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO), second = first;
    first.signalSemaphoreCount = second.waitSemaphoreCount = 1;
    first.pSignalSemaphores = &signaled;
    second.pWaitSemaphores = &awaited;
    second.pWaitDstStageMask = &stage;
    for ([[maybe_unused]] auto iteration : state) {
        check(on.vkQueueSubmit(on.queues[0], 1, &first, VK_NULL_HANDLE));
        pass_on();
        check(on.vkQueueSubmit(on.queues[0], 1, &second, fence));
        on.wait_and_reset(&fence);
    }
}

inline void run_semaphore_handovers(benchmark::State &state, Session &on)
{
    constexpr auto type = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
    VkDevice device = on.device;
    DEVICE_CALL(vkGetSemaphoreFdKHR);
    DEVICE_CALL(vkImportSemaphoreFdKHR);
    const VkSemaphoreGetFdInfoKHR from = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr,
                                          on.semaphore(VK_SEMAPHORE_TYPE_BINARY, type), type};
    VkImportSemaphoreFdInfoKHR into = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
                                       nullptr,
                                       on.semaphore(),
                                       VK_SEMAPHORE_IMPORT_TEMPORARY_BIT,
                                       type,
                                       -1};
    run_two_submits(state, on, from.semaphore, into.semaphore, [&] {
        check(vkGetSemaphoreFdKHR(device, &from, &into.fd));
        check(vkImportSemaphoreFdKHR(device, &into));
    });
}
