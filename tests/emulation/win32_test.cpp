/* What is particular to NT handles, names and KMT values. */
#include "support.hpp"

using namespace emulation_test;

namespace
{

constexpr DWORD dxgi_read_write = 0x80000001;

DWORD handle_flags(HANDLE handle)
{
    DWORD flags = 0;
    return GetHandleInformation(handle, &flags) ? flags : ~DWORD(0);
}

class Win32 : public testing::Test
{
protected:
    VkFence fence_with(const wchar_t *name, DWORD access = dxgi_read_write,
                       const SECURITY_ATTRIBUTES *attributes = nullptr)
    {
        const VkExportFenceWin32HandleInfoKHR info = {
            VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR, nullptr, attributes, access,
            name};
        return gpu.fence(both_types, &info);
    }

    /* Leaves no fence behind. */
    VkResult try_import(HandleType type, HANDLE handle, const wchar_t *name = nullptr)
    {
        const MayFail may_fail;
        VkFence fence = gpu.fence();
        const VkResult result = gpu.import_win32(fence, type, handle, name);
        gpu.destroy(fence);
        return result;
    }

    Gpu gpu{emulation_only()};
    std::wstring name = L"fence \u00e9 " + wide(unique_name());
};

} // namespace

TEST_F(Win32, NtHandlesOfOnePayloadAreOneKernelObject)
{
    const Library kernel("kernelbase.dll");
    const auto same =
        reinterpret_cast<BOOL(WINAPI *)(HANDLE, HANDLE)>(kernel.symbol("CompareObjectHandles"));
    const SharedPair pair(gpu);
    const Handle handle = gpu.export_reference(pair.importer);
    EXPECT_TRUE(same(handle.duplicate().get(), gpu.export_reference(pair.exporter).get()));
    EXPECT_FALSE(same(handle.get(), gpu.export_reference(gpu.fence(opaque_win32)).get()));
}

TEST_F(Win32, ImportLeavesTheHandleToTheCaller)
{
    const Handle handle = gpu.export_reference(gpu.fence(opaque_win32));
    EXPECT_EQ(try_import(opaque_win32, handle.get()), VK_SUCCESS);
    EXPECT_EQ(handle_flags(handle.get()), 0U);
}

TEST_F(Win32, AccessRightsAreThoseAskedFor)
{
    for (const DWORD access : {dxgi_read_write, DWORD(GENERIC_ALL), DWORD(GENERIC_READ)}) {
        const Handle handle = gpu.export_reference(fence_with(nullptr, access));
        void *view = MapViewOfFile(handle.get(), FILE_MAP_WRITE, 0, 0, 0);
        EXPECT_EQ(view != nullptr, access != GENERIC_READ);
        UnmapViewOfFile(view);
        EXPECT_EQ(try_import(opaque_win32, handle.get()), VK_SUCCESS);
    }
}

TEST_F(Win32, NameLivesAsLongAsAFenceOrHandleHoldsIt)
{
    VkFence exporter = fence_with(name.c_str());
    VkFence importer = gpu.fence();
    gpu.import_win32(importer, opaque_win32, nullptr, name.c_str());
    gpu.submit(exporter);
    gpu.wait(importer);
    gpu.destroy(exporter);
    EXPECT_EQ(try_import(opaque_win32, nullptr, name.c_str()), VK_SUCCESS);
    Handle handle = gpu.export_reference(importer);
    gpu.destroy(importer);
    EXPECT_EQ(try_import(opaque_win32, nullptr, name.c_str()), VK_SUCCESS);
    handle.close();
    EXPECT_EQ(try_import(opaque_win32, nullptr, name.c_str()), invalid_handle);
}

TEST_F(Win32, NameThatIsTakenOrTooLongIsRefusedWithAReason)
{
    fence_with(name.c_str());
    const MayFail may_fail;
    const StderrCapture errors;
    EXPECT_EQ(fence_with(name.c_str()), VkFence{});
    EXPECT_EQ(fence_with(std::wstring(100000, L'x').c_str()), VkFence{});
    EXPECT_CONTAINS(errors.text(), "is taken");
}

TEST_F(Win32, KmtValueIsNoHandleAndDiesWithTheLastFence)
{
    const SharedPair pair(gpu);
    HANDLE value = gpu.export_win32(pair.exporter, opaque_kmt);
    EXPECT_NE(handle_bits(value) % 4, 0U);
    EXPECT_EQ(handle_flags(value), ~DWORD(0));
    EXPECT_EQ(gpu.export_win32(pair.importer, opaque_kmt), value);
    EXPECT_NE(gpu.export_win32(gpu.fence(opaque_kmt), opaque_kmt), value);
    gpu.destroy(pair.exporter);
    EXPECT_EQ(try_import(opaque_kmt, value), VK_SUCCESS);
    gpu.destroy(pair.importer);
    EXPECT_EQ(try_import(opaque_kmt, value), invalid_handle);
}

