#include "semaphores.hpp"

namespace emulation_test
{

static VkResult noted(VkResult result)
{
    EXPECT_TRUE(result >= VK_SUCCESS || MayFail::active()) << "VkResult " << result;
    return result;
}

Handle SemaphoreGpu::export_semaphore(VkSemaphore semaphore, SemaphoreType type)
{
    const GetInfo info = get_info(semaphore, type);
    RawHandle fd = no_handle;
    noted(get_handle(*this, &info, &fd));
    return Handle(fd);
}

VkResult SemaphoreGpu::import_semaphore(VkSemaphore semaphore, SemaphoreType type, Handle fd,
                                        VkSemaphoreImportFlags flags)
{
    return noted(put_handle(*this, semaphore, std::move(fd), flags, type));
}

VkSemaphore SemaphoreGpu::imported(SemaphoreType type, Handle fd)
{
    VkSemaphore made = semaphore();
    import_semaphore(made, type, std::move(fd), type == by_copy ? temporary : permanent);
    return made;
}

VkSemaphore SemaphoreGpu::imported_timeline(Handle fd)
{
    VkSemaphore made = timeline_semaphore();
    import_semaphore(made, by_reference, std::move(fd), permanent);
    return made;
}

VkResult SemaphoreGpu::run(const std::vector<Batch> &batches, VkFence fence)
{
    return noted(enqueue(*this, batches, fence));
}

VkResult SemaphoreGpu::run2(const Batch &batch)
{
    return noted(enqueue(*this, {batch}, VK_NULL_HANDLE, 0, Via::submit2));
}

VkFence SemaphoreGpu::after(Point point)
{
    VkFence made = fence();
    run({{{point}, {}}}, made);
    return made;
}

VkResult SemaphoreGpu::wait_on_host(const Points &points, uint64_t timeout,
                                    VkSemaphoreWaitFlags flags)
{
    return noted(wait_semaphores(*this, points, timeout, flags));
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
