/* A real swapchain, for a Gpu made with Options().with_swapchain(). */
#pragma once

#include "harness/gpu.hpp"
#include "harness/window.hpp"

namespace harness
{

class Swapchain
{
public:
    explicit Swapchain(Gpu &gpu);
    ~Swapchain();
    Swapchain(const Swapchain &) = delete;
    Swapchain &operator=(const Swapchain &) = delete;

    /* vkAcquireNextImageKHR and vkAcquireNextImage2KHR. Three images may be held at once. */
    VkResult acquire(VkFence fence, uint64_t timeout = long_timeout);
    VkResult acquire2(VkFence fence, uint64_t timeout = long_timeout);

    /* Presents the image acquired last, whose fence the caller has waited for. To change the
     * image's layout first, it waits for the device to be idle. `next` goes into the pNext chain.
     */
    VkResult present(const void *next = nullptr);

    VkSwapchainKHR handle = VK_NULL_HANDLE;
    uint32_t image_index = 0;

private:
    Gpu &gpu_;
    Window window_;
    std::vector<VkImage> images_;
};

} // namespace harness
