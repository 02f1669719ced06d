#include "harness/instance.hpp"

#include "harness/expect.hpp"
#include "harness/loader.hpp"
#include "settings/layer_settings_ext.h"

#include <cstring>
#include <deque>
#include <stdexcept>

namespace harness
{
namespace
{

class LayerSettings
{
public:
    explicit LayerSettings(const Options &options)
    {
        for (const auto &[layer, values] : options.settings) {
            for (const auto &[key, value] : values)
                settings_.push_back({layer.c_str(), key.c_str(), VK_LAYER_SETTING_TYPE_STRING_EXT,
                                     1, &values_.emplace_back(value.c_str())});
        }
    }

    const void *chain(const void *next)
    {
        info_ = {VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT, next,
                 static_cast<uint32_t>(settings_.size()), settings_.data()};
        return settings_.empty() ? next : &info_;
    }

private:
    std::deque<const char *> values_;
    std::vector<VkLayerSettingEXT> settings_;
    VkLayerSettingsCreateInfoEXT info_{};
};

thread_local ReportCounts counts;

VKAPI_ATTR VkBool32 VKAPI_CALL count_report(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                            VkDebugUtilsMessageTypeFlagsEXT types,
                                            const VkDebugUtilsMessengerCallbackDataEXT *data,
                                            void *user_data)
{
    const VkBool32 skip =
        fencewatch::messenger_info().pfnUserCallback(severity, types, data, user_data);
    counts.reports++;
    counts.skips += skip;
    return skip;
}

VkDebugUtilsMessengerCreateInfoEXT counting_messenger(const void *next)
{
    VkDebugUtilsMessengerCreateInfoEXT info = fencewatch::messenger_info(next);
    info.pfnUserCallback = count_report;
    return info;
}

std::vector<const char *> extensions_for(const Instance &instance, const Options &options)
{
    const auto available =
        list_extensions(INSTANCE_FUNCTION(instance, vkEnumerateInstanceExtensionProperties));
    std::vector<const char *> names = options.instance_extensions;
    if (options.messenger || options.usual_extensions)
        add_available_extensions(names, {VK_EXT_DEBUG_UTILS_EXTENSION_NAME}, available);
    if (options.usual_extensions)
        add_available_extensions(names,
                                 {VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME,
                                  VK_KHR_EXTERNAL_FENCE_CAPABILITIES_EXTENSION_NAME},
                                 available);
    return names;
}

} // namespace

void require(VkResult result, const char *call)
{
    if (result < VK_SUCCESS)
        throw std::runtime_error(std::string(call) + " returned " + std::to_string(result));
}

ReportCounts report_counts()
{
    return counts;
}

void add_available_extensions(std::vector<const char *> &names,
                              std::initializer_list<const char *> wanted,
                              const std::vector<VkExtensionProperties> &available)
{
    for (const char *name : wanted) {
        const auto same = [&](const char *other) { return std::strcmp(name, other) == 0; };
        const auto offers = [&](const VkExtensionProperties &e) { return same(e.extensionName); };
        if (std::any_of(available.begin(), available.end(), offers) &&
            std::none_of(names.begin(), names.end(), same))
            names.push_back(name);
    }
}

void Instance::create(const Options &options)
{
    auto application = structure<VkApplicationInfo>(VK_STRUCTURE_TYPE_APPLICATION_INFO);
    application.apiVersion = options.api_version;
    const std::vector<const char *> extensions = extensions_for(*this, options);
    LayerSettings settings(options);
    const auto messenger = counting_messenger(settings.chain(options.instance_next));

    auto info = structure<VkInstanceCreateInfo>(VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO);
    info.pNext = options.messenger ? &messenger : messenger.pNext;
    info.pApplicationInfo = &application;
    info.enabledLayerCount = static_cast<uint32_t>(options.layers.size());
    info.ppEnabledLayerNames = options.layers.data();
    info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
    info.ppEnabledExtensionNames = extensions.data();
    require(INSTANCE_FUNCTION(*this, vkCreateInstance)(&info, nullptr, &handle),
            "vkCreateInstance");
}

Instance::Instance(const Options &options)
{
    vk.GetInstanceProcAddr = open_loader(options.driver);
    create(options);
#define LOAD(name)                                                                                 \
    vk.name = reinterpret_cast<PFN_vk##name>(vk.GetInstanceProcAddr(handle, "vk" #name));
    HARNESS_INSTANCE_FUNCTIONS(LOAD)
#undef LOAD

    if (options.messenger) {
        const auto info = counting_messenger(nullptr);
        require(vk.CreateDebugUtilsMessengerEXT(handle, &info, nullptr, &messenger_),
                "vkCreateDebugUtilsMessengerEXT");
    }
    uint32_t count = 1;
    require(vk.EnumeratePhysicalDevices(handle, &count, &physical_device),
            "vkEnumeratePhysicalDevices");
    if (count == 0)
        throw std::runtime_error("the driver has no device");
}

Instance::~Instance()
{
    if (messenger_ != VK_NULL_HANDLE)
        vk.DestroyDebugUtilsMessengerEXT(handle, messenger_, nullptr);
    const std::shared_lock<std::shared_mutex> lock(loader_lists);
    vk.DestroyInstance(handle, nullptr);
}

Messenger::Messenger(const Instance &instance, const VkDebugUtilsMessengerCreateInfoEXT &info)
    : instance_(instance)
{
    require(instance.vk.CreateDebugUtilsMessengerEXT(instance.handle, &info, nullptr, &handle_),
            "vkCreateDebugUtilsMessengerEXT");
}

Messenger::~Messenger()
{
    instance_.vk.DestroyDebugUtilsMessengerEXT(instance_.handle, handle_, nullptr);
}

static VkDebugUtilsMessengerCreateInfoEXT notices_info()
{
    VkDebugUtilsMessengerCreateInfoEXT info = fencewatch::messenger_info();
    info.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT;
    info.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
    return info;
}

Notices::Notices(const Instance &instance) : Messenger(instance, notices_info()) {}

} // namespace harness
