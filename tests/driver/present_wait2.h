/* VK_KHR_present_id2 and VK_KHR_present_wait2, which older headers lack. */
#pragma once

#include <vulkan/vulkan.h>

namespace scripted
{

/* Its structure has the members of VkPresentIdKHR. */
constexpr auto present_id2_type = static_cast<VkStructureType>(1000479001);

struct PresentWait2Info {
    VkStructureType type = static_cast<VkStructureType>(1000480002);
    const void *next = nullptr;
    uint64_t id = 0, timeout = 0;
};
using WaitForPresent2 = VkResult(VKAPI_PTR *)(VkDevice, VkSwapchainKHR, const PresentWait2Info *);

} // namespace scripted
