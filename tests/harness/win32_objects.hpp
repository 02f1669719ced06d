/* Windows: fences and semaphores that have names, and a semaphore's raw handles. harness.hpp leaves
 * this out. */
#pragma once

#ifdef _WIN32

#include "harness/semaphore_handles.hpp"

namespace harness
{

inline VkFence named_fence(Gpu &gpu, const std::string &name, VkFlags export_types = opaque_win32,
                           const SECURITY_ATTRIBUTES *attributes = nullptr)
{
    const std::wstring text = wide(name);
    const VkExportFenceWin32HandleInfoKHR info = {
        VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR, nullptr, attributes, GENERIC_ALL,
        text.c_str()};
    return gpu.fence(export_types, &info);
}

inline VkResult import_name(Gpu &gpu, VkFence fence, const std::string &name)
{
    return gpu.import_win32(fence, opaque_win32, nullptr, wide(name).c_str());
}

/* As Gpu::create_semaphore(). With no types, there is no VkExportSemaphoreCreateInfo. */
inline VkResult create_named_semaphore(Gpu &gpu, const std::string &name,
                                       VkSemaphore *made = nullptr,
                                       VkFlags export_types = by_reference,
                                       const SECURITY_ATTRIBUTES *attributes = nullptr)
{
    const std::wstring text = wide(name);
    const VkExportSemaphoreWin32HandleInfoKHR info = {
        VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR, nullptr, attributes, GENERIC_ALL,
        text.c_str()};
    const VkExportSemaphoreCreateInfo types = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                               &info, export_types};
    return gpu.create_semaphore(export_types ? static_cast<const void *>(&types) : &info, made);
}

/* It expects success. Put an NT handle into a Handle to have it closed. */
inline HANDLE get_raw(Gpu &gpu, VkSemaphore semaphore, SemaphoreType type)
{
    const GetInfo info = get_info(semaphore, type);
    HANDLE handle = nullptr;
    EXPECT_EQ(get_handle(gpu, &info, &handle), VK_SUCCESS);
    return handle;
}

/* It does not fail the test. An empty name is passed as NULL. */
inline VkResult put_raw(Gpu &gpu, VkSemaphore semaphore, SemaphoreType type, HANDLE handle,
                        const std::string &name = "", VkFlags flags = permanent)
{
    const std::wstring text = wide(name);
    ImportInfo info = import_info(semaphore, handle, flags, type);
    info.name = name.empty() ? nullptr : text.c_str();
    return put_handle(gpu, &info);
}

} // namespace harness

#endif
