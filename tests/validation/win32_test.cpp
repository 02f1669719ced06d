/* The structures of VK_KHR_external_fence_win32. */
#include "harness/win32_objects.hpp"
#include "support.hpp"

using namespace harness;

static constexpr const char *bad_name = "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01460";
static constexpr const char *bad_handle = "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01461";
static constexpr const char *foreign_handle = "VUID-VkImportFenceWin32HandleInfoKHR-handle-01539";
static constexpr const char *second_nt = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01449";

TEST(ExportWin32, AFenceGivesOneNtHandleAndAnyNumberOfKmtHandles)
{
    Gpu gpu;
    VkFence fence = gpu.fence(opaque_win32 | opaque_kmt);
    gpu.export_win32(fence, opaque_kmt);
    gpu.export_reference(fence);
    EXPECT_NO_VUID(gpu.export_win32(fence, opaque_kmt));
    Report report = EXPECT_VUID(second_nt, gpu.export_reference(fence));
    EXPECT_CONTAINS(report.message, "OPAQUE_WIN32 -> handle 0x");
}

TEST(ExportWin32, OnlyAPermanentImportMakesANewFence)
{
    Gpu gpu;
    VkFence fence = gpu.fence(opaque_win32);
    const Handle handle = gpu.export_reference(fence);
    gpu.import_reference(fence, handle, temporary);
    EXPECT_VUID(second_nt, gpu.export_reference(fence));
    gpu.import_reference(fence, handle, permanent);
    EXPECT_NO_VUID(gpu.export_reference(fence));
}

TEST(ExportWin32, ANewFenceHasGivenNoNtHandle)
{
    Gpu gpu;
    for (int i = 0; i < 100; i++) {
        VkFence fence = gpu.fence(opaque_win32);
        EXPECT_NO_VUID(gpu.export_reference(fence));
        gpu.destroy(fence);
    }
}

TEST(ExportWin32, TheTypeMustBeAWindowsHandle)
{
    Gpu gpu;
    const char *wrong_type = "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01452";
    EXPECT_VUID(wrong_type, gpu.export_win32(gpu.fence(opaque_win32), opaque_fd));
    EXPECT_VUID(wrong_type, gpu.export_win32(gpu.signaled_fence(opaque_win32), sync_fd));
    EXPECT_VUIDS((wrong_type, "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01451"),
                 gpu.export_win32(gpu.fence(opaque_win32), sync_fd));
}

TEST(ExportWin32, AttributesMustHaveTheirLength)
{
    Gpu gpu;
    SECURITY_ATTRIBUTES attributes = {0, nullptr, TRUE};
    EXPECT_VUID("VUID-VkExportFenceWin32HandleInfoKHR-pAttributes-parameter",
                named_fence(gpu, unique_name(), opaque_win32, &attributes));
    attributes.nLength = sizeof attributes;
    EXPECT_NO_VUID(named_fence(gpu, unique_name(), opaque_win32, &attributes));
}

TEST(ImportWin32, TheTypeMustBeAWindowsHandle)
{
    Gpu gpu;
    const Handle handle = gpu.export_reference(gpu.fence(opaque_win32));
    for (const int type : {0, int{opaque_fd}, int{sync_fd}, opaque_win32 | opaque_kmt})
        EXPECT_VUID("VUID-VkImportFenceWin32HandleInfoKHR-handleType-01457",
                    gpu.import_win32(gpu.fence(), static_cast<HandleType>(type), handle.get()));
}

TEST(ImportWin32, ExactlyOneOfHandleAndNameAndANameOnlyForNt)
{
    Gpu gpu;
    const std::string name = unique_name();
    const Handle handle = gpu.export_reference(named_fence(gpu, name));
    EXPECT_VUID("VUID-VkImportFenceWin32HandleInfoKHR-handleType-01459",
                gpu.import_win32(gpu.fence(), opaque_kmt, nullptr, wide(name).c_str()));
    EXPECT_VUID("VUID-VkImportFenceWin32HandleInfoKHR-handle-01462",
                gpu.import_win32(gpu.fence(), opaque_win32, handle.get(), wide(name).c_str()));
    EXPECT_VUID(bad_name, gpu.import_win32(gpu.fence(), opaque_win32, nullptr));
    EXPECT_VUID(bad_name, gpu.import_win32(gpu.fence(), opaque_kmt, nullptr));
    EXPECT_NO_VUID(import_name(gpu, gpu.fence(), name));
    EXPECT_NO_VUID(gpu.import_reference(gpu.fence(), handle));
}

