/* The device's semaphores. */
#include "harness/gpu.hpp"

namespace harness
{

VkSemaphore Gpu::create_semaphore(const void *next, VkExternalSemaphoreHandleTypeFlags export_types)
{
    const VkExportSemaphoreCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                 next, export_types};
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
                                        export_types ? &exports : next, 0};
    VkSemaphore made = VK_NULL_HANDLE;
    require(vk.CreateSemaphore(device, &info, nullptr, &made), "vkCreateSemaphore");
    const std::lock_guard<std::mutex> lock(mutex_);
    return semaphores_.emplace_back(made);
}

VkSemaphore Gpu::semaphore(VkExternalSemaphoreHandleTypeFlags export_types)
{
    return create_semaphore(nullptr, export_types);
}

VkSemaphore Gpu::timeline_semaphore(VkExternalSemaphoreHandleTypeFlags export_types)
{
    const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                            VK_SEMAPHORE_TYPE_TIMELINE, 0};
    return create_semaphore(&type, export_types);
}

Handle Gpu::export_semaphore(VkSemaphore semaphore, bool as_sync_fd)
{
    RawHandle handle{};
#ifdef _WIN32
    const VkSemaphoreGetWin32HandleInfoKHR info = {
        VK_STRUCTURE_TYPE_SEMAPHORE_GET_WIN32_HANDLE_INFO_KHR, nullptr, semaphore,
        semaphore_type(as_sync_fd)};
    REQUIRE_CALL(*this, vkGetSemaphoreWin32HandleKHR, device, &info, &handle);
#else
    const VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr,
                                          semaphore, semaphore_type(as_sync_fd)};
    REQUIRE_CALL(*this, vkGetSemaphoreFdKHR, device, &info, &handle);
#endif
    return Handle(handle);
}

void Gpu::import_semaphore(VkSemaphore semaphore, Handle handle, bool is_temporary, bool as_sync_fd)
{
    const VkFlags flags = is_temporary ? VK_SEMAPHORE_IMPORT_TEMPORARY_BIT : 0;
#ifdef _WIN32
    const VkImportSemaphoreWin32HandleInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR,
        nullptr,
        semaphore,
        flags,
        semaphore_type(as_sync_fd),
        handle.get(),
        nullptr};
    REQUIRE_CALL(*this, vkImportSemaphoreWin32HandleKHR, device, &info);
#else
    const VkImportSemaphoreFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
                                             nullptr,
                                             semaphore,
                                             flags,
                                             semaphore_type(as_sync_fd),
                                             handle.release()};
    REQUIRE_CALL(*this, vkImportSemaphoreFdKHR, device, &info);
#endif
}

} // namespace harness
