/* What the emulation layer's tests share. */
#pragma once

#include "harness/harness.hpp"
#include "harness/scripted.hpp"
#include "read_only.hpp"

namespace emulation_test
{

using namespace harness;

inline constexpr VkResult invalid_handle = VK_ERROR_INVALID_EXTERNAL_HANDLE;
inline constexpr HandleType second_type = fd_or_win32(sync_fd, opaque_kmt);
inline constexpr VkFlags both_types = reference_type | second_type;
inline constexpr uint64_t millisecond = 1'000'000;

inline Options emulation_only()
{
    return Options().with_layers({emulation}).without_settings();
}

/* With the Khronos layer below, where there is one: any complaint of its fails the test.
 * ThreadSanitizer cannot see that library's atomics, and would report races inside it. */
inline Options checked()
{
#if defined(_WIN32) || defined(__SANITIZE_THREAD__)
    return emulation_only();
#else
    return emulation_only().with_layers({emulation, khronos});
#endif
}

inline Options on_scripted_driver()
{
    return harness::scripted_options({emulation}).without_settings();
}

/* Two fences that share a payload by reference. */
struct SharedPair {
    explicit SharedPair(Gpu &gpu, VkFenceImportFlags flags = permanent)
        : exporter(gpu.fence(both_types)), importer(gpu.fence())
    {
        gpu.import_reference(importer, gpu.export_reference(exporter), flags);
    }
    VkFence exporter, importer;
};

} // namespace emulation_test
