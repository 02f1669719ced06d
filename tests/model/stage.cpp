#include "stage.h"

#include "scripted_driver.h"

namespace model
{

/* The scripted driver takes any. */
static const auto some_display = (VkDisplayKHR)1; // NOLINT(performance-no-int-to-ptr)

static harness::Options stage_options(unsigned device)
{
    static VkPhysicalDevicePresentIdFeaturesKHR present_ids = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR, nullptr, VK_TRUE};
    static VkPhysicalDevicePresentWaitFeaturesKHR present_waits = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR, &present_ids, VK_TRUE};
    static VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT present_fences = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, &present_waits,
        VK_TRUE};
    harness::Options options;
    options.api_version = has_timelines[device] ? VK_API_VERSION_1_3 : VK_API_VERSION_1_1;
    options.without_usual_extensions();
    options.with_layers({harness::validation}).with_driver(harness::scripted_driver());
    options.with_queues(queue_count);
    options.instance_extensions = {"VK_KHR_surface",
                                   "VK_KHR_display",
                                   "VK_KHR_get_surface_capabilities2",
                                   "VK_EXT_display_surface_counter",
                                   "VK_EXT_headless_surface",
                                   "VK_EXT_surface_maintenance1"};
    options.device_extensions = {
        "VK_KHR_swapchain",
        "VK_EXT_swapchain_maintenance1",
        "VK_KHR_present_id",
        "VK_KHR_present_wait",
        "VK_EXT_display_control",
        "VK_KHR_synchronization2",
        windows ? "VK_KHR_external_fence_win32" : "VK_KHR_external_fence_fd",
        windows ? "VK_KHR_external_semaphore_win32" : "VK_KHR_external_semaphore_fd"};
    if (has_timelines[device])
        options.with_device_extension("VK_KHR_timeline_semaphore");
    options.device_next = &present_fences;
    return options;
}

void Stage::add_device(unsigned index, const std::shared_ptr<harness::Instance> &instance)
{
    VkPhysicalDevice physical[scripted::physical_device_count];
    uint32_t count = scripted::physical_device_count;
    harness::require(instance->vk.EnumeratePhysicalDevices(instance->handle, &count, physical),
                     "vkEnumeratePhysicalDevices");
    /* The loader may sort them. */
    for (VkPhysicalDevice each : physical) {
        VkPhysicalDeviceProperties properties;
        instance->vk.GetPhysicalDeviceProperties(each, &properties);
        if (properties.deviceID == physical_of[index])
            instance->physical_device = each;
    }

    Device &device = devices[index];
    device.gpu = std::make_unique<harness::Gpu>(instance, stage_options(index));
    for (unsigned i = 0; i < (has_timelines[index] ? semaphore_count : binary_count); i++)
        device.semaphores[i] = create_semaphore(device, i, 0);
    for (auto &swapchain : device.swapchains)
        swapchain.emplace(*device.gpu, image_count);
}

Stage::Stage(const World &world)
{
    const auto instance_for = [&](unsigned device) {
        return std::make_shared<harness::Instance>(stage_options(device).with_setting(
            "shared_fence_witness", world.witness ? "true" : "false"));
    };
    const auto first = instance_for(0);
    add_device(0, first);
    add_device(1, instance_for(1));
    add_device(2, first);
}

Stage::~Stage()
{
    for (const Device &device : devices) {
        for (unsigned index = binary_count; index < semaphore_count; index++) {
            if (device.semaphores[index])
                scripted::driver().peer_signal_semaphore(device.semaphores[index], UINT64_MAX);
        }
    }
    scripted::driver().complete_all();
    for (unsigned index = 0; index < device_count; index++) {
        const harness::Gpu &gpu = *devices[index].gpu;
        gpu.vk.DeviceWaitIdle(gpu.device);
        for (unsigned fence = 0; fence < fence_count; fence++) {
            if (live[fence] && device_of[fence] == index)
                gpu.vk.DestroyFence(gpu.device, fences[fence], nullptr);
        }
        for (VkSemaphore semaphore : devices[index].semaphores)
            gpu.vk.DestroySemaphore(gpu.device, semaphore, nullptr);
    }
}

Stage::Device &Stage::device_for(const Step &step)
{
    return devices[(step.device() + (step.bad_argument == BadArgument::OtherDevice)) %
                   device_count];
}

