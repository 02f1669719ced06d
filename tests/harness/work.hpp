/* Work for a queue. Declare these after their Gpu, so that they end before it. */
#pragma once

#include "harness/gpu.hpp"

namespace harness
{

/* Keeps everything that is submitted to a queue from now on pending, until open() or the end of
 * the scope. It submits a wait for a timeline semaphore, and signals nothing on the queue. */
class Gate
{
public:
    explicit Gate(Gpu &gpu, uint32_t queue_index = 0);
    ~Gate() { open(); }
    Gate(const Gate &) = delete;
    Gate &operator=(const Gate &) = delete;

    void open();

private:
    Gpu &gpu_;
    VkSemaphore semaphore_;
};

/* One command buffer, which `record` fills in and which may be submitted many times over. At its
 * end it waits for the device to be idle, so a Gate must be declared after it. */
class Commands
{
public:
    Commands(Gpu &gpu, const std::function<void(VkCommandBuffer)> &record);
    ~Commands();
    Commands(const Commands &) = delete;
    Commands &operator=(const Commands &) = delete;

    VkResult submit(VkFence fence);
    VkCommandBuffer buffer() const { return buffer_; }

private:
    Gpu &gpu_;
    VkCommandPool pool_ = VK_NULL_HANDLE;
    VkCommandBuffer buffer_ = VK_NULL_HANDLE;
};

/* A compute shader that adds one to a counter in host-visible memory each time it is submitted. It
 * needs a real driver, and ends as Commands does. */
class ComputeWork
{
public:
    explicit ComputeWork(Gpu &gpu);
    ~ComputeWork();
    ComputeWork(const ComputeWork &) = delete;
    ComputeWork &operator=(const ComputeWork &) = delete;

    VkResult submit(VkFence fence) { return commands_->submit(fence); }
    VkCommandBuffer commands() const { return commands_->buffer(); }
    /* How many submissions have run. */
    uint32_t runs() const { return *counter_; }

private:
    void create_counter();
    void create_descriptor_set();
    void create_pipeline();
    void record(VkCommandBuffer commands);

    Gpu &gpu_;
    VkBuffer buffer_ = VK_NULL_HANDLE;
    VkDeviceMemory memory_ = VK_NULL_HANDLE;
    uint32_t *counter_ = nullptr;
    VkDescriptorSetLayout set_layout_ = VK_NULL_HANDLE;
    VkDescriptorPool pool_ = VK_NULL_HANDLE;
    VkDescriptorSet set_ = VK_NULL_HANDLE;
    VkPipelineLayout layout_ = VK_NULL_HANDLE;
    VkPipeline pipeline_ = VK_NULL_HANDLE;
    std::optional<Commands> commands_;
};

} // namespace harness
