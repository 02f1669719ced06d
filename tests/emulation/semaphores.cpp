#include "semaphores.hpp"

#include <deque>

namespace emulation_test
{

static VkResult noted(VkResult result)
{
    EXPECT_TRUE(result >= VK_SUCCESS || MayFail::active()) << "VkResult " << result;
    return result;
}

SemaphoreGpu::~SemaphoreGpu()
{
    vk.DeviceWaitIdle(device);
    for (VkSemaphore semaphore : exportable_)
        vk.DestroySemaphore(device, semaphore, nullptr);
}

VkSemaphore SemaphoreGpu::create(VkFlags export_types, const void *next)
{
    const VkExportSemaphoreCreateInfo types = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, next,
                                               export_types};
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &types, 0};
    VkSemaphore made = VK_NULL_HANDLE;
    require(vk.CreateSemaphore(device, &info, nullptr, &made), "vkCreateSemaphore");
    return exportable_.emplace_back(made);
}

VkSemaphore SemaphoreGpu::binary(VkFlags export_types)
{
    return create(export_types, nullptr);
}

VkSemaphore SemaphoreGpu::timeline(uint64_t value)
{
    const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                            VK_SEMAPHORE_TYPE_TIMELINE, value};
    return create(semaphore_opaque, &type);
}

Handle SemaphoreGpu::export_semaphore(VkSemaphore semaphore, SemaphoreType type)
{
    const VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr,
                                          semaphore, type};
    int fd = -1;
    noted(DEVICE_FUNCTION(*this, vkGetSemaphoreFdKHR)(device, &info, &fd));
    return Handle(fd);
}

VkResult SemaphoreGpu::import_semaphore(VkSemaphore semaphore, SemaphoreType type, Handle fd,
                                        VkSemaphoreImportFlags flags)
{
    const VkImportSemaphoreFdInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, nullptr, semaphore, flags, type, fd.get()};
    const VkResult result = noted(DEVICE_FUNCTION(*this, vkImportSemaphoreFdKHR)(device, &info));
    if (result == VK_SUCCESS)
        fd.release();
    return result;
}

VkSemaphore SemaphoreGpu::imported(SemaphoreType type, Handle fd)
{
    VkSemaphore made = semaphore();
    import_semaphore(made, type, std::move(fd), type == semaphore_sync ? temporary : permanent);
    return made;
}

VkSemaphore SemaphoreGpu::imported_timeline(Handle fd)
{
    VkSemaphore made = timeline_semaphore();
    import_semaphore(made, semaphore_opaque, std::move(fd), permanent);
    return made;
}

namespace
{

struct Lists {
    explicit Lists(const std::vector<Point> &points)
        : count(static_cast<uint32_t>(points.size())),
          stages(count, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT)
    {
        for (const Point &point : points) {
            semaphores.push_back(point.semaphore);
            values.push_back(point.value);
            infos.push_back({VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, point.semaphore,
                             point.value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0});
            value_count = point.value ? count : value_count;
        }
    }

    uint32_t count, value_count = 0;
    std::vector<VkPipelineStageFlags> stages;
    std::vector<VkSemaphore> semaphores;
    std::vector<uint64_t> values;
    std::vector<VkSemaphoreSubmitInfo> infos;
};

} // namespace

VkResult SemaphoreGpu::run(const std::vector<Batch> &batches, VkFence fence)
{
    std::deque<Lists> lists;
    std::deque<VkTimelineSemaphoreSubmitInfo> values;
    std::vector<VkSubmitInfo> infos;
    for (const Batch &batch : batches) {
        const Lists &waits = lists.emplace_back(batch.waits);
        const Lists &signals = lists.emplace_back(batch.signals);
        values.push_back({VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr,
                          waits.value_count, waits.values.data(), signals.value_count,
                          signals.values.data()});
        infos.push_back({VK_STRUCTURE_TYPE_SUBMIT_INFO,
                         waits.value_count || signals.value_count ? &values.back() : nullptr,
                         waits.count, waits.semaphores.data(), waits.stages.data(), 0, nullptr,
                         signals.count, signals.semaphores.data()});
    }
    return noted(
        vk.QueueSubmit(queues[0], static_cast<uint32_t>(infos.size()), infos.data(), fence));
}

VkResult SemaphoreGpu::run2(const Batch &batch)
{
    const Lists waits(batch.waits);
    const Lists signals(batch.signals);
    const VkSubmitInfo2 info = {VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                                nullptr,
                                0,
                                waits.count,
                                waits.infos.data(),
                                0,
                                nullptr,
                                signals.count,
                                signals.infos.data()};
    return noted(vk.QueueSubmit2KHR(queues[0], 1, &info, VK_NULL_HANDLE));
}

VkFence SemaphoreGpu::after(Point point)
{
    VkFence made = fence();
    run({{{point}, {}}}, made);
    return made;
}

uint64_t SemaphoreGpu::value(VkSemaphore semaphore)
{
    uint64_t found = 0;
    noted(DEVICE_FUNCTION(*this, vkGetSemaphoreCounterValueKHR)(device, semaphore, &found));
    return found;
}

void SemaphoreGpu::signal_from_host(Point point)
{
    const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr,
                                        point.semaphore, point.value};
    noted(vk.SignalSemaphoreKHR(device, &info));
}

VkResult SemaphoreGpu::wait_on_host(const std::vector<Point> &points, uint64_t timeout,
                                    VkSemaphoreWaitFlags flags)
{
    const Lists lists(points);
    const VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                      nullptr,
                                      flags,
                                      lists.count,
                                      lists.semaphores.data(),
                                      lists.values.data()};
    return noted(vk.WaitSemaphoresKHR(device, &info, timeout));
}

VkExternalSemaphoreProperties semaphore_properties(const Instance &instance, VkFlags type,
                                                   VkSemaphoreType kind)
{
    const VkSemaphoreTypeCreateInfo next = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                            kind, 0};
    const VkPhysicalDeviceExternalSemaphoreInfo info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO, &next,
        static_cast<SemaphoreType>(type)};
    auto answer =
        structure<VkExternalSemaphoreProperties>(VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES);
    INSTANCE_FUNCTION(instance, vkGetPhysicalDeviceExternalSemaphoreProperties)
    (instance.physical_device, &info, &answer);
    return answer;
}

} // namespace emulation_test
