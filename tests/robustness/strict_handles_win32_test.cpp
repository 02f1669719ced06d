/* A process with strict handle checks gets an exception for any use of a closed handle. Wine has no
 * such checks, so these tests stand in for them by patching the layer's imports. */
#include "support.hpp"

#include <cstring>

using namespace robustness;

namespace
{

bool strict;
unsigned exceptions;

BOOL WINAPI get_policy(HANDLE, int policy, void *answer, SIZE_T size)
{
    const DWORD flags = strict && policy == ProcessStrictHandleCheckPolicy ? 3 : 0;
    std::memcpy(answer, &flags, std::min<size_t>(size, sizeof flags));
    return TRUE;
}

FARPROC WINAPI get_proc_address(HMODULE module, const char *name)
{
    if (std::strcmp(name, "GetProcessMitigationPolicy") == 0)
        return reinterpret_cast<FARPROC>(reinterpret_cast<void (*)()>(get_policy));
    return GetProcAddress(module, name);
}

BOOL WINAPI get_handle_information(HANDLE handle, DWORD *flags)
{
    const BOOL is_open = GetHandleInformation(handle, flags);
    exceptions += !is_open;
    return is_open;
}

/* Returns how often the layer asked about a closed handle. */
unsigned import_bad_handles(bool with_strict_checks)
{
    const RecordFolder records;
    Gpu gpu(validation_only());
    const char *layer = "VkLayer_fencewatch_validation.dll";
    EXPECT_TRUE(
        replace_import(layer, "GetProcAddress", reinterpret_cast<void *>(get_proc_address)));
    EXPECT_TRUE(replace_import(layer, "GetHandleInformation",
                               reinterpret_cast<void *>(get_handle_information)));
    strict = with_strict_checks;
    exceptions = 0;

    const Handle good = gpu.export_reference(gpu.fence(opaque_win32));
    EXPECT_NO_VUID(gpu.import_reference(gpu.fence(), good));
    for (const HandleType type : {opaque_win32, opaque_kmt})
        EXPECT_VUID("VUID-VkImportFenceWin32HandleInfoKHR-handleType-01461",
                    gpu.import_win32(gpu.fence(), type, ULongToHandle(0x7ff0)));
    return exceptions;
}

TEST(StrictHandleChecks, KeepTheLayerFromAskingAboutAHandleThatMayBeClosed)
{
    EXPECT_EQ(import_bad_handles(false), 2U);
    EXPECT_EQ(import_bad_handles(true), 0U);
}

} // namespace
