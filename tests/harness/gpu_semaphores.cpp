/* The device's semaphores. */
#include "harness/semaphore_handles.hpp"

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

#ifdef _WIN32
#define GET_SEMAPHORE DEVICE_FUNCTION(gpu, vkGetSemaphoreWin32HandleKHR)
#define IMPORT_SEMAPHORE DEVICE_FUNCTION(gpu, vkImportSemaphoreWin32HandleKHR)
#else
#define GET_SEMAPHORE DEVICE_FUNCTION(gpu, vkGetSemaphoreFdKHR)
#define IMPORT_SEMAPHORE DEVICE_FUNCTION(gpu, vkImportSemaphoreFdKHR)
#endif

GetInfo get_info(VkSemaphore semaphore, SemaphoreType type)
{
    return {fd_or_win32(VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR,
                        VK_STRUCTURE_TYPE_SEMAPHORE_GET_WIN32_HANDLE_INFO_KHR),
            nullptr, semaphore, type};
}

ImportInfo import_info(VkSemaphore semaphore, RawHandle handle, VkFlags flags, SemaphoreType type)
{
#ifdef _WIN32
    return {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR,
            nullptr,
            semaphore,
            flags,
            type,
            handle,
            nullptr};
#else
    return {
        VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, nullptr, semaphore, flags, type, handle};
#endif
}

VkResult get_handle(Gpu &gpu, const GetInfo *info, RawHandle *out, std::optional<VkDevice> on)
{
    return GET_SEMAPHORE(on.value_or(gpu.device), info, out);
}

VkResult put_handle(Gpu &gpu, const ImportInfo *info, std::optional<VkDevice> on)
{
    return IMPORT_SEMAPHORE(on.value_or(gpu.device), info);
}

VkResult put_handle(Gpu &gpu, VkSemaphore semaphore, Handle handle, VkFlags flags,
                    SemaphoreType type)
{
    const ImportInfo info = import_info(semaphore, handle.get(), flags, type);
    const VkResult result = put_handle(gpu, &info);
    if (result == VK_SUCCESS && fd_or_win32(true, false))
        handle.release();
    return result;
}

Handle Gpu::export_semaphore(VkSemaphore semaphore, bool as_sync_fd)
{
    const GetInfo info = get_info(semaphore, semaphore_type(as_sync_fd));
    RawHandle handle{};
    require(get_handle(*this, &info, &handle), "the semaphore's export");
    return Handle(handle);
}

void Gpu::import_semaphore(VkSemaphore semaphore, Handle handle, bool is_temporary, bool as_sync_fd)
{
    require(put_handle(*this, semaphore, std::move(handle), is_temporary ? temporary : permanent,
                       semaphore_type(as_sync_fd)),
            "the semaphore's import");
}

} // namespace harness
