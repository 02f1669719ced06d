#include "harness/swapchain.hpp"

#include "harness/work.hpp"

namespace harness
{

VkResult acquire_image(Gpu &gpu, VkSwapchainKHR swapchain, VkSemaphore semaphore, VkFence fence,
                       uint64_t timeout, uint32_t *image)
{
    uint32_t unwanted = 0;
    return gpu.vk.AcquireNextImageKHR(gpu.device, swapchain, timeout, semaphore, fence,
                                      image ? image : &unwanted);
}

VkResult acquire_image2(Gpu &gpu, VkSwapchainKHR swapchain, VkSemaphore semaphore, VkFence fence,
                        uint64_t timeout, uint32_t *image)
{
    const VkAcquireNextImageInfoKHR info = {VK_STRUCTURE_TYPE_ACQUIRE_NEXT_IMAGE_INFO_KHR,
                                            nullptr,
                                            swapchain,
                                            timeout,
                                            semaphore,
                                            fence,
                                            1};
    uint32_t unwanted = 0;
    return gpu.vk.AcquireNextImage2KHR(gpu.device, &info, image ? image : &unwanted);
}

VkResult present_image(Gpu &gpu, VkSwapchainKHR swapchain, uint32_t image,
                       const std::vector<VkSemaphore> &waits, const void *next, uint32_t queue)
{
    const auto count = static_cast<uint32_t>(waits.size());
    const VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                   next,
                                   count,
                                   waits.data(),
                                   1,
                                   &swapchain,
                                   &image,
                                   nullptr};
    return gpu.vk.QueuePresentKHR(gpu.queues[queue], &info);
}

static VkSwapchainKHR create_swapchain(Gpu &gpu, VkSurfaceKHR surface, uint32_t image_count,
                                       VkExtent2D extent)
{
    auto info = structure<VkSwapchainCreateInfoKHR>(VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR);
    info.surface = surface;
    info.minImageCount = image_count;
    info.imageFormat = VK_FORMAT_B8G8R8A8_UNORM;
    info.imageExtent = extent;
    info.imageArrayLayers = 1;
    info.imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    info.preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR;
    info.compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
    info.presentMode = VK_PRESENT_MODE_FIFO_KHR;
    VkSwapchainKHR made = VK_NULL_HANDLE;
    REQUIRE_CALL(gpu, vkCreateSwapchainKHR, gpu.device, &info, nullptr, &made);
    return made;
}

HeadlessSwapchain::HeadlessSwapchain(Gpu &gpu, uint32_t image_count) : gpu_(gpu)
{
    const auto info = structure<VkHeadlessSurfaceCreateInfoEXT>(
        VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT);
    const auto create = INSTANCE_FUNCTION(*gpu.instance, vkCreateHeadlessSurfaceEXT);
    require(create(gpu.instance->handle, &info, nullptr, &surface_), "vkCreateHeadlessSurfaceEXT");
    replace(image_count);
}

HeadlessSwapchain::~HeadlessSwapchain()
{
    if (gpu_.device)
        gpu_.vk.DestroySwapchainKHR(gpu_.device, handle, nullptr);
    gpu_.vk.DestroySurfaceKHR(gpu_.instance->handle, surface_, nullptr);
}

void HeadlessSwapchain::replace(uint32_t image_count)
{
    if (handle)
        gpu_.vk.DestroySwapchainKHR(gpu_.device, handle, nullptr);
    handle = create_swapchain(gpu_, surface_, image_count, {16, 16});
}

Swapchain::Swapchain(Gpu &gpu) : gpu_(gpu), window_(*gpu.instance)
{
    VkPhysicalDevice physical = gpu.instance->physical_device;
    VkSurfaceCapabilitiesKHR limits;
    require(gpu.vk.GetPhysicalDeviceSurfaceCapabilitiesKHR(physical, window_.surface, &limits),
            "vkGetPhysicalDeviceSurfaceCapabilitiesKHR");
    handle = create_swapchain(gpu, window_.surface, limits.minImageCount + 2, limits.currentExtent);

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

VkResult Swapchain::acquire(VkFence fence, VkSemaphore semaphore)
{
    return acquire_image(gpu_, handle, semaphore, fence, long_timeout, &image_index);
}

VkResult Swapchain::acquire2(VkFence fence)
{
    return acquire_image2(gpu_, handle, VK_NULL_HANDLE, fence, long_timeout, &image_index);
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
    return present_image(gpu_, handle, image_index, {}, next);
}

} // namespace harness
