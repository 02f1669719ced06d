/* Plays scenarios on lavapipe, and prints what the layers say about them.
 *
 *   khronos_subject [--layer=NAME]... [--limit=N] [SCENARIO]...
 *
 * --layer enables a layer from the program, and --limit sets Fencewatch's duplicate_message_limit
 * through VK_EXT_layer_settings. With no scenario named, it plays the quick ones that the device
 * can. Each line has fields that tabs divide:
 *
 *   loader  LIBRARY
 *   scenario  NAME
 *   named  HANDLE                                 the program's handle of a fence that it named
 *   message  LIBRARY  SEVERITY  ID  HANDLE  NAME  the library that called the messenger, and the
 *                                                 message's first object */
#include "scene.h"
#include "settings/layer_settings_ext.h"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>
#include <set>
#include <string>

#define INSTANCE_CALL(name) reinterpret_cast<PFN_##name>(vkGetInstanceProcAddr(instance, #name))

bool stop_faulty_calls;

void require(VkResult result, const char *call)
{
    if (result == VK_SUCCESS)
        return;
    (void)std::fprintf(stderr, "%s returned %d\n", call, result);
    std::_Exit(1);
}

namespace
{

struct Arguments {
    std::vector<const char *> layers;
    const char *limit = nullptr;
    std::set<std::string> scenarios;
};

Arguments parse(int argc, char **argv)
{
    const std::string layer = "--layer=", limit = "--limit=";
    Arguments arguments;
    for (int i = 1; i < argc; i++) {
        const std::string word = argv[i];
        if (word.rfind(layer, 0) == 0)
            arguments.layers.push_back(argv[i] + layer.size());
        else if (word.rfind(limit, 0) == 0)
            arguments.limit = argv[i] + limit.size();
        else
            arguments.scenarios.insert(word);
    }
    return arguments;
}

const char *library_of(const void *address)
{
    Dl_info place;
    return dladdr(address, &place) ? place.dli_fname : "?";
}

VkBool32 on_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                    VkDebugUtilsMessageTypeFlagsEXT,
                    const VkDebugUtilsMessengerCallbackDataEXT *data, void *)
{
    const bool is_error = severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
    const VkDebugUtilsObjectNameInfoEXT object =
        data->objectCount ? data->pObjects[0] : VkDebugUtilsObjectNameInfoEXT();
    std::printf("message\t%s\t%s\t%s\t0x%" PRIx64 "\t%s\n", library_of(__builtin_return_address(0)),
                is_error ? "error" : "warning", data->pMessageIdName, object.objectHandle,
                object.pObjectName ? object.pObjectName : "");
    return is_error && stop_faulty_calls;
}

VkInstance create_instance(const Arguments &arguments)
{
    const VkLayerSettingEXT limit = {"VK_LAYER_FENCEWATCH_validation", "duplicate_message_limit",
                                     VK_LAYER_SETTING_TYPE_STRING_EXT, 1, &arguments.limit};
    const VkLayerSettingsCreateInfoEXT settings = {VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT,
                                                   nullptr, 1, &limit};
    const VkApplicationInfo application = {
        VK_STRUCTURE_TYPE_APPLICATION_INFO, nullptr, nullptr, 0, nullptr, 0, VK_API_VERSION_1_2};
    const char *extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    const VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       arguments.limit ? &settings : nullptr,
                                       0,
                                       &application,
                                       static_cast<uint32_t>(arguments.layers.size()),
                                       arguments.layers.data(),
                                       1,
                                       &extension};
    VkInstance instance = VK_NULL_HANDLE;
    require(vkCreateInstance(&info, nullptr, &instance), "vkCreateInstance");
    return instance;
}

VkDebugUtilsMessengerEXT create_messenger(VkInstance instance)
{
    const VkDebugUtilsMessengerCreateInfoEXT info = {
        VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        nullptr,
        0,
        VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT |
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
        VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        on_message,
        nullptr};
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    require(INSTANCE_CALL(vkCreateDebugUtilsMessengerEXT)(instance, &info, nullptr, &messenger),
            "vkCreateDebugUtilsMessengerEXT");
    return messenger;
}

/* Asks in both of the ways that programs do. */
bool has_external_fences(VkPhysicalDevice physical_device)
{
    uint32_t count = 0;
    vkEnumerateDeviceExtensionProperties(physical_device, nullptr, &count, nullptr);
    std::vector<VkExtensionProperties> extensions(count);
    vkEnumerateDeviceExtensionProperties(physical_device, nullptr, &count, extensions.data());
    const bool is_listed = std::any_of(extensions.begin(), extensions.end(), [](const auto &each) {
        return each.extensionName == std::string(VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME);
    });

    const VkPhysicalDeviceExternalFenceInfo info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr, opaque_fd};
    VkExternalFenceProperties properties = {VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES, nullptr, 0,
                                            0, 0};
    vkGetPhysicalDeviceExternalFenceProperties(physical_device, &info, &properties);
    return is_listed && properties.externalFenceFeatures != 0;
}

} // namespace

int main(int argc, char **argv)
{
    (void)std::setvbuf(stdout, nullptr, _IOLBF, 0);
    const Arguments arguments = parse(argc, argv);
    VkInstance instance = create_instance(arguments);
    VkDebugUtilsMessengerEXT messenger = create_messenger(instance);
    std::printf("loader\t%s\n", library_of(dlsym(RTLD_NEXT, "vkCreateInstance")));

    VkPhysicalDevice physical_device = VK_NULL_HANDLE;
    uint32_t count = 1;
    require(vkEnumeratePhysicalDevices(instance, &count, &physical_device),
            "vkEnumeratePhysicalDevices");
    const unsigned lacking =
        only_when_named | (has_external_fences(physical_device) ? 0U : external_fences);
    for (const Scenario &scenario : scenarios) {
        if (arguments.scenarios.empty() ? (scenario.needs & lacking) != 0
                                        : !arguments.scenarios.count(scenario.name))
            continue;
        std::printf("scenario\t%s\n", scenario.name);
        Scene scene(physical_device, scenario.needs);
        scenario.play(scene);
    }
    INSTANCE_CALL(vkDestroyDebugUtilsMessengerEXT)(instance, messenger, nullptr);
    vkDestroyInstance(instance, nullptr);
}
