#include "semaphores.hpp"

namespace harness
{

VkResult SemaphoreGpu::get(VkSemaphore semaphore, SemaphoreType type)
{
    const GetInfo info = get_info(semaphore, type);
    RawHandle handle = no_handle;
    const VkResult result = get(&info, &handle);
    if (type != by_kmt)
        Handle(handle).close();
    return result;
}

VkResult SemaphoreGpu::put(VkSemaphore semaphore, const Handle &handle, VkFlags flags,
                           SemaphoreType type)
{
    return put_handle(*this, semaphore, handle.duplicate(), flags, type);
}

VkResult SemaphoreGpu::with_semaphore(const void *next, VkFlags flags,
                                      const std::function<void(VkSemaphore)> &use)
{
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, next, flags};
    VkSemaphore made = VK_NULL_HANDLE;
    const VkResult result = vk.CreateSemaphore(device, &info, nullptr, &made);
    if (result != VK_SUCCESS)
        return result;
    if (use)
        use(made);
    vk.DestroySemaphore(device, made, nullptr);
    return result;
}

void SemaphoreGpu::name_semaphore(VkSemaphore semaphore, const char *text)
{
    name(VK_OBJECT_TYPE_SEMAPHORE, reinterpret_cast<uint64_t>(semaphore), text);
}

} // namespace harness
