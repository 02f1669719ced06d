#include "harness/options.hpp"

#include "harness/paths.h"
#include "harness/window.hpp"
#include "scripted_driver.h"

namespace harness
{

std::string lavapipe()
{
    return LAVAPIPE_MANIFEST;
}

std::string swiftshader()
{
    return "/usr/lib/chromium/vk_swiftshader_icd.json";
}

std::string scripted_driver()
{
    return scripted::manifest_path();
}

Options &Options::with_layers(std::vector<const char *> names)
{
    layers = std::move(names);
    return *this;
}

Options &Options::with_driver(std::string manifest)
{
    driver = std::move(manifest);
    return *this;
}

Options &Options::with_api_version(uint32_t version)
{
    api_version = version;
    return *this;
}

Options &Options::with_setting(const std::string &key, std::string value)
{
    settings[validation][key] = std::move(value);
    return *this;
}

Options &Options::with_emulation_setting(const std::string &key, std::string value)
{
    settings[emulation][key] = std::move(value);
    return *this;
}

Options &Options::with_instance_extension(const char *name)
{
    instance_extensions.push_back(name);
    return *this;
}

Options &Options::with_device_extension(const char *name)
{
    device_extensions.push_back(name);
    return *this;
}

Options &Options::with_queues(uint32_t count)
{
    queue_count = count;
    return *this;
}

Options &Options::without_messenger()
{
    messenger = false;
    return *this;
}

Options &Options::without_settings()
{
    settings.clear();
    return *this;
}

Options &Options::without_usual_extensions()
{
    usual_extensions = false;
    return *this;
}

Options &Options::with_swapchain()
{
    return with_instance_extension(VK_KHR_SURFACE_EXTENSION_NAME)
        .with_instance_extension(Window::extension)
        .with_device_extension(VK_KHR_SWAPCHAIN_EXTENSION_NAME);
}

} // namespace harness
