#include "harness/work.hpp"

#include "harness/batches.hpp"

namespace harness
{

static constexpr uint64_t open_value = 1;

Gate::Gate(Gpu &gpu, uint32_t queue_index) : gpu_(gpu), semaphore_(gpu.timeline_semaphore())
{
    submit_batch(gpu, waits({{semaphore_, open_value}}), VK_NULL_HANDLE, queue_index);
}

void Gate::open()
{
    if (semaphore_ == VK_NULL_HANDLE)
        return;
    const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                        std::exchange(semaphore_, VK_NULL_HANDLE), open_value};
    gpu_.vk.SignalSemaphoreKHR(gpu_.device, &info);
}

Commands::Commands(Gpu &gpu, const std::function<void(VkCommandBuffer)> &record) : gpu_(gpu)
{
    const auto pool =
        structure<VkCommandPoolCreateInfo>(VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO);
    REQUIRE_CALL(gpu, vkCreateCommandPool, gpu.device, &pool, nullptr, &pool_);
    const VkCommandBufferAllocateInfo allocation = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                                    nullptr, pool_, VK_COMMAND_BUFFER_LEVEL_PRIMARY,
                                                    1};
    REQUIRE_CALL(gpu, vkAllocateCommandBuffers, gpu.device, &allocation, &buffer_);
    auto begin = structure<VkCommandBufferBeginInfo>(VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO);
    begin.flags = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;
    REQUIRE_CALL(gpu, vkBeginCommandBuffer, buffer_, &begin);
    record(buffer_);
    REQUIRE_CALL(gpu, vkEndCommandBuffer, buffer_);
}

Commands::~Commands()
{
    gpu_.vk.DeviceWaitIdle(gpu_.device);
    DEVICE_FUNCTION(gpu_, vkDestroyCommandPool)(gpu_.device, pool_, nullptr);
}

VkResult Commands::submit(VkFence fence)
{
    return submit_batch(gpu_, {{}, {}, buffer_}, fence);
}

} // namespace harness
