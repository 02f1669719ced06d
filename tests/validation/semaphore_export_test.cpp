/* Making a semaphore exportable, and exporting it, on either platform. */
#include "semaphores.hpp"

using namespace harness;

static constexpr const char *unsupported = "VUID-VkExportSemaphoreCreateInfo-handleTypes-01124";
static constexpr const char *imported = EXPORT_ID("semaphore-01133", "semaphore-01128");
static constexpr VkFlags all_features = scripted::Capability().features;

static VkResult create_exportable(SemaphoreGpu &gpu, VkFlags types,
                                  VkSemaphoreType kind = VK_SEMAPHORE_TYPE_BINARY)
{
    const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                            kind, 0};
    const VkExportSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, &type,
                                              types};
    return gpu.create_semaphore(&info);
}

static Options with_capability(VkSemaphoreType kind, SemaphoreType type, scripted::Capability to)
{
    Options options = scripted_options();
    scripted::driver().set_semaphore_capability(kind, type, to);
    return options;
}

TEST(SemaphoreCreate, TheTypesMustBeSupportedForThatTypeOfSemaphore)
{
    SemaphoreGpu gpu(with_capability(VK_SEMAPHORE_TYPE_TIMELINE, by_other, {0, 0, 0}));
    EXPECT_NO_VUID(create_exportable(gpu, by_reference | by_other));
    EXPECT_NO_VUID(create_exportable(gpu, 0));
    EXPECT_NO_VUID(create_exportable(gpu, by_reference, VK_SEMAPHORE_TYPE_TIMELINE));
    const Report report =
        EXPECT_VUID(unsupported, create_exportable(gpu, by_other, VK_SEMAPHORE_TYPE_TIMELINE));
    EXPECT_CONTAINS(report.message,
                    fd_or_win32("SYNC_FD", "OPAQUE_WIN32_KMT") +
                        std::string(", which this device cannot export for a timeline"));
    EXPECT_VUID(unsupported, create_exportable(gpu, fd_or_win32(by_d3d12, by_copy)));
}

TEST(SemaphoreCreate, TheTypesMustBeCompatibleAndDefined)
{
    SemaphoreGpu gpu(
        with_capability(VK_SEMAPHORE_TYPE_BINARY, by_other, {all_features, by_other, 0}));
    EXPECT_NO_VUID(create_exportable(gpu, by_other));
    const Report report = EXPECT_VUID(unsupported, create_exportable(gpu, by_reference | by_other));
    EXPECT_CONTAINS(report.message, "cannot combine");
    EXPECT_VUID("VUID-VkExportSemaphoreCreateInfo-handleTypes-parameter",
                create_exportable(gpu, by_reference | 0x1000));
    EXPECT_VUID(unsupported,
                create_exportable(gpu, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_ZIRCON_EVENT_BIT_FUCHSIA));
}

TEST(SemaphoreCreate, AVulkan10ProgramIsCheckedIfItCouldHaveAsked)
{
    SemaphoreGpu gpu(
        scripted_options()
            .with_api_version(VK_API_VERSION_1_0)
            .with_instance_extension(VK_KHR_EXTERNAL_SEMAPHORE_CAPABILITIES_EXTENSION_NAME));
    EXPECT_NO_VUID(create_exportable(gpu, by_reference));
    EXPECT_VUID(unsupported, create_exportable(gpu, fd_or_win32(by_d3d12, by_copy)));
}

TEST(SemaphoreExport, ItMustHaveBeenCreatedForTheType)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore(by_other);
    gpu.name_semaphore(semaphore, "rendered");
    enqueue(gpu, {signals({semaphore})});
    const Report report = EXPECT_VUID(semaphore_not_exportable, gpu.get(semaphore));
    EXPECT_CONTAINS(report.message, "\"rendered\") cannot be exported as OPAQUE_");
    EXPECT_CONTAINS(report.message, "binary, exportable as");
    EXPECT_CONTAINS(report.message, "signals it, on VkQueue");
    EXPECT_EQ(report.objects.at(0).type, VK_OBJECT_TYPE_SEMAPHORE);
    EXPECT_NO_VUID(gpu.get(semaphore, by_other));
    EXPECT_VUID(semaphore_not_exportable, gpu.get(gpu.timeline_semaphore()));
    EXPECT_NO_VUID(gpu.get(gpu.timeline_semaphore(by_reference)));
}

