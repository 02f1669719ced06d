#include "harness/instance.hpp"
#include "harness/wine/chain.hpp"

#include <algorithm>
#include <atomic>
#include <map>
#include <memory>
#include <stdexcept>

namespace harness::wine
{
namespace
{

std::atomic<PFN_vkGetInstanceProcAddr> chosen_driver;

bool add_layer(InstanceChain &chain, const std::string &name)
{
    const std::string prefix = "VK_LAYER_FENCEWATCH_";
    if (name.rfind(prefix, 0) != 0)
        return false;
    const Library &library = chain.libraries.emplace_back(library_of(
        manifest_folder() + "/VkLayer_fencewatch_" + name.substr(prefix.size()) + ".json"));
    name.copy(chain.layers.emplace_back().layerName, VK_MAX_EXTENSION_NAME_SIZE - 1);

    VkNegotiateLayerInterface &link = chain.links.emplace_back();
    link.sType = LAYER_NEGOTIATE_INTERFACE_STRUCT;
    link.loaderLayerInterfaceVersion = CURRENT_LOADER_LAYER_INTERFACE_VERSION;
    const auto negotiate = LIBRARY_FUNCTION(library, vkNegotiateLoaderLayerInterfaceVersion);
    return negotiate && negotiate(&link) == VK_SUCCESS;
}

template <typename Parent> VKAPI_ATTR VkResult VKAPI_CALL adopt(Parent parent, void *child)
{
    chain_of<void>(child) = chain_of<void>(parent);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo *given,
                                               const VkAllocationCallbacks *allocator,
                                               VkInstance *handle)
{
    auto chain = std::make_unique<InstanceChain>();
    chain->driver = chosen_driver;
    for (uint32_t i = 0; i < given->enabledLayerCount; i++) {
        if (!add_layer(*chain, given->ppEnabledLayerNames[i]))
            return VK_ERROR_LAYER_NOT_PRESENT;
    }
    chain->links.push_back(terminators());

    std::deque<VkLayerInstanceLink> below;
    VkLayerInstanceCreateInfo links = {
        VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO, given->pNext, VK_LAYER_LINK_INFO, {}};
    for (auto link = chain->links.rbegin(); link + 1 != chain->links.rend(); ++link) {
        below.push_back(
            {links.u.pLayerInfo, link->pfnGetInstanceProcAddr, link->pfnGetPhysicalDeviceProcAddr});
        links.u.pLayerInfo = &below.back();
    }
    VkLayerInstanceCreateInfo callback = {links.sType, &links, VK_LOADER_DATA_CALLBACK, {}};
    callback.u.pfnSetInstanceLoaderData = adopt;
    VkInstanceCreateInfo info = *given;
    info.pNext = &callback;

    new_instance = chain.get();
    const VkResult result = WINE_LOAD(chain->links[0].pfnGetInstanceProcAddr, nullptr,
                                      vkCreateInstance)(&info, allocator, handle);
    if (result == VK_SUCCESS)
        chain_of<InstanceChain>(*handle) = chain.release();
    return result;
}

VKAPI_ATTR void VKAPI_CALL destroy_instance(VkInstance instance,
                                            const VkAllocationCallbacks *allocator)
{
    if (!instance)
        return;
    const std::unique_ptr<InstanceChain> chain(chain_of<InstanceChain>(instance));
    WINE_LOAD(chain->links[0].pfnGetInstanceProcAddr, instance, vkDestroyInstance)
    (instance, allocator);
}

template <typename T> VkResult enumerate(const std::vector<T> &all, uint32_t *count, T *out)
{
    const auto size = static_cast<uint32_t>(all.size());
    *count = out ? std::min(*count, size) : size;
    if (out)
        std::copy_n(all.begin(), *count, out);
    return *count < size ? VK_INCOMPLETE : VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL instance_extensions(const char * /*layer*/, uint32_t *count,
                                                   VkExtensionProperties *out)
{
    std::vector<VkExtensionProperties> all = list_extensions(
        WINE_LOAD(chosen_driver.load(), nullptr, vkEnumerateInstanceExtensionProperties));
    all.push_back({VK_EXT_DEBUG_UTILS_EXTENSION_NAME, VK_EXT_DEBUG_UTILS_SPEC_VERSION});
    all.push_back({VK_EXT_DEBUG_REPORT_EXTENSION_NAME, VK_EXT_DEBUG_REPORT_SPEC_VERSION});
    return enumerate(all, count, out);
}

VKAPI_ATTR VkResult VKAPI_CALL device_layers(VkPhysicalDevice device, uint32_t *count,
                                             VkLayerProperties *out)
{
    return enumerate(chain_of<InstanceChain>(device)->layers, count, out);
}

VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice physical_device,
                                             const VkDeviceCreateInfo *given,
                                             const VkAllocationCallbacks *allocator,
                                             VkDevice *handle)
{
    const InstanceChain &instance = *chain_of<InstanceChain>(physical_device);
    std::deque<VkLayerDeviceLink> below;
    VkLayerDeviceCreateInfo links = {
        VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO, given->pNext, VK_LAYER_LINK_INFO, {}};
    for (auto link = instance.links.rbegin(); link + 1 != instance.links.rend(); ++link) {
        below.push_back(
            {links.u.pLayerInfo, link->pfnGetInstanceProcAddr, link->pfnGetDeviceProcAddr});
        links.u.pLayerInfo = &below.back();
    }
    VkLayerDeviceCreateInfo callback = {links.sType, &links, VK_LOADER_DATA_CALLBACK, {}};
    callback.u.pfnSetDeviceLoaderData = adopt;
    VkDeviceCreateInfo info = *given;
    info.pNext = &callback;

    auto chain = std::make_unique<DeviceChain>();
    chain->top = instance.links[0].pfnGetDeviceProcAddr;
    new_device = chain.get();
    const VkResult result = WINE_LOAD(instance.links[0].pfnGetInstanceProcAddr, instance.handle,
                                      vkCreateDevice)(physical_device, &info, allocator, handle);
    if (result == VK_SUCCESS)
        chain_of<DeviceChain>(*handle) = chain.release();
    return result;
}

#define TOP(device, name) WINE_LOAD(chain_of<DeviceChain>(device)->top, device, name)

VKAPI_ATTR void VKAPI_CALL destroy_device(VkDevice device, const VkAllocationCallbacks *allocator)
{
    if (!device)
        return;
    const std::unique_ptr<DeviceChain> chain(chain_of<DeviceChain>(device));
    TOP(device, vkDestroyDevice)(device, allocator);
}

VKAPI_ATTR void VKAPI_CALL get_queue(VkDevice device, uint32_t family, uint32_t index,
                                     VkQueue *queue)
{
    TOP(device, vkGetDeviceQueue)(device, family, index, queue);
    if (*queue)
        adopt(device, *queue);
}

VKAPI_ATTR void VKAPI_CALL get_queue2(VkDevice device, const VkDeviceQueueInfo2 *info,
                                      VkQueue *queue)
{
    TOP(device, vkGetDeviceQueue2)(device, info, queue);
    if (*queue)
        adopt(device, *queue);
}

VKAPI_ATTR VkResult VKAPI_CALL allocate_commands(VkDevice device,
                                                 const VkCommandBufferAllocateInfo *info,
                                                 VkCommandBuffer *buffers)
{
    const VkResult result = TOP(device, vkAllocateCommandBuffers)(device, info, buffers);
    for (uint32_t i = 0; result == VK_SUCCESS && i < info->commandBufferCount; i++)
        adopt(device, buffers[i]);
    return result;
}

PFN_vkVoidFunction device_command(const char *name)
{
    return find_command({WINE_COMMAND(vkDestroyDevice, destroy_device),
                         WINE_COMMAND(vkGetDeviceQueue, get_queue),
                         WINE_COMMAND(vkGetDeviceQueue2, get_queue2),
                         WINE_COMMAND(vkAllocateCommandBuffers, allocate_commands)},
                        name);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_proc_addr(VkDevice device, const char *name)
{
    /* What the layers would give knows nothing of the trampolines. */
    if (std::strcmp(name, "vkGetDeviceProcAddr") == 0)
        return reinterpret_cast<PFN_vkVoidFunction>(device_proc_addr);
    const PFN_vkVoidFunction next = chain_of<DeviceChain>(device)->top(device, name);
    const PFN_vkVoidFunction own = device_command(name);
    return next && own ? own : next;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL instance_proc_addr(VkInstance instance, const char *name)
{
    PFN_vkVoidFunction own =
        find_command({WINE_COMMAND(vkCreateInstance, create_instance),
                      WINE_COMMAND(vkDestroyInstance, destroy_instance),
                      WINE_COMMAND(vkEnumerateInstanceExtensionProperties, instance_extensions),
                      WINE_COMMAND(vkEnumerateDeviceLayerProperties, device_layers),
                      WINE_COMMAND(vkCreateDevice, create_device),
                      WINE_COMMAND(vkGetDeviceProcAddr, device_proc_addr)},
                     name);
    if (!own)
        own = device_command(name);
    if (own || !instance)
        return own;
    return chain_of<InstanceChain>(instance)->links[0].pfnGetInstanceProcAddr(instance, name);
}

} // namespace

PFN_vkGetInstanceProcAddr open_chain(const std::string &driver)
{
    static std::map<std::string, Library> drivers;
    const Library &library =
        drivers.try_emplace(driver, driver.empty() ? "vulkan-1.dll" : library_of(driver))
            .first->second;
    chosen_driver = reinterpret_cast<PFN_vkGetInstanceProcAddr>(
        library.symbol(driver.empty() ? "vkGetInstanceProcAddr" : "vk_icdGetInstanceProcAddr"));
    return instance_proc_addr;
}

} // namespace harness::wine