std::vector<VkFence> Stage::fences_of(const Step &step) const
{
    std::vector<VkFence> all;
    for (const unsigned index : step.fences())
        all.push_back(fences[index]);
    return all;
}

VkResult Stage::perform_unseen(const Step &step)
{
    scripted::Driver &driver = scripted::driver();
    OsHandle &handle = handles[step.handle];
    switch (step.action) {
    case Action::Duplicate:
        handles[step.other].kmt_value = handle.kmt_value;
        if (handle.owned.get() != harness::no_handle)
            handles[step.other].owned = handle.owned.duplicate();
        break;
    case Action::Close:
        handle = OsHandle();
        break;
    case Action::Poll:
        return poll_handle(step);
    case Action::PeerExport:
        keep(step,
             driver.peer_export(static_cast<scripted::HandleType>(step.types), step.has(Signaled)));
        break;
    case Action::PeerSignal:
        driver.peer_signal(fences[step.fence]);
        break;
    case Action::PeerReset:
        driver.peer_reset(fences[step.fence]);
        break;
    case Action::PeerSignalSemaphore:
        driver.peer_signal_semaphore(device_for(step).semaphores[step.semaphore], step.value);
        break;
    case Action::FinishFence:
        driver.complete_fence(fences[step.fence]);
        break;
    case Action::FinishQueue:
        driver.complete(device_for(step).gpu->queues[step.queue]);
        break;
    default:
        driver.complete_all();
    }
    return VK_SUCCESS;
}

VkResult Stage::perform(const Expectation &expectation)
{
    const Step &step = expectation.step;
    const harness::Gpu &gpu = *device_for(step).gpu;
    const std::vector<VkFence> named = fences_of(step);
    const auto count = static_cast<uint32_t>(named.size());
    const VkDeviceEventInfoEXT hotplug = {VK_STRUCTURE_TYPE_DEVICE_EVENT_INFO_EXT, nullptr,
                                          VK_DEVICE_EVENT_TYPE_DISPLAY_HOTPLUG_EXT};
    const VkDisplayEventInfoEXT vblank = {VK_STRUCTURE_TYPE_DISPLAY_EVENT_INFO_EXT, nullptr,
                                          VK_DISPLAY_EVENT_TYPE_FIRST_PIXEL_OUT_EXT};
    if (step.action <= Action::Destroy && expectation.result == VK_SUCCESS)
        live[step.fence] = step.action != Action::Destroy;

    switch (step.action) {
    case Action::Create:
        return create(expectation);
    case Action::DeviceEvent:
        return gpu.vk.RegisterDeviceEventEXT(gpu.device, &hotplug, nullptr, &fences[step.fence]);
    case Action::DisplayEvent:
        return gpu.vk.RegisterDisplayEventEXT(gpu.device, some_display, &vblank, nullptr,
                                              &fences[step.fence]);
    case Action::Destroy:
        gpu.vk.DestroyFence(gpu.device, named[0], nullptr);
        return expectation.result; /* it has none of its own */
    case Action::Reset:
        return gpu.vk.ResetFences(gpu.device, count, named.data());
    case Action::Status:
        return gpu.vk.GetFenceStatus(gpu.device, named[0]);
    case Action::Wait:
        return gpu.vk.WaitForFences(gpu.device, count, named.data(), !step.has(Any),
                                    step.has(Blocking) ? long_timeout : 0);
    case Action::Submit:
    case Action::Submit2:
    case Action::BindSparse:
        return submit(step);
    case Action::Present:
        return present(step);
    case Action::Acquire:
    case Action::Acquire2:
        return acquire(step);
    case Action::QueueIdle:
        return gpu.vk.QueueWaitIdle(gpu.queues[step.queue]);
    case Action::DeviceIdle:
        return gpu.vk.DeviceWaitIdle(gpu.device);
    case Action::WaitSemaphore:
        return wait_for_semaphores(step);
    case Action::WaitPresent:
    case Action::ReleaseImage:
        return use_swapchain(step);
    case Action::ReadCounter:
    case Action::SignalSemaphore:
    case Action::ReplaceSemaphore:
        return use_semaphore(step);
    case Action::ExportSemaphore:
        return export_semaphore(step);
    case Action::ImportSemaphore:
        return step.types == sync_fd ? import_semaphore(step, handles[step.handle].owned)
                                     : import_reference(step);
    case Action::Export:
        return export_handle(step);
    case Action::Import:
        return import_handle(expectation);
    default:
        return perform_unseen(step);
    }
}

} // namespace model