TEST(SemaphoreExport, ExportTypesFollowThePayload)
{
    SemaphoreGpu gpu;
    VkSemaphore plain = gpu.semaphore(), exportable = gpu.semaphore(by_reference | by_other);
    const Handle handle = gpu.new_handle();
    gpu.put(plain, handle);
    gpu.put(exportable, handle, temporary);
    EXPECT_NO_VUID(gpu.get(plain));
    enqueue(gpu, {signals({exportable})});
    const Report report = EXPECT_VUID(semaphore_not_exportable, gpu.get(exportable, by_other));
    EXPECT_CONTAINS(report.message, "export types follow the payload");
    enqueue(gpu, {waits({exportable}), signals({exportable})});
    EXPECT_NO_VUID(gpu.get(exportable, by_other));
}

TEST(SemaphoreExport, AnImportedPayloadNeedsTheDevicesConsent)
{
    SemaphoreGpu gpu(with_capability(VK_SEMAPHORE_TYPE_BINARY, by_reference,
                                     {all_features, scripted::native_semaphore_types, by_other}));
    VkSemaphore binary = gpu.semaphore(), timeline = gpu.timeline_semaphore();
    gpu.put(binary, gpu.new_handle());
    gpu.put(timeline, gpu.export_semaphore(gpu.timeline_semaphore(by_reference)));
    EXPECT_VUID(imported, gpu.get(binary));
    EXPECT_NO_VUID(gpu.get(timeline));
}

TEST(SemaphoreExport, AnAcquiresPayloadCannotLeaveUntilAWaitHasDroppedIt)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore(by_reference);
    gpu.acquire(VK_NULL_HANDLE, semaphore);
    const Report report = EXPECT_VUID(imported, gpu.get(semaphore));
    EXPECT_CONTAINS(report.message, "took a temporary payload from the swapchain");

    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, enqueue(gpu, {waits({semaphore})}));
    const Report again = EXPECT_VUID(imported, gpu.get(semaphore));
    EXPECT_CONTAINS(again.message, "returned VK_ERROR_OUT_OF_HOST_MEMORY, so it changed nothing");

    enqueue(gpu, {waits({semaphore})});
    EXPECT_NO_VUID(gpu.get(semaphore));
}

TEST(SemaphoreExport, TheTypeMustBeOneOfThePlatforms)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore(by_reference);
    const Report report = EXPECT_VUID_UNBLOCKED(
        EXPORT_ID("handleType-01136", "handleType-01131"),
        EXPECT_EQ(gpu.get(semaphore,
                          fd_or_win32(by_d3d12, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT)),
                  skipped));
    EXPECT_CONTAINS(report.message, fd_or_win32("is D3D12_FENCE", "is OPAQUE_FD"));
    for (const VkFlags type : {0U, 0x100U, VkFlags{by_reference | by_other}})
        EXPECT_VUID(EXPORT_ID("handleType-parameter", "handleType-parameter"),
                    gpu.get(semaphore, static_cast<SemaphoreType>(type)));
    EXPECT_NO_VUID(gpu.get(semaphore));
}

TEST(SemaphoreExport, TheImplicitRules)
{
    SemaphoreGpu gpu;
    const std::string command =
        fd_or_win32("VUID-vkGetSemaphoreFdKHR-", "VUID-vkGetSemaphoreWin32HandleKHR-");
    GetInfo info = get_info(gpu.semaphore(by_reference));
    RawHandle out = no_handle;
    EXPECT_VUID(command + "device-parameter", gpu.get(&info, &out, VkDevice{}));
    EXPECT_VUID(command + fd_or_win32("pFd-parameter", "pHandle-parameter"),
                gpu.get(&info, nullptr));
    EXPECT_VUID(command + fd_or_win32("pGetFdInfo-parameter", "pGetWin32HandleInfo-parameter"),
                gpu.get(nullptr, &out));
    info.pNext = &info;
    EXPECT_VUID(EXPORT_ID("pNext-pNext", "pNext-pNext"), gpu.get(&info, &out));
    info = get_info(info.semaphore);
    info.sType = VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR;
    EXPECT_VUID(EXPORT_ID("sType-sType", "sType-sType"), gpu.get(&info, &out));
    EXPECT_NO_VUID(gpu.get(info.semaphore));
}

