/* Tests on the scripted driver, where work finishes only when the test says so. */
#pragma once

#include "harness/options.hpp"
#include "scripted_driver.h"

namespace harness
{

/* Puts the driver back to its defaults. The device has swapchains, present fences and event fences.
 */
inline Options scripted_options(std::vector<const char *> layers = {validation})
{
    static const VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT present_fences = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, nullptr, VK_TRUE};
    scripted::driver().reset();
    Options options;
    options.device_next = &present_fences;
    return options.with_layers(std::move(layers))
        .with_api_version(VK_API_VERSION_1_3)
        .with_driver(scripted_driver())
        .with_instance_extension(VK_KHR_SURFACE_EXTENSION_NAME)
        .with_instance_extension(VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME)
        .with_device_extension(VK_KHR_SWAPCHAIN_EXTENSION_NAME)
        .with_device_extension(VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME)
        .with_device_extension(VK_EXT_DISPLAY_CONTROL_EXTENSION_NAME);
}

} // namespace harness