TEST_F(Win32, WhatIsNotRecognisedIsRefused)
{
    const Handle strangers[] = {
        open_null_device(), Handle(CreateEventW(nullptr, TRUE, TRUE, name.c_str())),
        Handle(
            CreateFileMappingW(INVALID_HANDLE_VALUE, nullptr, PAGE_READWRITE, 0, 65536, nullptr)),
        Handle(CreateFileMappingW(INVALID_HANDLE_VALUE, nullptr, PAGE_READWRITE | SEC_RESERVE, 0,
                                  65536, nullptr))};
    for (const HandleType type : {opaque_win32, opaque_kmt, opaque_fd}) {
        for (const Handle &handle : strangers)
            EXPECT_EQ(try_import(type, handle.get()), invalid_handle);
        EXPECT_EQ(try_import(type, nullptr), invalid_handle);
        EXPECT_EQ(try_import(type, INVALID_HANDLE_VALUE), invalid_handle);
        EXPECT_EQ(try_import(type, nullptr, name.c_str()), invalid_handle);
        EXPECT_EQ(try_import(type, nullptr, std::wstring(100000, L'x').c_str()), invalid_handle);
    }
}

TEST_F(Win32, WrongKindOrClosedHandleIsRefused)
{
    VkFence fence = gpu.fence(both_types);
    Handle handle = gpu.export_reference(fence);
    HANDLE value = handle.get();
    EXPECT_EQ(try_import(opaque_kmt, value), invalid_handle);
    EXPECT_EQ(try_import(opaque_win32, gpu.export_win32(fence, opaque_kmt)), invalid_handle);
    handle.close();
    EXPECT_EQ(try_import(opaque_win32, value), invalid_handle);
}

TEST_F(Win32, PayloadSurvivesScribbling)
{
    VkFence fence = gpu.fence(both_types);
    const Handle handle = gpu.export_reference(fence);
    void *view = MapViewOfFile(handle.get(), FILE_MAP_WRITE, 0, 0, 0);
    for (const int byte : {0x00, 0x01, 0x55, 0x80, 0xff}) {
        memset(view, byte, 4096);
        EXPECT_EQ(try_import(opaque_win32, handle.get()), invalid_handle);
        gpu.reset(fence);
        gpu.submit(fence);
        gpu.queue_idle();
        EXPECT_EQ(gpu.status(fence), VK_SUCCESS);
    }
    UnmapViewOfFile(view);
}

CHILD_PROCESS(imports_three_ways)
{
    Gpu gpu(emulation_only());
    const std::vector<VkFence> fences = {gpu.fence(), gpu.fence(), gpu.fence()};
    const std::wstring name = wide(parent.receive_text());
    gpu.import_reference(fences[0], parent.inherited.at(0));
    gpu.import_win32(fences[1], opaque_win32, nullptr, name.c_str());
    gpu.import_win32(fences[2], opaque_kmt, ULongToHandle(static_cast<ULONG>(parent.receive())));
    gpu.submit(fences[2]);
    EXPECT_EQ(gpu.wait_all(fences), VK_SUCCESS);
}

TEST_F(Win32, AnotherProcessImportsByInheritanceNameAndKmtValue)
{
    const std::string ascii = unique_name();
    const SECURITY_ATTRIBUTES inheritable = {sizeof inheritable, nullptr, TRUE};
    VkFence fence = fence_with(wide(ascii).c_str(), dxgi_read_write, &inheritable);
    const Handle handle = gpu.export_reference(fence);
    EXPECT_EQ(handle_flags(handle.get()), DWORD(HANDLE_FLAG_INHERIT));
    Child child("imports_three_ways", {handle.get()});
    child.send_text(ascii);
    child.send(handle_bits(gpu.export_win32(fence, opaque_kmt)));
    EXPECT_EQ(gpu.wait(fence), VK_SUCCESS);
}

TEST(Resources, NoHandleIsLeftAfterTheInstance)
{
    /* The C library and the driver's thread library take a few handles once, at any time. */
    constexpr int instances = 20;
    size_t before = 0;
    for (int i = -1; i < instances; i++) {
        before = i == 0 ? open_handles().size() : before;
        Gpu gpu(on_scripted_driver());
        const SharedPair pair(gpu);
        gpu.submit(pair.exporter);
        gpu.disown(pair.importer);
    }
    EXPECT_LT(open_handles().size(), before + instances / 2);
}
