/* The device's life. */
#include "harness/gpu.hpp"

#include "harness/loader.hpp"

namespace harness
{

static std::vector<const char *> device_extensions_for(const Instance &instance,
                                                       const Options &options)
{
    std::vector<const char *> names = options.device_extensions;
    if (!options.usual_extensions)
        return names;

    const auto available =
        list_extensions(instance.vk.EnumerateDeviceExtensionProperties, instance.physical_device);
    add_available_extensions(
        names,
        {VK_KHR_EXTERNAL_FENCE_EXTENSION_NAME,
         fd_or_win32("VK_KHR_external_fence_fd", "VK_KHR_external_fence_win32"),
         VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME, VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME},
        available);
    return names;
}

void Gpu::create_device(const Options &options)
{
    const std::vector<const char *> extensions = device_extensions_for(*instance, options);
    const std::vector<float> priorities(options.queue_count, 1.0F);
    auto family = structure<VkDeviceQueueCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO);
    family.queueCount = options.queue_count;
    family.pQueuePriorities = priorities.data();

    auto info = structure<VkDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO);
    info.pNext = options.device_next;
    info.queueCreateInfoCount = 1;
    info.pQueueCreateInfos = &family;
    info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
    info.ppEnabledExtensionNames = extensions.data();

    VkPhysicalDeviceTimelineSemaphoreFeatures timeline = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
    VkPhysicalDeviceSynchronization2Features synchronization2 = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES, nullptr, VK_TRUE};
    for (const std::string_view name : extensions) {
        if (name == VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME)
            timeline.pNext = const_cast<void *>(std::exchange(info.pNext, &timeline));
        if (name == VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME)
            synchronization2.pNext =
                const_cast<void *>(std::exchange(info.pNext, &synchronization2));
    }
    require(vk.CreateDevice(instance->physical_device, &info, nullptr, &device), "vkCreateDevice");
}

Gpu::Gpu(const Options &options) : Gpu(std::make_shared<Instance>(options), options) {}

Gpu::Gpu(std::shared_ptr<Instance> parent, const Options &options)
    : instance(std::move(parent)), queues(options.queue_count), vk(instance->vk)
{
    create_device(options);
    const std::lock_guard<std::shared_mutex> lock(loader_lists);
#define LOAD(name)                                                                                 \
    vk.name = reinterpret_cast<PFN_vk##name>(vk.GetDeviceProcAddr(device, "vk" #name));
    HARNESS_DEVICE_FUNCTIONS(LOAD)
#undef LOAD
    for (uint32_t i = 0; i < options.queue_count; i++)
        vk.GetDeviceQueue(device, 0, i, &queues[i]);
}

void Gpu::destroy_device()
{
    if (device == VK_NULL_HANDLE)
        return;
    vk.DeviceWaitIdle(device);
    for (VkFence left : fences_)
        vk.DestroyFence(device, left, nullptr);
    for (VkSemaphore left : semaphores_)
        vk.DestroySemaphore(device, left, nullptr);
    const std::shared_lock<std::shared_mutex> lock(loader_lists);
    vk.DestroyDevice(std::exchange(device, nullptr), nullptr);
}

} // namespace harness