TEST(SemaphoreExport, ADeadOrForeignSemaphoreNeverReachesTheDriver)
{
    SemaphoreGpu gpu;
    Gpu sibling(gpu.instance);
    const char *dead = EXPORT_ID("semaphore-parameter", "semaphore-parameter");
    VkSemaphore destroyed = gpu.semaphore();
    gpu.name_semaphore(destroyed, "gone");
    gpu.destroy_semaphore(destroyed);
    const Report report = EXPECT_VUID_UNBLOCKED(dead, EXPECT_EQ(gpu.get(destroyed), skipped));
    EXPECT_CONTAINS(report.message, "\"gone\") has been destroyed");
    EXPECT_CONTAINS(report.message, "vkDestroySemaphore");
    EXPECT_VUID_UNBLOCKED(dead, gpu.get(VkSemaphore{}));
    EXPECT_VUID_UNBLOCKED(
        fd_or_win32("UNASSIGNED-VkSemaphoreGetFdInfoKHR-semaphore-parent",
                    "UNASSIGNED-VkSemaphoreGetWin32HandleInfoKHR-semaphore-parent"),
        gpu.get(sibling.semaphore(by_reference)));
    EXPECT_EQ(gpu.driver.invalid_calls(), 0U);
}

TEST(SemaphoreExport, AReusedRecordStartsAfresh)
{
    SemaphoreGpu gpu;
    for (int i = 0; i < 50; i++) {
        VkSemaphore earlier = gpu.semaphore(by_reference);
        gpu.name_semaphore(earlier, "earlier");
        EXPECT_NO_VUID(gpu.get(earlier));
        gpu.destroy_semaphore(earlier);
    }
    const Report report = EXPECT_VUID(semaphore_not_exportable, gpu.get(gpu.semaphore()));
    EXPECT_LACKS(report.message, "earlier");
    EXPECT_LACKS(report.message, "shares the payload");
}

TEST(SemaphoreExport, ADeadSemaphoreIsKnownAfterOthersHaveTakenTheOldRecords)
{
    SemaphoreGpu gpu;
    for (int i = 0; i < 50; i++)
        gpu.destroy_semaphore(gpu.semaphore());
    VkSemaphore destroyed = gpu.semaphore();
    for (int i = 0; i < 50; i++)
        gpu.semaphore();
    gpu.destroy_semaphore(destroyed);
    const Report report =
        EXPECT_VUID(EXPORT_ID("semaphore-parameter", "semaphore-parameter"), gpu.get(destroyed));
    EXPECT_CONTAINS(report.message, "has been destroyed");
}

TEST(SemaphoreExport, PastTheChainLimitItsTypesAreUnknown)
{
    SemaphoreGpu gpu;
    std::vector<VkBaseInStructure> chain(1025, {static_cast<VkStructureType>(1999999000), nullptr});
    for (size_t i = 1; i < chain.size(); i++)
        chain[i - 1].pNext = &chain[i];
    VkSemaphore semaphore = VK_NULL_HANDLE;
    ASSERT_EQ(gpu.create_semaphore(chain.data(), &semaphore), VK_SUCCESS);
    EXPECT_NO_VUID(gpu.get(semaphore));
}

TEST(SemaphoreRules, ASettingTurnsThemOffAndLeavesTheFences)
{
    SemaphoreGpu gpu(scripted_options().with_setting("check_semaphores", "false"));
    VkSemaphore semaphore = gpu.semaphore();
    Handle handle;
    EXPECT_NO_VUID(create_exportable(gpu, 0x1000));
    EXPECT_NO_VUID(handle = gpu.export_semaphore(semaphore));
    EXPECT_NO_VUID(EXPECT_EQ(gpu.get(VkSemaphore{}), VK_ERROR_UNKNOWN));
    EXPECT_NO_VUID(EXPECT_NE(gpu.put(semaphore, open_null_device()), skipped));

    VkFence fence = gpu.fence();
    enqueue(gpu, {signals({semaphore})}, fence);
    EXPECT_NO_VUID(EXPECT_EQ(gpu.put(semaphore, handle), VK_SUCCESS));
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
    /* The export is still taken for a route to the host. */
    gpu.driver.complete_all();
    EXPECT_NO_VUID(gpu.reset(fence));
}
