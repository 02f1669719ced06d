#include "icd.h"

#include <atomic>
#include <cstring>
#include <string_view>

namespace icd
{
namespace
{

struct Instance : Dispatchable {
    PhysicalDevice physical_devices[scripted::physical_device_count];
};

constexpr VkQueueFamilyProperties queue_family = {VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT |
                                                      VK_QUEUE_TRANSFER_BIT |
                                                      VK_QUEUE_SPARSE_BINDING_BIT,
                                                  scripted::queue_count,
                                                  0,
                                                  {1, 1, 1}};

VKAPI_ATTR VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo *info,
                                               const VkAllocationCallbacks *, VkInstance *handle)
{
    auto *instance = new Instance;
    for (uint32_t i = 0; i < scripted::physical_device_count; i++) {
        instance->physical_devices[i].index = i;
        if (info->pApplicationInfo && info->pApplicationInfo->apiVersion)
            instance->physical_devices[i].instance_api_version = info->pApplicationInfo->apiVersion;
    }
    *handle = reinterpret_cast<VkInstance>(instance);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL destroy_instance(VkInstance instance, const VkAllocationCallbacks *)
{
    delete reinterpret_cast<Instance *>(instance);
}

VKAPI_ATTR VkResult VKAPI_CALL instance_version(uint32_t *version)
{
    *version = VK_API_VERSION_1_3;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL instance_extensions(const char *, uint32_t *count,
                                                   VkExtensionProperties *out)
{
    return enumerate({{"VK_KHR_get_physical_device_properties2", 1},
                      {"VK_KHR_external_fence_capabilities", 1},
                      {"VK_KHR_external_semaphore_capabilities", 1},
                      {"VK_KHR_surface", 1},
                      {"VK_KHR_get_surface_capabilities2", 1},
                      {"VK_KHR_display", 1},
                      {"VK_KHR_get_display_properties2", 1},
                      {"VK_EXT_direct_mode_display", 1},
                      {"VK_EXT_acquire_drm_display", 1},
                      {"VK_EXT_acquire_xlib_display", 1},
                      {"VK_EXT_display_surface_counter", 1},
                      {"VK_EXT_headless_surface", 1},
                      {"VK_EXT_surface_maintenance1", 1}},
                     count, out);
}

VKAPI_ATTR VkResult VKAPI_CALL device_extensions(VkPhysicalDevice, const char *, uint32_t *count,
                                                 VkExtensionProperties *out)
{
    std::vector<VkExtensionProperties> all = {
#ifdef _WIN32
        {"VK_KHR_external_fence_win32", 1},
        {"VK_KHR_external_semaphore_win32", 1},
#else
        {"VK_KHR_external_fence_fd", 1},
        {"VK_KHR_external_semaphore_fd", 1},
#endif
        {"VK_KHR_external_fence", 1},
        {"VK_KHR_external_semaphore", 1},
        {"VK_KHR_synchronization2", 1},
        {"VK_KHR_swapchain", 1},
        {"VK_KHR_present_id", 1},
        {"VK_KHR_present_wait", 1},
        {"VK_NV_low_latency2", 1}, /* with none of its commands */
        {"VK_EXT_swapchain_maintenance1", 1},
        {"VK_EXT_display_control", 1}};
    if (options->timeline_semaphores)
        all.push_back({"VK_KHR_timeline_semaphore", 1});
    return enumerate(all, count, out);
}

VKAPI_ATTR VkResult VKAPI_CALL physical_devices(VkInstance instance, uint32_t *count,
                                                VkPhysicalDevice *out)
{
    std::vector<VkPhysicalDevice> all;
    for (PhysicalDevice &device : reinterpret_cast<Instance *>(instance)->physical_devices)
        all.push_back(reinterpret_cast<VkPhysicalDevice>(&device));
    return enumerate(all, count, out);
}

VKAPI_ATTR VkResult VKAPI_CALL device_groups(VkInstance instance, uint32_t *count,
                                             VkPhysicalDeviceGroupProperties *out)
{
    VkPhysicalDeviceGroupProperties all{};
    all.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES;
    all.physicalDeviceCount = scripted::physical_device_count;
    physical_devices(instance, &all.physicalDeviceCount, all.physicalDevices);
    return enumerate({all}, count, out);
}

VKAPI_ATTR void VKAPI_CALL properties(VkPhysicalDevice device, VkPhysicalDeviceProperties *out)
{
    *out = {};
    out->apiVersion = device_api_version();
    out->deviceID = reinterpret_cast<PhysicalDevice *>(device)->index;
    out->deviceType = device_type;
    std::string_view("Fencewatch test device").copy(out->deviceName, sizeof out->deviceName);
}

template <class Ids> void fill_uuids(VkPhysicalDevice device, Ids *out)
{
    if (!out)
        return;
    const scripted::Uuids uuids = driver_uuids(reinterpret_cast<PhysicalDevice *>(device)->index);
    std::memcpy(out->deviceUUID, uuids.device.data(), VK_UUID_SIZE);
    std::memcpy(out->driverUUID, uuids.driver.data(), VK_UUID_SIZE);
    out->deviceLUIDValid = VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL properties2(VkPhysicalDevice device, VkPhysicalDeviceProperties2 *out)
{
    properties(device, &out->properties);
    fill_uuids(device, find_structure<VkPhysicalDeviceIDProperties>(
                           out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES));
    fill_uuids(device, find_structure<VkPhysicalDeviceVulkan11Properties>(
                           out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES));
    if (auto *timeline = find_structure<VkPhysicalDeviceTimelineSemaphoreProperties>(
            out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_PROPERTIES))
        timeline->maxTimelineSemaphoreValueDifference = UINT64_MAX;
    if (auto *core = find_structure<VkPhysicalDeviceVulkan12Properties>(
            out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES))
        core->maxTimelineSemaphoreValueDifference = UINT64_MAX;
}

VKAPI_ATTR void VKAPI_CALL features(VkPhysicalDevice, VkPhysicalDeviceFeatures *out)
{
    *out = {};
    out->sparseBinding = VK_TRUE;
}

VKAPI_ATTR void VKAPI_CALL features2(VkPhysicalDevice device, VkPhysicalDeviceFeatures2 *out)
{
    features(device, &out->features);
    if (auto *timeline = find_structure<VkPhysicalDeviceTimelineSemaphoreFeatures>(
            out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES))
        timeline->timelineSemaphore = options->timeline_semaphores;
    if (auto *core = find_structure<VkPhysicalDeviceVulkan12Features>(
            out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES))
        core->timelineSemaphore = options->timeline_semaphores;
    if (auto *ids = find_structure<VkPhysicalDevicePresentIdFeaturesKHR>(
            out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR))
        ids->presentId = VK_TRUE;
    if (auto *waits = find_structure<VkPhysicalDevicePresentWaitFeaturesKHR>(
            out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR))
        waits->presentWait = VK_TRUE;
    if (auto *submit2 = find_structure<VkPhysicalDeviceSynchronization2Features>(
            out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES))
        submit2->synchronization2 = VK_TRUE;
    if (auto *present = find_structure<VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT>(
            out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT))
        present->swapchainMaintenance1 = VK_TRUE;
}

VKAPI_ATTR void VKAPI_CALL queue_families(VkPhysicalDevice, uint32_t *count,
                                          VkQueueFamilyProperties *out)
{
    enumerate({queue_family}, count, out);
}

VKAPI_ATTR void VKAPI_CALL memory_properties(VkPhysicalDevice,
                                             VkPhysicalDeviceMemoryProperties *out)
{
    *out = {};
}

VKAPI_ATTR void VKAPI_CALL format_properties(VkPhysicalDevice, VkFormat, VkFormatProperties *out)
{
    *out = {};
}

VKAPI_ATTR VkResult VKAPI_CALL create_surface(VkInstance, const VkHeadlessSurfaceCreateInfoEXT *,
                                              const VkAllocationCallbacks *, VkSurfaceKHR *surface)
{
    static std::atomic<uintptr_t> count;
    *surface = to_handle<VkSurfaceKHR>(++count);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL surface_capabilities(VkPhysicalDevice, VkSurfaceKHR,
                                                    VkSurfaceCapabilitiesKHR *capabilities)
{
    *capabilities = {};
    capabilities->minImageCount = 2;
    return VK_SUCCESS;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_proc_addr(VkDevice, const char *name);

PFN_vkVoidFunction find(const Commands &commands, std::string_view name)
{
    const bool suffixed = name.size() > 3 && name.substr(name.size() - 3) == "KHR";
    for (const Command &command : commands) {
        if (name == command.name || (suffixed && name.substr(0, name.size() - 3) == command.name))
            return command.function;
    }
    return nullptr;
}

PFN_vkVoidFunction find(std::string_view name)
{
    static const Commands commands = {
        ICD_COMMAND(vkCreateInstance, create_instance),
        ICD_COMMAND(vkDestroyInstance, destroy_instance),
        ICD_COMMAND(vkEnumerateInstanceVersion, instance_version),
        ICD_COMMAND(vkEnumerateInstanceExtensionProperties, instance_extensions),
        ICD_COMMAND(vkEnumerateDeviceExtensionProperties, device_extensions),
        ICD_COMMAND(vkEnumeratePhysicalDevices, physical_devices),
        ICD_COMMAND(vkEnumeratePhysicalDeviceGroups, device_groups),
        ICD_COMMAND(vkGetPhysicalDeviceProperties, properties),
        ICD_COMMAND(vkGetPhysicalDeviceProperties2, properties2),
        ICD_COMMAND(vkGetPhysicalDeviceFeatures, features),
        ICD_COMMAND(vkGetPhysicalDeviceFeatures2, features2),
        ICD_COMMAND(vkGetPhysicalDeviceQueueFamilyProperties, queue_families),
        ICD_COMMAND(vkGetPhysicalDeviceMemoryProperties, memory_properties),
        ICD_COMMAND(vkGetPhysicalDeviceFormatProperties, format_properties),
        ICD_COMMAND(vkGetPhysicalDeviceImageFormatProperties, nothing),
        ICD_COMMAND(vkGetPhysicalDeviceSparseImageFormatProperties, nothing),
        ICD_COMMAND(vkCreateHeadlessSurfaceEXT, create_surface),
        ICD_COMMAND(vkGetPhysicalDeviceSurfaceCapabilitiesKHR, surface_capabilities),
        ICD_COMMAND(vkDestroySurfaceKHR, nothing),
        ICD_COMMAND(vkGetDeviceProcAddr, device_proc_addr),
    };
    for (const Commands *each : {&driver_commands(), &commands, &display_commands()}) {
        if (PFN_vkVoidFunction function = find(*each, name))
            return function;
    }
    return nullptr;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_proc_addr(VkDevice, const char *name)
{
    return find(name);
}

} // namespace

PFN_vkVoidFunction find_command(const char *name)
{
    return find(name);
}

uint32_t device_api_version()
{
    return options->timeline_semaphores ? options->device_api_version
                                        : std::min(options->device_api_version, VK_API_VERSION_1_1);
}

scripted::Uuids default_uuids(uint32_t physical_device)
{
    scripted::Uuids uuids{};
    uuids.device.fill(static_cast<uint8_t>(0xa0 + physical_device));
    uuids.driver.fill(static_cast<uint8_t>(0xd0 + physical_device));
    return uuids;
}

} // namespace icd

ICD_EXPORT VKAPI_ATTR VkResult VKAPI_CALL
vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *pVersion)
{
    *pVersion = std::min(*pVersion, 5U);
    return VK_SUCCESS;
}

ICD_EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance,
                                                                              const char *pName)
{
    return icd::find(pName);
}

ICD_EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL
vk_icdGetPhysicalDeviceProcAddr(VkInstance, const char *pName)
{
    return icd::find(icd::display_commands(), pName);
}
