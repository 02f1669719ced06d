#include "stage.h"

#include "scripted_driver.h"

namespace model
{

using harness::structure;

/* The scripted driver takes any. */
static const auto some_display = (VkDisplayKHR)1; // NOLINT(performance-no-int-to-ptr)

static harness::Options stage_options()
{
    static VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT present_fences = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, nullptr, VK_TRUE};
    harness::Options options;
    options.with_layers({harness::validation}).with_driver(harness::scripted_driver());
    options.with_queues(queue_count);
    options.instance_extensions = {"VK_KHR_surface",
                                   "VK_KHR_display",
                                   "VK_KHR_get_surface_capabilities2",
                                   "VK_EXT_display_surface_counter",
                                   "VK_EXT_headless_surface",
                                   "VK_EXT_surface_maintenance1"};
    options.device_extensions = {"VK_KHR_swapchain", "VK_EXT_swapchain_maintenance1",
                                 "VK_EXT_display_control"};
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
    device.gpu = std::make_unique<harness::Gpu>(instance, stage_options());
    for (Timeline &timeline : device.timelines)
        timeline.semaphore = device.gpu->timeline_semaphore();

    const auto headless = structure<VkHeadlessSurfaceCreateInfoEXT>(
        VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT);
    harness::require(INSTANCE_FUNCTION(*instance, vkCreateHeadlessSurfaceEXT)(
                         instance->handle, &headless, nullptr, &device.surface),
                     "vkCreateHeadlessSurfaceEXT");
    auto info = structure<VkSwapchainCreateInfoKHR>(VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR);
    info.surface = device.surface;
    REQUIRE_CALL(*device.gpu, vkCreateSwapchainKHR, device.gpu->device, &info, nullptr,
                 &device.swapchain);
}

Stage::Stage()
{
    const auto first = std::make_shared<harness::Instance>(stage_options());
    add_device(0, first);
    add_device(1, std::make_shared<harness::Instance>(stage_options()));
    add_device(2, first);
}

Stage::~Stage()
{
    scripted::driver().complete_all();
    for (unsigned index = 0; index < device_count; index++) {
        const harness::Gpu &gpu = *devices[index].gpu;
        gpu.vk.DeviceWaitIdle(gpu.device);
        for (unsigned fence = 0; fence < fence_count; fence++) {
            if (live[fence] && device_of[fence] == index)
                gpu.vk.DestroyFence(gpu.device, fences[fence], nullptr);
        }
        gpu.vk.DestroySwapchainKHR(gpu.device, devices[index].swapchain, nullptr);
        gpu.vk.DestroySurfaceKHR(gpu.instance->handle, devices[index].surface, nullptr);
    }
}

Stage::Device &Stage::device_for(const Step &step)
{
    return devices[(step.device() + (step.twist == Twist::OtherDevice)) % device_count];
}

std::vector<VkFence> Stage::fences_of(const Step &step) const
{
    std::vector<VkFence> all;
    for (const unsigned index : step.fences())
        all.push_back(fences[index]);
    return all;
}

/* Takes a VkSubmitInfo or a VkBindSparseInfo. */
template <class Batch>
static Batch batch_of(VkStructureType type, const VkSubmitInfo2 &from,
                      VkTimelineSemaphoreSubmitInfo &values)
{
    values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
              nullptr,
              from.waitSemaphoreInfoCount,
              &from.pWaitSemaphoreInfos->value,
              from.signalSemaphoreInfoCount,
              &from.pSignalSemaphoreInfos->value};
    auto batch = structure<Batch>(type);
    batch.pNext = &values;
    batch.waitSemaphoreCount = from.waitSemaphoreInfoCount;
    batch.pWaitSemaphores = &from.pWaitSemaphoreInfos->semaphore;
    batch.signalSemaphoreCount = from.signalSemaphoreInfoCount;
    batch.pSignalSemaphores = &from.pSignalSemaphoreInfos->semaphore;
    return batch;
}

VkResult Stage::submit(const Step &step)
{
    Device &device = device_for(step);
    Timeline &own = device.timelines[step.queue];
    const Timeline &other = device.timelines[1 - step.queue];
    const VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkSemaphoreSubmitInfo wait = {
        VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, other.semaphore, other.value, stages, 0};
    const VkSemaphoreSubmitInfo signal = {
        VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, own.semaphore, own.value + 1, stages, 0};
    const VkSubmitInfo2 batch2 = {
        VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, step.has(AfterOtherQueue), &wait, 0, nullptr,
        step.has(SignalsTimeline),       &signal};

    VkTimelineSemaphoreSubmitInfo values;
    auto batch = batch_of<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO, batch2, values);
    batch.pWaitDstStageMask = &stages;
    const auto bind =
        batch_of<VkBindSparseInfo>(VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, batch2, values);

    const harness::Functions &vk = device.gpu->vk;
    VkQueue queue = device.gpu->queues[step.queue];
    VkFence fence = step.has(NoFence) ? VK_NULL_HANDLE : fences[step.fence];
    const uint32_t count = step.has(NoBatch) ? 0 : 1;
    const VkResult result =
        step.action == Action::Submit    ? vk.QueueSubmit(queue, count, &batch, fence)
        : step.action == Action::Submit2 ? vk.QueueSubmit2KHR(queue, count, &batch2, fence)
                                         : vk.QueueBindSparse(queue, count, &bind, fence);
    own.value += result == VK_SUCCESS && step.has(SignalsTimeline);
    return result;
}

VkResult Stage::present(const Step &step)
{
    const Device &device = device_for(step);
    const VkFence given[] = {fences[step.fence], VK_NULL_HANDLE};
    const VkSwapchainPresentFenceInfoEXT with_fences = {
        VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr,
        step.twist == Twist::CountMismatch ? 2U : 1U, given};
    const uint32_t image = 1; /* never acquired, so no acquire waits for this */
    const VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                   &with_fences,
                                   0,
                                   nullptr,
                                   1,
                                   &device.swapchain,
                                   &image,
                                   nullptr};
    return device.gpu->vk.QueuePresentKHR(device.gpu->queues[step.queue], &info);
}

VkResult Stage::acquire(const Step &step)
{
    const Device &device = device_for(step);
    const harness::Gpu &gpu = *device.gpu;
    const VkAcquireNextImageInfoKHR info = {VK_STRUCTURE_TYPE_ACQUIRE_NEXT_IMAGE_INFO_KHR,
                                            nullptr,
                                            device.swapchain,
                                            0,
                                            VK_NULL_HANDLE,
                                            fences[step.fence],
                                            1};
    uint32_t image = 0;
    if (step.action == Action::Acquire2)
        return gpu.vk.AcquireNextImage2KHR(gpu.device, &info, &image);
    return gpu.vk.AcquireNextImageKHR(gpu.device, info.swapchain, 0, VK_NULL_HANDLE, info.fence,
                                      &image);
}

VkResult Stage::wait_for_semaphore(const Step &step)
{
    const Device &device = device_for(step);
    const Timeline &timeline = device.timelines[step.queue];
    const VkSemaphoreWaitInfo info = {
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline.semaphore, &timeline.value};
    return device.gpu->vk.WaitSemaphoresKHR(device.gpu->device, &info, harness::patience);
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
                                    step.has(Blocking) ? harness::patience : 0);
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
        return wait_for_semaphore(step);
    case Action::Export:
        return export_handle(step);
    case Action::Import:
        return import_handle(expectation);
    default:
        return perform_unseen(step);
    }
}

} // namespace model