TEST(ImportWin32, ANameEndsWithItsLastFenceAndHandle)
{
    Gpu gpu;
    const std::string name = unique_name();
    VkFence fence = named_fence(gpu, name);
    gpu.export_reference(fence);
    gpu.destroy(fence);
    Report report = EXPECT_VUID(bad_name, import_name(gpu, gpu.fence(), name));
    EXPECT_CONTAINS(report.message, "no fence has that name");
}

TEST(ImportWin32, ANamedFenceIsSharedFromItsCreation)
{
    Gpu producer;
    Gpu consumer;
    const std::string name = unique_name();
    VkFence fence = named_fence(producer, name);
    VkFence sibling = consumer.fence();
    import_name(consumer, sibling, name);
    for (int frame = 0; frame < 2; frame++)
        EXPECT_NO_VUID(producer.submit(fence), consumer.wait(sibling), consumer.reset(sibling));
}

TEST(ImportWin32, NamesAreShownAsUtf8)
{
    Gpu gpu;
    const auto import = [&](const std::wstring &name) {
        gpu.import_win32(gpu.fence(), opaque_win32, nullptr, name.c_str());
    };
    Report report = EXPECT_VUID(bad_name, import(L"caf\xe9 \xd83d\xde00 \xd800 \xdc00 \x1b%s"));
    EXPECT_CONTAINS(report.message,
                    "(\"caf\xc3\xa9 \xf0\x9f\x98\x80 \xef\xbf\xbd \xef\xbf\xbd ?%s\")");
    report = EXPECT_VUID(bad_name, import(std::wstring(100000, L'\x20ac')));
    EXPECT_CONTAINS(report.message, "\xe2\x82\xac...\")");
    EXPECT_LT(report.message.size(), 2000U);
}

TEST(ImportWin32, WhatIsNoOpenHandleIsReportedBeforeTheDriverSeesIt)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    write_file("a file", "");
    const Handle file(CreateFileA("a file", GENERIC_READ, 0, nullptr, OPEN_EXISTING, 0, nullptr));
    HANDLE closed = gpu.export_reference(gpu.fence(opaque_win32)).get();
    const std::pair<HANDLE, const char *> cases[] = {
        {closed, "is not an open handle"},
        {INVALID_HANDLE_VALUE, "is INVALID_HANDLE_VALUE"},
        {file.get(), "is a regular file"}};
    for (const auto &bad : cases) {
        Report report = EXPECT_VUID(bad_handle, gpu.import_win32(fence, opaque_win32, bad.first));
        EXPECT_CONTAINS(report.message, bad.second);
    }
    EXPECT_EQ(gpu.driver.calls("vkImportFenceWin32HandleKHR"), 0U);
}

TEST(ImportWin32, NtAndKmtHandlesAreNotEachOther)
{
    Gpu gpu;
    VkFence fence = gpu.fence(opaque_win32 | opaque_kmt);
    const Handle nt = gpu.export_reference(fence);
    HANDLE kmt = gpu.export_win32(fence, opaque_kmt);
    Report report = EXPECT_VUID(bad_handle, gpu.import_win32(gpu.fence(), opaque_kmt, nt.get()));
    EXPECT_CONTAINS(report.message, "was exported as OPAQUE_WIN32 from");
    report = EXPECT_VUID(bad_handle, gpu.import_win32(gpu.fence(), opaque_win32, kmt));
    EXPECT_CONTAINS(report.message, "was exported as OPAQUE_WIN32_KMT from");
}

TEST(ImportWin32, AKmtHandleLivesAsLongAsAnyOfItsFences)
{
    Gpu gpu;
    VkFence exporter = gpu.fence(opaque_kmt);
    VkFence first = gpu.fence();
    VkFence second = gpu.fence();
    HANDLE kmt = gpu.export_win32(exporter, opaque_kmt);
    gpu.import_win32(first, opaque_kmt, kmt);
    gpu.destroy(exporter);
    EXPECT_NO_VUID(gpu.import_win32(second, opaque_kmt, kmt));
    gpu.destroy(first);
    gpu.destroy(second);
    Report report = EXPECT_VUID(bad_handle, gpu.import_win32(gpu.fence(), opaque_kmt, kmt));
    EXPECT_CONTAINS(report.message, "all of its fences have been destroyed");
}

TEST(ImportWin32, AnNtHandleOutlivesItsFenceAndItsImports)
{
    Gpu gpu;
    VkFence exporter = gpu.fence(opaque_win32);
    const Handle handle = gpu.export_reference(exporter);
    gpu.destroy(exporter);
    EXPECT_NO_VUID(gpu.import_win32(gpu.fence(), opaque_win32, handle.get()));
    EXPECT_NO_VUID(gpu.import_win32(gpu.fence(), opaque_win32, handle.get()));
}

