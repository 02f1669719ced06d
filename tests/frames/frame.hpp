/* A frame of real drawing, for a real driver. */
#pragma once

#include "harness/work.hpp"

namespace harness
{

/* One render pass, which blends that many triangles over the whole of a 256 by 256 image. It ends
 * as Commands does. */
class Frame
{
public:
    Frame(Gpu &gpu, uint32_t triangles);
    ~Frame();
    Frame(const Frame &) = delete;
    Frame &operator=(const Frame &) = delete;

    VkCommandBuffer commands() const { return commands_->buffer(); }

private:
    void create_image();
    void create_pass();
    void create_pipeline();
    void record(VkCommandBuffer commands, uint32_t triangles);

    Gpu &gpu_;
    VkImage image_ = VK_NULL_HANDLE;
    VkDeviceMemory memory_ = VK_NULL_HANDLE;
    VkImageView view_ = VK_NULL_HANDLE;
    VkRenderPass pass_ = VK_NULL_HANDLE;
    VkFramebuffer framebuffer_ = VK_NULL_HANDLE;
    VkPipelineLayout layout_ = VK_NULL_HANDLE;
    VkPipeline pipeline_ = VK_NULL_HANDLE;
    std::optional<Commands> commands_;
};

} // namespace harness
