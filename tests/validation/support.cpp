#include "support.hpp"

#include <cstring>

namespace harness
{

Options other_device_options(const char *uuid_setting)
{
    return Options().with_emulation_setting(uuid_setting, "00112233-4455-6677-8899-aabbccddeeff");
}

VkResult ScriptedGpu::bind_sparse(VkFence fence)
{
    const auto batch = structure<VkBindSparseInfo>(VK_STRUCTURE_TYPE_BIND_SPARSE_INFO);
    return vk.QueueBindSparse(queues[0], 1, &batch, fence);
}

VkResult ScriptedGpu::acquire(VkFence fence, VkSemaphore signal)
{
    return acquire_image(*this, swapchain_.handle, signal, fence);
}

VkResult ScriptedGpu::acquire2(VkFence fence, VkSemaphore signal)
{
    return acquire_image2(*this, swapchain_.handle, signal, fence);
}

VkResult ScriptedGpu::present(VkFence fence)
{
    const VkSwapchainPresentFenceInfoEXT fences = {
        VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr, 1, &fence};
    return present_chain(&fences);
}

VkResult ScriptedGpu::present_chain(const void *next, uint32_t swapchain_count, VkSemaphore wait)
{
    const std::vector<VkSwapchainKHR> swapchains(swapchain_count, swapchain_.handle);
    const std::vector<uint32_t> images(swapchain_count);
    auto info = structure<VkPresentInfoKHR>(VK_STRUCTURE_TYPE_PRESENT_INFO_KHR);
    info.pNext = next;
    info.waitSemaphoreCount = wait ? 1 : 0;
    info.pWaitSemaphores = &wait;
    info.swapchainCount = swapchain_count;
    info.pSwapchains = swapchains.data();
    info.pImageIndices = images.data();
    return vk.QueuePresentKHR(queues[0], &info);
}

VkFence ScriptedGpu::device_event()
{
    VkFence made = VK_NULL_HANDLE;
    require(vk.RegisterDeviceEventEXT(device, &hotplug, nullptr, &made),
            "vkRegisterDeviceEventEXT");
    return made;
}

/* The driver takes any handle for a display. */
VkDisplayKHR ScriptedGpu::display()
{
    const uint64_t bits = 1;
    VkDisplayKHR handle = VK_NULL_HANDLE;
    std::memcpy(&handle, &bits, sizeof bits);
    return handle;
}

VkFence ScriptedGpu::display_event()
{
    VkFence made = VK_NULL_HANDLE;
    require(vk.RegisterDisplayEventEXT(device, display(), &vblank, nullptr, &made),
            "vkRegisterDisplayEventEXT");
    return made;
}

VkResult submit_a_signaled_fence(Gpu &gpu, const char *name)
{
    VkFence fence = gpu.signaled_fence();
    if (name)
        gpu.name(fence, name);
    return gpu.vk.QueueSubmit(gpu.queues[0], 0, nullptr, fence);
}

} // namespace harness