TEST(ImportWin32, UuidsMustMatchByHandleDuplicateKmtValueAndName)
{
    for (const char *setting : {"device_uuid", "driver_uuid"}) {
        Gpu exporter(other_device_options(setting));
        Gpu gpu;
        const std::string name = unique_name();
        const Handle nt = exporter.export_reference(named_fence(exporter, name));
        HANDLE kmt = exporter.export_win32(exporter.fence(opaque_kmt), opaque_kmt);
        EXPECT_VUID(foreign_handle, gpu.import_win32(gpu.fence(), opaque_win32, nt.get()));
        EXPECT_VUID(foreign_handle, gpu.import_reference(gpu.fence(), nt.duplicate()));
        EXPECT_VUID(foreign_handle, gpu.import_win32(gpu.fence(), opaque_kmt, kmt));
        for (const std::string &spelling : {name, "Local\\" + name}) {
            Report report = EXPECT_VUID("VUID-VkImportFenceWin32HandleInfoKHR-name-01540",
                                        import_name(gpu, gpu.fence(), spelling));
            EXPECT_CONTAINS(report.message, "UUID 00112233-4455-6677-8899-aabbccddeeff");
            EXPECT_CONTAINS(report.message, "Importer: \"llvmpipe");
        }
    }
}

TEST(ImportWin32, HandlesAndNamesOfUnknownOriginAreFine)
{
    Gpu unwatched(Options().with_layers({emulation}));
    Gpu gpu;
    const std::string name = unique_name();
    const Handle nt = unwatched.export_reference(named_fence(unwatched, name));
    HANDLE kmt = unwatched.export_win32(unwatched.fence(opaque_kmt), opaque_kmt);
    EXPECT_NO_VUID(gpu.import_reference(gpu.fence(), nt));
    EXPECT_NO_VUID(gpu.import_win32(gpu.fence(), opaque_kmt, kmt));
    VkFence fence = gpu.fence();
    EXPECT_NO_VUID(import_name(gpu, fence, name));
    Gate gate(gpu);
    gpu.submit(fence);
    Report report = EXPECT_VUID(reset_in_use, gpu.reset(fence));
    EXPECT_CONTAINS(report.message, "OPAQUE_WIN32 <- a name, permanently");
}

TEST(ImportWin32, AValueReusedAfterCloseHandleIsAnotherObject)
{
    Gpu foreign(other_device_options());
    Gpu gpu;
    const Handle good = gpu.export_reference(gpu.fence(opaque_win32));
    HANDLE value = foreign.export_reference(foreign.fence(opaque_win32)).get();
    std::vector<Handle> copies;
    while (copies.size() < 1000 && (copies.empty() || copies.back().get() != value))
        copies.push_back(good.duplicate());
    ASSERT_EQ(copies.back().get(), value);
    EXPECT_NO_VUID(gpu.import_win32(gpu.fence(), opaque_win32, value));
}

/* With no debugger, OutputDebugString raises an exception that carries the text. */
static std::string debugger_text;

static LONG CALLBACK listen_as_debugger(EXCEPTION_POINTERS *pointers)
{
    const EXCEPTION_RECORD *record = pointers->ExceptionRecord;
    if (record->ExceptionCode == static_cast<DWORD>(DBG_PRINTEXCEPTION_C))
        debugger_text += reinterpret_cast<const char *>(record->ExceptionInformation[1]);
    return EXCEPTION_CONTINUE_SEARCH;
}

static std::string debugger_output(const Options &options)
{
    Gpu gpu(options);
    const Capture capture;
    const StderrCapture quiet;
    debugger_text.clear();
    void *handler = AddVectoredExceptionHandler(1, listen_as_debugger);
    submit_a_signaled_fence(gpu);
    RemoveVectoredExceptionHandler(handler);
    return debugger_text;
}

TEST(DebugOutput, GetsReportsWithNoMessengerOrOnRequest)
{
    EXPECT_EQ(count_of(debugger_output(scripted_options().without_messenger()), "Fencewatch error"),
              1U);
    EXPECT_EQ(debugger_output(scripted_options()), "");
    EXPECT_CONTAINS(debugger_output(scripted_options().with_setting(
                        "debug_action", "VK_DBG_LAYER_ACTION_DEBUG_OUTPUT")),
                    submit_signaled);
}
