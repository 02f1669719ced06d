#include "harness/instance.hpp"
#include "harness/wine/chain.hpp"

#include <atomic>

namespace harness::wine
{
namespace
{

/* The driver hears only of its own extensions: the rest belong to the layers or the loader. */
template <typename Info>
std::vector<const char *> driver_extensions(const Info &info,
                                            const std::vector<VkExtensionProperties> &available)
{
    std::vector<const char *> names;
    for (uint32_t i = 0; i < info.enabledExtensionCount; i++) {
        if (!std::strstr(info.ppEnabledExtensionNames[i], "_debug_"))
            add_available_extensions(names, {info.ppEnabledExtensionNames[i]}, available);
    }
    return names;
}

VKAPI_ATTR VkResult VKAPI_CALL driver_create_instance(const VkInstanceCreateInfo *given,
                                                      const VkAllocationCallbacks *allocator,
                                                      VkInstance *handle)
{
    const PFN_vkGetInstanceProcAddr driver = new_instance->driver;
    const std::vector<const char *> extensions = driver_extensions(
        *given,
        list_extensions(WINE_LOAD(driver, nullptr, vkEnumerateInstanceExtensionProperties)));
    auto info = structure<VkInstanceCreateInfo>(VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO);
    info.pApplicationInfo = given->pApplicationInfo;
    info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
    info.ppEnabledExtensionNames = extensions.data();
    const VkResult result = WINE_LOAD(driver, nullptr, vkCreateInstance)(&info, allocator, handle);
    if (result != VK_SUCCESS)
        return result;
    chain_of<InstanceChain>(*handle) = new_instance;
    new_instance->handle = *handle;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL physical_devices(VkInstance instance, uint32_t *count,
                                                VkPhysicalDevice *devices)
{
    InstanceChain *chain = chain_of<InstanceChain>(instance);
    const VkResult result =
        WINE_LOAD(chain->driver, instance, vkEnumeratePhysicalDevices)(instance, count, devices);
    for (uint32_t i = 0; result >= VK_SUCCESS && devices && i < *count; i++)
        chain_of<InstanceChain>(devices[i]) = chain;
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL driver_create_device(VkPhysicalDevice physical_device,
                                                    const VkDeviceCreateInfo *given,
                                                    const VkAllocationCallbacks *allocator,
                                                    VkDevice *handle)
{
    const InstanceChain &chain = *chain_of<InstanceChain>(physical_device);
    const std::vector<const char *> extensions = driver_extensions(
        *given,
        list_extensions(WINE_LOAD(chain.driver, chain.handle, vkEnumerateDeviceExtensionProperties),
                        physical_device));
    VkDeviceCreateInfo info = *given;
    info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
    info.ppEnabledExtensionNames = extensions.data();
    const VkResult result = WINE_LOAD(chain.driver, chain.handle,
                                      vkCreateDevice)(physical_device, &info, allocator, handle);
    if (result != VK_SUCCESS)
        return result;
    chain_of<DeviceChain>(*handle) = new_device;
    new_device->driver = WINE_LOAD(chain.driver, chain.handle, vkGetDeviceProcAddr);
    return VK_SUCCESS;
}

/* The loader, not the driver, provides debug utils and debug report. Only layers call back here. */
template <typename Info, typename Callback>
VKAPI_ATTR VkResult VKAPI_CALL create_callback(VkInstance, const Info *,
                                               const VkAllocationCallbacks *, Callback *handle)
{
    static std::atomic<uint64_t> count;
    const uint64_t bits = ++count;
    std::memcpy(handle, &bits, sizeof bits);
    return VK_SUCCESS;
}

template <typename Result, typename... Arguments> VKAPI_ATTR Result VKAPI_CALL ignore(Arguments...)
{
    return Result();
}

PFN_vkVoidFunction debug_device_command(const char *name)
{
    return find_command({WINE_COMMAND(vkSetDebugUtilsObjectNameEXT, ignore),
                         WINE_COMMAND(vkQueueBeginDebugUtilsLabelEXT, ignore),
                         WINE_COMMAND(vkQueueEndDebugUtilsLabelEXT, ignore),
                         WINE_COMMAND(vkQueueInsertDebugUtilsLabelEXT, ignore)},
                        name);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL driver_device_proc_addr(VkDevice device, const char *name)
{
    const PFN_vkVoidFunction own = debug_device_command(name);
    return own ? own : chain_of<DeviceChain>(device)->driver(device, name);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL driver_instance_proc_addr(VkInstance instance,
                                                                   const char *name)
{
    PFN_vkVoidFunction own =
        find_command({WINE_COMMAND(vkCreateInstance, driver_create_instance),
                      WINE_COMMAND(vkEnumeratePhysicalDevices, physical_devices),
                      WINE_COMMAND(vkCreateDevice, driver_create_device),
                      WINE_COMMAND(vkCreateDebugUtilsMessengerEXT, create_callback),
                      WINE_COMMAND(vkDestroyDebugUtilsMessengerEXT, ignore),
                      WINE_COMMAND(vkCreateDebugReportCallbackEXT, create_callback),
                      WINE_COMMAND(vkDestroyDebugReportCallbackEXT, ignore)},
                     name);
    if (!own)
        own = debug_device_command(name);
    return own || !instance ? own : chain_of<InstanceChain>(instance)->driver(instance, name);
}

} // namespace

VkNegotiateLayerInterface terminators()
{
    return {LAYER_NEGOTIATE_INTERFACE_STRUCT,
            nullptr,
            CURRENT_LOADER_LAYER_INTERFACE_VERSION,
            driver_instance_proc_addr,
            driver_device_proc_addr,
            nullptr};
}

} // namespace harness::wine
