/* The platform's export and import of a semaphore, as they are: none of these fails the test.
 * harness.hpp leaves this out. */
#pragma once

#include "harness/gpu.hpp"

namespace harness
{

inline constexpr const char *semaphore_extension =
    fd_or_win32("VK_KHR_external_semaphore_fd", "VK_KHR_external_semaphore_win32");

using SemaphoreType = VkExternalSemaphoreHandleTypeFlagBits;
inline constexpr SemaphoreType by_reference = semaphore_type();
inline constexpr SemaphoreType by_copy = semaphore_type(true);
inline constexpr SemaphoreType by_kmt = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
inline constexpr SemaphoreType by_d3d12 = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT;
/* The platform's second type. */
inline constexpr SemaphoreType by_other = fd_or_win32(by_copy, by_kmt);

#ifdef _WIN32
using GetInfo = VkSemaphoreGetWin32HandleInfoKHR;
using ImportInfo = VkImportSemaphoreWin32HandleInfoKHR;
#else
using GetInfo = VkSemaphoreGetFdInfoKHR;
using ImportInfo = VkImportSemaphoreFdInfoKHR;
#endif

GetInfo get_info(VkSemaphore semaphore, SemaphoreType type = by_reference);
ImportInfo import_info(VkSemaphore semaphore, RawHandle handle, VkFlags flags = permanent,
                       SemaphoreType type = by_reference);

VkResult get_handle(Gpu &gpu, const GetInfo *info, RawHandle *out, std::optional<VkDevice> on = {});
VkResult export_and_close(Gpu &gpu, VkSemaphore semaphore, SemaphoreType type = by_reference);
VkResult put_handle(Gpu &gpu, const ImportInfo *info, std::optional<VkDevice> on = {});
/* Closes the handle, unless the import has taken it. */
VkResult put_handle(Gpu &gpu, VkSemaphore semaphore, Handle handle, VkFlags flags = permanent,
                    SemaphoreType type = by_reference);

} // namespace harness
