/* The steps that use semaphores and swapchains. */
#include "stage.h"

#include "scripted_driver.h"

namespace model
{
namespace
{

using harness::structure;

/* The waits or the signals of a batch, in the forms that the commands take. */
struct Uses {
    Uses(const VkSemaphore *all, unsigned mask, const uint64_t *all_values)
    {
        for (const unsigned index : bits_of(mask)) {
            handles.push_back(all[index]);
            values.push_back(all_values[index]);
            stages.push_back(VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
            infos.push_back({VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, all[index],
                             all_values[index], VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0});
            has_timeline |= is_timeline(index);
            count++;
        }
    }

    uint32_t count = 0;
    bool has_timeline = false;
    std::vector<VkSemaphore> handles;
    std::vector<uint64_t> values;
    std::vector<VkPipelineStageFlags> stages;
    std::vector<VkSemaphoreSubmitInfo> infos;
};

struct BatchArguments {
    BatchArguments(const VkSemaphore *all, const Batch &batch)
        : waits(all, batch.waits, batch.wait_values),
          signals(all, batch.signals, batch.signal_values)
    {
    }

    /* Takes a VkSubmitInfo or a VkBindSparseInfo. Values are given only where they are needed. */
    template <class Info> Info as(VkStructureType type)
    {
        values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                  nullptr,
                  waits.has_timeline ? waits.count : 0,
                  waits.values.data(),
                  signals.has_timeline ? signals.count : 0,
                  signals.values.data()};
        auto info = structure<Info>(type);
        info.pNext = waits.has_timeline || signals.has_timeline ? &values : nullptr;
        info.waitSemaphoreCount = waits.count;
        info.pWaitSemaphores = waits.handles.data();
        info.signalSemaphoreCount = signals.count;
        info.pSignalSemaphores = signals.handles.data();
        return info;
    }

    Uses waits, signals;
    VkTimelineSemaphoreSubmitInfo values{};
};

uint64_t timeout_of(const Step &step)
{
    return step.has(Blocking) ? long_timeout : 0;
}

} // namespace

VkFence Stage::fence_to_signal(const Step &step) const
{
    return step.has(NoFence) ? VK_NULL_HANDLE : fences[step.fence];
}

VkResult Stage::submit(const Step &step)
{
    const Device &device = device_for(step);
    BatchArguments batches[] = {{device.semaphores, step.batches[0]},
                                {device.semaphores, step.batches[1]}};
    VkSubmitInfo submits[2];
    VkSubmitInfo2 submits2[2];
    VkBindSparseInfo binds[2];
    for (unsigned i = 0; i < 2; i++) {
        const Uses &waits = batches[i].waits, &signals = batches[i].signals;
        submits[i] = batches[i].as<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
        submits[i].pWaitDstStageMask = waits.stages.data();
        binds[i] = batches[i].as<VkBindSparseInfo>(VK_STRUCTURE_TYPE_BIND_SPARSE_INFO);
        submits2[i] = {VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                       nullptr,
                       0,
                       waits.count,
                       waits.infos.data(),
                       0,
                       nullptr,
                       signals.count,
                       signals.infos.data()};
    }

    const harness::Functions &vk = device.gpu->vk;
    VkQueue queue = device.gpu->queues[step.queue];
    if (step.action == Action::Submit)
        return vk.QueueSubmit(queue, step.batch_count, submits, fence_to_signal(step));
    if (step.action == Action::Submit2)
        return vk.QueueSubmit2KHR(queue, step.batch_count, submits2, fence_to_signal(step));
    return vk.QueueBindSparse(queue, step.batch_count, binds, fence_to_signal(step));
}

/* The step's own swapchain comes last in each array. */
VkResult Stage::present(const Step &step)
{
    const Device &device = device_for(step);
    const uint32_t count = step.has(TwoSwapchains) ? 2 : 1, first = 2 - count;
    const VkSwapchainKHR swapchains[] = {device.swapchains[1 - step.swapchain]->handle,
                                         device.swapchains[step.swapchain]->handle};
    const uint32_t images[] = {step.other_image, step.image};
    const uint64_t values[] = {step.value, step.value};
    const VkFence given[] = {VK_NULL_HANDLE, fences[step.fence], fences[step.fence]};

    VkPresentIdKHR ids = {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, nullptr, count, values};
    const VkSwapchainPresentFenceInfoEXT with_fences = {
        VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, step.has(WithId) ? &ids : nullptr,
        count + (step.bad_argument == BadArgument::CountMismatch), given + first};
    const Uses waits(device.semaphores, step.batches[0].waits, step.batches[0].wait_values);
    const VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                   step.has(NoFence) ? with_fences.pNext : &with_fences,
                                   waits.count,
                                   waits.handles.data(),
                                   count,
                                   swapchains + first,
                                   images + first,
                                   nullptr};
    return device.gpu->vk.QueuePresentKHR(device.gpu->queues[step.queue], &info);
}

