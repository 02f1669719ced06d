/* Devices and their capabilities. */
#include "state.h"

#include <string_view>

namespace scripted
{
namespace
{

VKAPI_ATTR void VKAPI_CALL fence_properties(VkPhysicalDevice device,
                                            const VkPhysicalDeviceExternalFenceInfo *info,
                                            VkExternalFenceProperties *out)
{
    const Call call("vkGetPhysicalDeviceExternalFenceProperties");
    const Capability capability =
        capability_of(reinterpret_cast<icd::PhysicalDevice *>(device)->index, info->handleType);
    out->externalFenceFeatures = capability.features;
    out->compatibleHandleTypes = capability.compatible;
    out->exportFromImportedHandleTypes = capability.export_from_imported;
}

void enable_timelines(Device &device, const VkDeviceCreateInfo &info)
{
    const auto *alone = icd::find_structure<VkPhysicalDeviceTimelineSemaphoreFeatures>(
        info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES);
    const auto *core = icd::find_structure<VkPhysicalDeviceVulkan12Features>(
        info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    device.timeline_feature =
        (alone && alone->timelineSemaphore) || (core && core->timelineSemaphore);
    for (uint32_t i = 0; i < info.enabledExtensionCount; i++) {
        if (std::string_view(info.ppEnabledExtensionNames[i]) == "VK_KHR_timeline_semaphore")
            device.timeline_extension = true;
    }
    expect(!(alone && core) && !icd::has_duplicates(info.pNext),
           "two structures give the same feature");
    expect(!device.timeline_feature || device.vulkan_1_2 || device.timeline_extension,
           "timeline semaphores need Vulkan 1.2 or the extension");
}

VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice parent,
                                             const VkDeviceCreateInfo *info,
                                             const VkAllocationCallbacks *, VkDevice *handle)
{
    const Call call("vkCreateDevice");
    if (call.result != VK_SUCCESS)
        return call.result;
    const auto *physical = reinterpret_cast<icd::PhysicalDevice *>(parent);
    auto device = std::make_unique<Device>();
    device->physical_device = physical->index;
    device->vulkan_1_2 =
        std::min(physical->instance_api_version, icd::device_api_version()) >= VK_API_VERSION_1_2;
    enable_timelines(*device, *info);
    if (device->timeline_feature && !options().timeline_semaphores)
        return VK_ERROR_FEATURE_NOT_PRESENT;
    for (Queue &queue : device->queues)
        queue.device = device.get();
    *handle = reinterpret_cast<VkDevice>(device.release());
    return VK_SUCCESS;
}

/* What is left stays in the counts of live objects, so that a test can see a leak. */
VKAPI_ATTR void VKAPI_CALL destroy_device(VkDevice device, const VkAllocationCallbacks *)
{
    const Call call("vkDestroyDevice");
    for (auto &[handle, fence] : state().fences) {
        if (fence.device != from(device))
            continue;
        fence.import(nullptr, false);
        fence.device = nullptr;
    }
    for (auto &[handle, semaphore] : state().semaphores) {
        if (semaphore.device != from(device))
            continue;
        semaphore.import(nullptr, false);
        semaphore.device = nullptr;
    }
    delete from(device);
}

VKAPI_ATTR void VKAPI_CALL get_queue(VkDevice device, uint32_t, uint32_t index, VkQueue *queue)
{
    *queue = reinterpret_cast<VkQueue>(&from(device)->queues[index]);
}

VKAPI_ATTR void VKAPI_CALL get_queue2(VkDevice device, const VkDeviceQueueInfo2 *info,
                                      VkQueue *queue)
{
    get_queue(device, info->queueFamilyIndex, info->queueIndex, queue);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_proc_addr(VkDevice device, const char *name)
{
    for (const std::string core :
         {"vkSignalSemaphore", "vkGetSemaphoreCounterValue", "vkWaitSemaphores"}) {
        if ((name == core && !from(device)->vulkan_1_2) ||
            (name == core + "KHR" && !from(device)->timeline_extension))
            return nullptr;
    }
    return icd::find_command(name);
}

} // namespace

icd::Commands device_commands()
{
    return {
        ICD_COMMAND(vkGetPhysicalDeviceExternalFenceProperties, fence_properties),
        ICD_COMMAND(vkCreateDevice, create_device),
        ICD_COMMAND(vkDestroyDevice, destroy_device),
        ICD_COMMAND(vkGetDeviceQueue, get_queue),
        ICD_COMMAND(vkGetDeviceQueue2, get_queue2),
        ICD_COMMAND(vkGetDeviceProcAddr, device_proc_addr),
    };
}

} // namespace scripted

const icd::Commands &icd::driver_commands()
{
    static const Commands all = [] {
        Commands joined;
        for (const Commands &part :
             {scripted::device_commands(), scripted::fence_commands(), scripted::handle_commands(),
              scripted::queue_commands(), scripted::semaphore_commands(),
              scripted::swapchain_commands()})
            joined.insert(joined.end(), part.begin(), part.end());
        return joined;
    }();
    return all;
}

scripted::Uuids icd::driver_uuids(uint32_t physical_device)
{
    const scripted::Locked locked;
    const auto found = scripted::state().uuids.find(physical_device);
    return found == scripted::state().uuids.end() ? default_uuids(physical_device) : found->second;
}
