/* The device's semaphores. */
#include "harness/semaphore_handles.hpp"

namespace harness
{

VkResult Gpu::create_semaphore(const void *next, VkSemaphore *made, VkFlags flags)
{
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, next, flags};
    VkSemaphore semaphore = VK_NULL_HANDLE;
    const VkResult result = vk.CreateSemaphore(device, &info, nullptr, &semaphore);
    if (result != VK_SUCCESS)
        return result;
    if (made)
        *made = semaphore;
    const std::lock_guard<std::mutex> lock(mutex_);
    semaphores_.push_back(semaphore);
    return result;
}

void Gpu::destroy_semaphore(VkSemaphore semaphore)
{
    const std::lock_guard<std::mutex> lock(mutex_);
    semaphores_.erase(std::find(semaphores_.begin(), semaphores_.end(), semaphore));
    vk.DestroySemaphore(device, semaphore, nullptr);
}

static VkSemaphore make_semaphore(Gpu &gpu, const void *next, VkFlags export_types)
{
    const VkExportSemaphoreCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                 next, export_types};
    VkSemaphore made = VK_NULL_HANDLE;
    require(gpu.create_semaphore(export_types ? &exports : next, &made), "vkCreateSemaphore");
    return made;
}

VkSemaphore Gpu::semaphore(VkExternalSemaphoreHandleTypeFlags export_types)
{
    return make_semaphore(*this, nullptr, export_types);
}

VkSemaphore Gpu::timeline_semaphore(VkExternalSemaphoreHandleTypeFlags export_types, uint64_t value)
{
    const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                            VK_SEMAPHORE_TYPE_TIMELINE, value};
    return make_semaphore(*this, &type, export_types);
}

void Gpu::name_semaphore(VkSemaphore semaphore, const char *text)
{
    name(VK_OBJECT_TYPE_SEMAPHORE, handle_bits(semaphore), text);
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

VkResult export_and_close(Gpu &gpu, VkSemaphore semaphore, SemaphoreType type)
{
    const GetInfo info = get_info(semaphore, type);
    RawHandle handle = no_handle;
    const VkResult result = get_handle(gpu, &info, &handle);
    if (type != by_kmt)
        Handle(handle).close();
    return result;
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