VkResult Stage::acquire(const Step &step)
{
    const Device &device = device_for(step);
    VkSwapchainKHR swapchain = device.swapchains[step.swapchain]->handle;
    VkSemaphore semaphore = VK_NULL_HANDLE;
    for (const unsigned index : bits_of(step.batches[0].signals))
        semaphore = device.semaphores[index];
    scripted::driver().set_next_image(swapchain, step.image);
    if (step.action == Action::Acquire2)
        return acquire_image2(*device.gpu, swapchain, semaphore, fence_to_signal(step), 0);
    return acquire_image(*device.gpu, swapchain, semaphore, fence_to_signal(step), 0);
}

VkResult Stage::use_swapchain(const Step &step)
{
    const Device &device = device_for(step);
    const harness::Gpu &gpu = *device.gpu;
    VkSwapchainKHR swapchain = device.swapchains[step.swapchain]->handle;
    if (step.action == Action::WaitPresent)
        return DEVICE_FUNCTION(gpu, vkWaitForPresentKHR)(gpu.device, swapchain, step.value,
                                                         timeout_of(step));
    const VkReleaseSwapchainImagesInfoEXT info = {
        VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT, nullptr, swapchain, 1, &step.image};
    return DEVICE_FUNCTION(gpu, vkReleaseSwapchainImagesEXT)(gpu.device, &info);
}

VkSemaphore Stage::create_semaphore(const Device &device, unsigned index, uint64_t value)
{
    const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                            VK_SEMAPHORE_TYPE_TIMELINE, value};
    const VkFlags copy = windows || is_timeline(index) ? 0 : VkFlags{harness::by_copy};
    const VkExportSemaphoreCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                 is_timeline(index) ? &type : nullptr,
                                                 harness::by_reference | copy};
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &exports, 0};
    VkSemaphore made = VK_NULL_HANDLE;
    harness::require(device.gpu->vk.CreateSemaphore(device.gpu->device, &info, nullptr, &made),
                     "vkCreateSemaphore");
    return made;
}

/* The timeline commands go by their core names on one device, and their KHR names on another. */
#define TIMELINE_FUNCTION(step, gpu, name)                                                         \
    ((step).device() == 0 ? DEVICE_FUNCTION(gpu, name##KHR) : DEVICE_FUNCTION(gpu, name))

VkResult Stage::wait_for_semaphores(const Step &step)
{
    const Device &device = device_for(step);
    const Uses waits(device.semaphores, step.batches[0].waits, step.batches[0].wait_values);
    const VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                      nullptr,
                                      step.has(Any) ? VkFlags{VK_SEMAPHORE_WAIT_ANY_BIT} : 0,
                                      waits.count,
                                      waits.handles.data(),
                                      waits.values.data()};
    return TIMELINE_FUNCTION(step, *device.gpu, vkWaitSemaphores)(device.gpu->device, &info,
                                                                  timeout_of(step));
}

VkResult Stage::use_semaphore(const Step &step)
{
    Device &device = device_for(step);
    const harness::Gpu &gpu = *device.gpu;
    VkSemaphore &semaphore = device.semaphores[step.semaphore];
    if (step.action == Action::ReplaceSemaphore) {
        gpu.vk.DestroySemaphore(gpu.device, semaphore, nullptr);
        semaphore = create_semaphore(device, step.semaphore, step.value);
        return VK_SUCCESS;
    }
    if (step.action == Action::SignalSemaphore) {
        const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                            semaphore, step.value};
        return TIMELINE_FUNCTION(step, gpu, vkSignalSemaphore)(gpu.device, &info);
    }
    uint64_t value = step.value;
    const VkResult result =
        TIMELINE_FUNCTION(step, gpu, vkGetSemaphoreCounterValue)(gpu.device, semaphore, &value);
    return value == step.value ? result : VK_ERROR_UNKNOWN;
}

} // namespace model
