#include "harness/swapchain.hpp"

#include "harness/work.hpp"

namespace harness
{

Swapchain::Swapchain(Gpu &gpu) : gpu_(gpu), window_(*gpu.instance)
{
    VkPhysicalDevice physical = gpu.instance->physical_device;
    VkSurfaceCapabilitiesKHR limits;
    require(gpu.vk.GetPhysicalDeviceSurfaceCapabilitiesKHR(physical, window_.surface, &limits),
            "vkGetPhysicalDeviceSurfaceCapabilitiesKHR");

    auto info = structure<VkSwapchainCreateInfoKHR>(VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR);
    info.surface = window_.surface;
    info.minImageCount = limits.minImageCount + 2;
    info.imageFormat = VK_FORMAT_B8G8R8A8_UNORM;
    info.imageExtent = limits.currentExtent;
    info.imageArrayLayers = 1;
    info.imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    info.preTransform = limits.currentTransform;
    info.compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
    info.presentMode = VK_PRESENT_MODE_FIFO_KHR;
    REQUIRE_CALL(gpu, vkCreateSwapchainKHR, gpu.device, &info, nullptr, &handle);

    uint32_t count = 0;
    REQUIRE_CALL(gpu, vkGetSwapchainImagesKHR, gpu.device, handle, &count, nullptr);
    images_.resize(count);
    REQUIRE_CALL(gpu, vkGetSwapchainImagesKHR, gpu.device, handle, &count, images_.data());
}

Swapchain::~Swapchain()
{
    gpu_.vk.DeviceWaitIdle(gpu_.device);
    gpu_.vk.DestroySwapchainKHR(gpu_.device, handle, nullptr);
}

VkResult Swapchain::acquire(VkFence fence, uint64_t timeout)
{
    return gpu_.vk.AcquireNextImageKHR(gpu_.device, handle, timeout, VK_NULL_HANDLE, fence,
                                       &image_index);
}

VkResult Swapchain::acquire2(VkFence fence, uint64_t timeout)
{
    auto info = structure<VkAcquireNextImageInfoKHR>(VK_STRUCTURE_TYPE_ACQUIRE_NEXT_IMAGE_INFO_KHR);
    info.swapchain = handle;
    info.timeout = timeout;
    info.fence = fence;
    info.deviceMask = 1;
    return gpu_.vk.AcquireNextImage2KHR(gpu_.device, &info, &image_index);
}

static void make_presentable(Gpu &gpu, VkImage image)
{
    auto change = structure<VkImageMemoryBarrier>(VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER);
    change.newLayout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR;
    change.image = image;
    change.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    const auto barrier = DEVICE_FUNCTION(gpu, vkCmdPipelineBarrier);
    Commands commands(gpu, [&](VkCommandBuffer buffer) {
        barrier(buffer, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0,
                0, nullptr, 0, nullptr, 1, &change);
    });
    commands.submit(VK_NULL_HANDLE);
}

VkResult Swapchain::present(const void *next)
{
    make_presentable(gpu_, images_.at(image_index));
    auto info = structure<VkPresentInfoKHR>(VK_STRUCTURE_TYPE_PRESENT_INFO_KHR);
    info.pNext = next;
    info.swapchainCount = 1;
    info.pSwapchains = &handle;
    info.pImageIndices = &image_index;
    return gpu_.vk.QueuePresentKHR(gpu_.queues[0], &info);
}

} // namespace harness
