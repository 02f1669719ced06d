/* vkRegisterDeviceEventEXT and vkRegisterDisplayEventEXT. */
#include "support.hpp"

using namespace harness;

namespace
{

template <typename Info, typename Event>
void expect_rules_of(const std::string &structure_name, Info good, Event Info::*event,
                     const std::string &member, const std::function<void(const Info &)> &call)
{
    const std::string start = "VUID-" + structure_name + "-";
    Info info = good;
    info.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO;
    EXPECT_VUID(start + "sType-sType", call(info));
    info = good;
    info.pNext = &good;
    EXPECT_VUID(start + "pNext-pNext", call(info));
    info = good;
    info.*event = static_cast<Event>(7);
    Report report = EXPECT_VUID(start + member + "-parameter", call(info));
    EXPECT_CONTAINS(report.message, member + " is 7");
    EXPECT_NO_VUID(call(good));
}

TEST(DeviceEvent, NeedsAWellFormedStructure)
{
    ScriptedGpu gpu;
    VkFence fence = VK_NULL_HANDLE;
    expect_rules_of<VkDeviceEventInfoEXT>(
        "VkDeviceEventInfoEXT", ScriptedGpu::hotplug, &VkDeviceEventInfoEXT::deviceEvent,
        "deviceEvent", [&](const auto &info) {
            gpu.vk.RegisterDeviceEventEXT(gpu.device, &info, nullptr, &fence);
        });
    EXPECT_EQ(gpu.driver.calls("vkRegisterDeviceEventEXT"), 1U);
    gpu.destroy(fence);
}

TEST(DisplayEvent, NeedsAWellFormedStructure)
{
    ScriptedGpu gpu;
    VkFence fence = VK_NULL_HANDLE;
    expect_rules_of<VkDisplayEventInfoEXT>(
        "VkDisplayEventInfoEXT", ScriptedGpu::vblank, &VkDisplayEventInfoEXT::displayEvent,
        "displayEvent", [&](const auto &info) {
            gpu.vk.RegisterDisplayEventEXT(gpu.device, gpu.display(), &info, nullptr, &fence);
        });
    EXPECT_EQ(gpu.driver.calls("vkRegisterDisplayEventEXT"), 1U);
    gpu.destroy(fence);
}

TEST(DisplayEvent, NeedsADisplay)
{
    ScriptedGpu gpu;
    VkFence fence = VK_NULL_HANDLE;
    EXPECT_VUID_UNBLOCKED(
        "VUID-vkRegisterDisplayEventEXT-display-parameter",
        gpu.vk.RegisterDisplayEventEXT(gpu.device, VK_NULL_HANDLE, &gpu.vblank, nullptr, &fence));
    EXPECT_EQ(gpu.driver.calls("vkRegisterDisplayEventEXT"), 0U);
    EXPECT_NO_VUID(gpu.destroy(gpu.display_event()));
}

} // namespace
