/* What the validation layer's tests share. */
#pragma once

#include "harness/harness.hpp"
#include "harness/scripted.hpp"
#include "harness/text.hpp"

namespace harness
{

inline constexpr VkResult skipped = VK_ERROR_VALIDATION_FAILED_EXT;
inline constexpr const char *reset_in_use = "VUID-vkResetFences-pFences-01123";
inline constexpr const char *submit_signaled = "VUID-vkQueueSubmit-fence-00063";
inline constexpr const char *not_exportable =
    fd_or_win32("VUID-VkFenceGetFdInfoKHR-handleType-01453",
                "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01448");
inline constexpr const char *imported_not_exportable = fd_or_win32(
    "VUID-VkFenceGetFdInfoKHR-fence-01455", "VUID-VkFenceGetWin32HandleInfoKHR-fence-01450");

/* A device whose UUID differs from the driver's own. */
Options other_device_options(const char *uuid_setting = "device_uuid");

/* The commands that the scripted driver has and lavapipe lacks. */
class ScriptedGpu : public Gpu
{
public:
    explicit ScriptedGpu(const Options &options = scripted_options()) : Gpu(options) {}
    ~ScriptedGpu() { driver.complete_all(); }
    ScriptedGpu(const ScriptedGpu &) = delete;
    ScriptedGpu &operator=(const ScriptedGpu &) = delete;

    VkResult bind_sparse(VkFence fence);
    VkResult acquire(VkFence fence, VkSemaphore signal = VK_NULL_HANDLE);
    VkResult acquire2(VkFence fence, VkSemaphore signal = VK_NULL_HANDLE);
    VkResult present(VkFence fence);
    VkResult present_chain(const void *next, uint32_t swapchain_count = 1,
                           VkSemaphore wait = VK_NULL_HANDLE);
    VkFence device_event();
    VkFence display_event();
    static VkDisplayKHR display();

    static constexpr VkDeviceEventInfoEXT hotplug = {
        VK_STRUCTURE_TYPE_DEVICE_EVENT_INFO_EXT, nullptr, VK_DEVICE_EVENT_TYPE_DISPLAY_HOTPLUG_EXT};
    static constexpr VkDisplayEventInfoEXT vblank = {VK_STRUCTURE_TYPE_DISPLAY_EVENT_INFO_EXT,
                                                     nullptr,
                                                     VK_DISPLAY_EVENT_TYPE_FIRST_PIXEL_OUT_EXT};

    scripted::Driver &driver = scripted::driver();

private:
    HeadlessSwapchain swapchain_{*this, 1};
};

/* Causes one report: `submit_signaled`. */
VkResult submit_a_signaled_fence(Gpu &gpu, const char *name = nullptr);

} // namespace harness
