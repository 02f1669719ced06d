/* How a test's instance and device are made: Gpu gpu(Options().with_layers({validation})). */
#pragma once

#include <vulkan/vulkan.h>

#include <map>
#include <string>
#include <vector>

namespace harness
{

inline constexpr const char *validation = "VK_LAYER_FENCEWATCH_validation";
inline constexpr const char *emulation = "VK_LAYER_FENCEWATCH_emulation";
inline constexpr const char *khronos = "VK_LAYER_KHRONOS_validation"; /* not under Wine */

/* A driver is the path of its manifest. On Windows, lavapipe() is the system's driver. */
std::string lavapipe();
std::string swiftshader();     /* Chromium's; not under Wine */
std::string scripted_driver(); /* steer it with "scripted_driver.h" */

struct Options {
    /* The one nearest the application first. */
    std::vector<const char *> layers = {validation, emulation};
    std::string driver = lavapipe();
    uint32_t api_version = VK_API_VERSION_1_1;

    /* By layer and key; passed as strings through VK_EXT_layer_settings, the weakest source. */
    std::map<std::string, std::map<std::string, std::string>> settings = {
        {validation, {{"duplicate_message_limit", "0"}}}};

    /* Debug utils and the external fence, timeline semaphore and synchronization2 extensions are
     * enabled where they exist, unless `usual_extensions` is off. Those named here must exist. */
    std::vector<const char *> instance_extensions, device_extensions;
    bool usual_extensions = true;

    /* Added to the create infos' pNext chains. */
    const void *instance_next = nullptr, *device_next = nullptr;

    /* Of family 0. Lavapipe has one. */
    uint32_t queue_count = 1;

    /* Whether reports reach EXPECT_VUID, those of instance creation and destruction included. */
    bool messenger = true;

    Options &with_layers(std::vector<const char *> names);
    Options &with_driver(std::string manifest);
    Options &with_api_version(uint32_t version);
    Options &with_setting(const std::string &key, std::string value);
    Options &with_emulation_setting(const std::string &key, std::string value);
    Options &with_instance_extension(const char *name);
    Options &with_device_extension(const char *name);
    Options &with_queues(uint32_t count);
    Options &with_swapchain(); /* the extensions that Swapchain needs */
    Options &without_messenger();
    Options &without_settings(); /* the layer's own defaults, its duplicate limit too */
    Options &without_usual_extensions();
};

} // namespace harness
