/* A frame loop on lavapipe: two frames in flight, each recorded anew. */
#include "session.h"

namespace
{

constexpr VkDeviceSize buffer_size = 65536, fills_per_frame = 16;

class Frame
{
public:
    explicit Frame(Session &parent) : session(parent)
    {
        auto buffer_info = structure<VkBufferCreateInfo>(VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO);
        buffer_info.size = buffer_size;
        buffer_info.usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT;
        check(vkCreateBuffer(device, &buffer_info, nullptr, &buffer));
        VkMemoryRequirements needs;
        vkGetBufferMemoryRequirements(device, buffer, &needs);
        const VkMemoryAllocateInfo memory_info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr,
                                                  needs.size, 0};
        check(vkAllocateMemory(device, &memory_info, nullptr, &memory));
        check(vkBindBufferMemory(device, buffer, memory, 0));

        const auto pool_info =
            structure<VkCommandPoolCreateInfo>(VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO);
        check(vkCreateCommandPool(device, &pool_info, nullptr, &pool));
        const VkCommandBufferAllocateInfo commands_info = {
            VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
            VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
        check(vkAllocateCommandBuffers(device, &commands_info, &commands));
    }

    ~Frame()
    {
        session.wait_and_reset(&fence);
        vkDestroyCommandPool(device, pool, nullptr);
        vkDestroyBuffer(device, buffer, nullptr);
        vkFreeMemory(device, memory, nullptr);
    }

    void draw()
    {
        session.wait_and_reset(&fence);
        check(vkResetCommandPool(device, pool, 0));
        const auto begin =
            structure<VkCommandBufferBeginInfo>(VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO);
        check(vkBeginCommandBuffer(commands, &begin));
        constexpr VkDeviceSize part = buffer_size / fills_per_frame;
        for (uint32_t i = 0; i < fills_per_frame; i++)
            vkCmdFillBuffer(commands, buffer, i * part, part, i);
        check(vkEndCommandBuffer(commands));

        auto batch = structure<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
        batch.commandBufferCount = 1;
        batch.pCommandBuffers = &commands;
        check(session.vkQueueSubmit(session.queues[0], 1, &batch, fence));
    }

private:
    Session &session;
    VkDevice device = session.device;
    VkFence fence = session.fence(0, VK_FENCE_CREATE_SIGNALED_BIT);
    VkBuffer buffer = VK_NULL_HANDLE;
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkCommandPool pool = VK_NULL_HANDLE;
    VkCommandBuffer commands = VK_NULL_HANDLE;
};

void frame(benchmark::State &state)
{
    static auto *const session = new Session(Session::lavapipe);
    Frame frames[] = {Frame(*session), Frame(*session)};
    size_t number = 0;
    for ([[maybe_unused]] auto iteration : state)
        frames[number++ % 2].draw();
}

} // namespace

TIMED("lavapipe", frame);
