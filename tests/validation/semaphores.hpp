/* Exports and imports of semaphores that may be wrong, on the scripted driver. */
#pragma once

#include "harness/semaphore_handles.hpp"
#include "support.hpp"

#define EXPORT_ID(fd, win32)                                                                       \
    fd_or_win32("VUID-VkSemaphoreGetFdInfoKHR-" fd, "VUID-VkSemaphoreGetWin32HandleInfoKHR-" win32)
#define IMPORT_ID(fd, win32)                                                                       \
    fd_or_win32("VUID-VkImportSemaphoreFdInfoKHR-" fd,                                             \
                "VUID-VkImportSemaphoreWin32HandleInfoKHR-" win32)

namespace harness
{

inline constexpr const char *semaphore_not_exportable =
    EXPORT_ID("handleType-01132", "handleType-01126");
inline constexpr const char *semaphore_in_use =
    fd_or_win32("VUID-vkImportSemaphoreFdKHR-semaphore-01142",
                "UNASSIGNED-vkImportSemaphoreWin32HandleKHR-semaphore-in-use");
inline constexpr const char *bad_semaphore_handle =
    fd_or_win32("UNASSIGNED-VkImportSemaphoreFdInfoKHR-fd-invalid",
                "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01468");

/* None of these fails the test. */
class SemaphoreGpu : public ScriptedGpu
{
public:
    explicit SemaphoreGpu(Options options = scripted_options())
        : ScriptedGpu(options.with_device_extension(semaphore_extension))
    {
    }

    VkResult get(const GetInfo *info, RawHandle *out, std::optional<VkDevice> on = {})
    {
        return get_handle(*this, info, out, on);
    }
    VkResult put(const ImportInfo *info, std::optional<VkDevice> on = {})
    {
        return put_handle(*this, info, on);
    }

    /* It closes the handle. */
    VkResult get(VkSemaphore semaphore, SemaphoreType type = by_reference)
    {
        return export_and_close(*this, semaphore, type);
    }
    /* It leaves `handle` open, on Linux too. */
    VkResult put(VkSemaphore semaphore, const Handle &handle, VkFlags flags = permanent,
                 SemaphoreType type = by_reference);

    /* Of a new binary semaphore. */
    Handle new_handle() { return export_semaphore(semaphore(by_reference)); }
};

} // namespace harness
