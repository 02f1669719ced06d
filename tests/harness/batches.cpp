#include "harness/batches.hpp"

#include <list>

namespace harness
{
namespace
{

struct Arrays {
    explicit Arrays(const Points &points)
    {
        for (const Point &point : points) {
            handles.push_back(point.semaphore);
            values.push_back(point.value);
            stages.push_back(VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
            infos.push_back({VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, point.semaphore,
                             point.value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0});
            has_values |= point.value != 0;
        }
        count = static_cast<uint32_t>(points.size());
    }
    uint32_t count = 0;
    bool has_values = false;
    std::vector<VkSemaphore> handles;
    std::vector<uint64_t> values;
    std::vector<VkPipelineStageFlags> stages;
    std::vector<VkSemaphoreSubmitInfo> infos;
};

/* Keeps what the batches point to. */
class Submission
{
public:
    void add(const Batch &batch)
    {
        const Arrays &in = arrays_.emplace_back(batch.waits);
        const Arrays &out = arrays_.emplace_back(batch.signals);
        values_.push_back({VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, in.count,
                           in.values.data(), out.count, out.values.data()});
        buffers_.push_back(
            {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, batch.commands, 0});
        const void *next = in.has_values || out.has_values ? &values_.back() : nullptr;
        const uint32_t buffers = batch.commands ? 1 : 0;
        submits.push_back({VK_STRUCTURE_TYPE_SUBMIT_INFO, next, in.count, in.handles.data(),
                           in.stages.data(), buffers, &batch.commands, out.count,
                           out.handles.data()});
        submits2.push_back({VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, in.count, in.infos.data(),
                            buffers, &buffers_.back(), out.count, out.infos.data()});
        bindings.push_back({VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, next, in.count, in.handles.data(),
                            0, nullptr, 0, nullptr, 0, nullptr, out.count, out.handles.data()});
    }

    std::vector<VkSubmitInfo> submits;
    std::vector<VkSubmitInfo2> submits2;
    std::vector<VkBindSparseInfo> bindings;

private:
    std::list<Arrays> arrays_;
    std::list<VkTimelineSemaphoreSubmitInfo> values_;
    std::list<VkCommandBufferSubmitInfo> buffers_;
};

} // namespace

VkResult enqueue(Gpu &gpu, const std::vector<Batch> &batches, VkFence fence, uint32_t queue,
                 Via via)
{
    Submission call;
    for (const Batch &batch : batches)
        call.add(batch);
    const auto count = static_cast<uint32_t>(batches.size());
    if (via == Via::submit)
        return gpu.vk.QueueSubmit(gpu.queues[queue], count, call.submits.data(), fence);
    if (via == Via::submit2)
        return gpu.vk.QueueSubmit2KHR(gpu.queues[queue], count, call.submits2.data(), fence);
    if (via == Via::submit2_core)
        return gpu.vk.QueueSubmit2(gpu.queues[queue], count, call.submits2.data(), fence);
    return gpu.vk.QueueBindSparse(gpu.queues[queue], count, call.bindings.data(), fence);
}

VkResult wait_semaphores(Gpu &gpu, const Points &points, uint64_t timeout,
                         VkSemaphoreWaitFlags flags)
{
    const Arrays arrays(points);
    const VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                      nullptr,
                                      flags,
                                      arrays.count,
                                      arrays.handles.data(),
                                      arrays.values.data()};
    return gpu.vk.WaitSemaphoresKHR(gpu.device, &info, timeout);
}

VkResult submit_batch(Gpu &gpu, const Batch &batch, VkFence fence, uint32_t queue)
{
    Submission call;
    call.add(batch);
    return gpu.submit(call.submits[0], fence, queue);
}

uint64_t counter_value(Gpu &gpu, VkSemaphore timeline)
{
    uint64_t value = 0;
    EXPECT_EQ(DEVICE_FUNCTION(gpu, vkGetSemaphoreCounterValueKHR)(gpu.device, timeline, &value),
              VK_SUCCESS);
    return value;
}

void wait_all(Gpu &gpu, const Points &points)
{
    EXPECT_EQ(wait_semaphores(gpu, points, long_timeout), VK_SUCCESS);
}

void wait_any(Gpu &gpu, const Points &points)
{
    EXPECT_EQ(wait_semaphores(gpu, points, long_timeout, VK_SEMAPHORE_WAIT_ANY_BIT), VK_SUCCESS);
}

void signal_from_host(Gpu &gpu, Point point)
{
    const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                        point.semaphore, point.value};
    EXPECT_EQ(gpu.vk.SignalSemaphoreKHR(gpu.device, &info), VK_SUCCESS);
}

} // namespace harness
