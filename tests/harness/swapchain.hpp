/* Swapchains. Declare them after their Gpu, so that they end before it. */
#pragma once

#include "harness/gpu.hpp"
#include "harness/window.hpp"

namespace harness
{

/* vkAcquireNextImageKHR, vkAcquireNextImage2KHR and vkQueuePresentKHR. None of these fails the
 * test. `next` goes into the pNext chain. */
VkResult acquire_image(Gpu &gpu, VkSwapchainKHR swapchain, VkSemaphore semaphore, VkFence fence,
                       uint64_t timeout = long_timeout, uint32_t *image = nullptr);
VkResult acquire_image2(Gpu &gpu, VkSwapchainKHR swapchain, VkSemaphore semaphore, VkFence fence,
                        uint64_t timeout = long_timeout, uint32_t *image = nullptr);
VkResult present_image(Gpu &gpu, VkSwapchainKHR swapchain, uint32_t image,
                       const std::vector<VkSemaphore> &waits = {}, const void *next = nullptr,
                       uint32_t queue = 0);

/* One with no window, for a Gpu that has VK_EXT_headless_surface. Its end waits for nothing. */
class HeadlessSwapchain
{
public:
    HeadlessSwapchain(Gpu &gpu, uint32_t image_count);
    ~HeadlessSwapchain();
    HeadlessSwapchain(const HeadlessSwapchain &) = delete;
    HeadlessSwapchain &operator=(const HeadlessSwapchain &) = delete;

    /* As a program does when its window changes size. */
    void replace(uint32_t image_count);

    VkSwapchainKHR handle = VK_NULL_HANDLE;

private:
    Gpu &gpu_;
    VkSurfaceKHR surface_ = VK_NULL_HANDLE;
};

/* One in a real window, for a Gpu made with Options().with_swapchain(). */
class Swapchain
{
public:
    explicit Swapchain(Gpu &gpu);
    ~Swapchain();
    Swapchain(const Swapchain &) = delete;
    Swapchain &operator=(const Swapchain &) = delete;

    /* vkAcquireNextImageKHR and vkAcquireNextImage2KHR. Three images may be held at once. */
    VkResult acquire(VkFence fence, VkSemaphore semaphore = VK_NULL_HANDLE);
    VkResult acquire2(VkFence fence);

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
