/* Importing into a semaphore, on either platform. */
#include "semaphores.hpp"

#include <future>

using namespace harness;

static constexpr const char *other_type = IMPORT_ID("handleType-03264", "handleType-03262");
static constexpr const char *temporary_timeline = IMPORT_ID("flags-03323", "flags-03322");
static constexpr const char *unimportable =
    fd_or_win32("UNASSIGNED-VkImportSemaphoreFdInfoKHR-handleType-importable",
                "UNASSIGNED-VkImportSemaphoreWin32HandleInfoKHR-handleType-importable");

TEST(SemaphoreImport, NotWhileWorkThatUsesItIsUnseen)
{
    for (const Via via : {Via::submit, Via::submit2, Via::sparse}) {
        SemaphoreGpu gpu;
        const Handle handle = gpu.new_handle();
        VkSemaphore semaphore = gpu.semaphore();
        VkFence fence = gpu.fence();
        enqueue(gpu, {signals({semaphore})}, VK_NULL_HANDLE, 0, via);
        Report report = EXPECT_VUID(semaphore_in_use, gpu.put(semaphore, handle));
        EXPECT_CONTAINS(report.message, "that signals it has finished");

        enqueue(gpu, {waits({semaphore})}, fence, 0, via);
        gpu.driver.complete_all();
        report = EXPECT_VUID(semaphore_in_use, gpu.put(semaphore, handle, temporary));
        EXPECT_CONTAINS(report.message, "nothing has told the program that the work on VkQueue");
        EXPECT_CONTAINS(report.message, "has not waited for any work on that queue");
        EXPECT_CONTAINS(report.message, "waits for it, on VkQueue");
        gpu.wait(fence);
        EXPECT_NO_VUID(gpu.put(semaphore, handle));
    }
}

TEST(SemaphoreImport, WorkIsSeenThroughAChainOnAnotherQueue)
{
    SemaphoreGpu gpu(scripted_options().with_queues(2));
    const Handle handle = gpu.new_handle();
    VkSemaphore first = gpu.semaphore(), second = gpu.semaphore(), done = gpu.timeline_semaphore();
    enqueue(gpu, {signals({first}), waits({first}, {second})});
    enqueue(gpu, {waits({second}, {{done, 1}})}, VK_NULL_HANDLE, 1);
    EXPECT_VUID(semaphore_in_use, gpu.put(first, handle));
    wait_all(gpu, {{done, 1}});
    EXPECT_NO_VUID(gpu.put(first, handle));
    EXPECT_NO_VUID(gpu.put(second, handle));
}

TEST(SemaphoreImport, ABinarySemaphoresNextSignalShowsThatItsWaitIsOver)
{
    SemaphoreGpu gpu(scripted_options().with_queues(2));
    gpu.driver.options.automatic = true;
    VkSemaphore semaphore = gpu.semaphore();
    enqueue(gpu, {signals({semaphore})});
    enqueue(gpu, {waits({semaphore})}, VK_NULL_HANDLE, 1);
    enqueue(gpu, {signals({semaphore})});
    gpu.queue_idle(0);
    EXPECT_NO_VUID(gpu.put(semaphore, gpu.new_handle()));
}

TEST(SemaphoreImport, ATimelineIsInUseUntilItsWaitersAreSeenToo)
{
    SemaphoreGpu gpu(scripted_options().with_queues(2));
    const Handle handle = gpu.export_semaphore(gpu.timeline_semaphore(by_reference));
    VkSemaphore timeline = gpu.timeline_semaphore();
    enqueue(gpu, {waits({{timeline, 1}})}, VK_NULL_HANDLE, 1);
    enqueue(gpu, {signals({{timeline, 1}})});
    wait_all(gpu, {{timeline, 1}});
    EXPECT_VUID(semaphore_in_use, gpu.put(timeline, handle));
    gpu.queue_idle(1);
    EXPECT_NO_VUID(gpu.put(timeline, handle));
}

TEST(SemaphoreImport, WorkThatIsOutOfSightIsReportedOnlyWhileItRuns)
{
    for (const VkPhysicalDeviceType type :
         {VK_PHYSICAL_DEVICE_TYPE_CPU, VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU}) {
        const Options options = scripted_options();
        scripted::driver().set_device_type(type);
        SemaphoreGpu gpu(options);
        VkSemaphore semaphore = gpu.semaphore(by_reference);
        const Handle handle = gpu.export_semaphore(semaphore);
        enqueue(gpu, {signals({semaphore})});
        const Report report = EXPECT_VUID(semaphore_in_use, gpu.put(semaphore, handle));
        EXPECT_CONTAINS(report.message, "that signals it has not finished");
        gpu.driver.complete_all();
        EXPECT_NO_VUID(gpu.put(semaphore, handle));
        EXPECT_EQ(gpu.driver.invalid_calls(), 0U) << gpu.driver.last_invalid_call();
    }
}

TEST(SemaphoreImport, APrivateSemaphoresSubmitIsLeftAsItIs)
{
    SemaphoreGpu gpu;
    enqueue(gpu, {signals({gpu.semaphore()})});
    EXPECT_EQ(gpu.driver.last_submission().signals, 1U);
}

TEST(SemaphoreImport, AFailedSubmitAnEarlierImportAndALostDeviceLeaveItFree)
{
    SemaphoreGpu gpu;
    const Handle handle = gpu.new_handle();
    VkSemaphore semaphore = gpu.semaphore(), other = gpu.semaphore();
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, enqueue(gpu, {signals({other})}));
    EXPECT_NO_VUID(gpu.put(other, handle));

    enqueue(gpu, {signals({semaphore})});
    EXPECT_VUID_UNBLOCKED(semaphore_in_use, gpu.put(semaphore, handle));
    EXPECT_NO_VUID(gpu.put(semaphore, handle));

    other = gpu.semaphore();
    enqueue(gpu, {signals({other})});
    gpu.driver.lose_device(gpu.device);
    EXPECT_NO_VUID(gpu.put(other, handle));
}

TEST(SemaphoreImport, AFailedSubmitIsUndoneThoughAnotherQueueUsedItsTimelineMeanwhile)
{
    SemaphoreGpu gpu(scripted_options().with_queues(2));
    VkSemaphore timeline = gpu.timeline_semaphore();
    VkFence waited = gpu.fence(), frame = gpu.fence();
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_DEVICE_MEMORY);
    gpu.driver.after("vkQueueSubmit", [&] { enqueue(gpu, {waits({{timeline, 0}})}, waited, 1); });
    EXPECT_EQ(enqueue(gpu, {signals({{timeline, 1}})}), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    gpu.wait(waited);

    const Handle other = gpu.export_semaphore(gpu.timeline_semaphore(by_reference));
    gpu.driver.fail(fd_or_win32("vkImportSemaphoreFdKHR", "vkImportSemaphoreWin32HandleKHR"),
                    VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_NO_VUID(gpu.put(timeline, other));
    enqueue(gpu, {signals({{timeline, 2}})}, frame);
    wait_all(gpu, {{timeline, 1}});
    EXPECT_NO_VUID(gpu.reset(frame));
}

/* The second call begins while the first is in the driver, and ends after it. */
TEST(SemaphoreImport, FailedSubmitsThatOverlapLeaveTheirTimelineFree)
{
    for (const bool second_fails : {false, true}) {
        SemaphoreGpu gpu(scripted_options().with_queues(2));
        VkSemaphore timeline = gpu.timeline_semaphore();
        std::promise<void> second_began, first_ended;
        const auto has_begun = second_began.get_future(), has_ended = first_ended.get_future();
        std::thread second;
        gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY);
        if (second_fails)
            gpu.driver.fail("vkQueueSubmit2", VK_ERROR_OUT_OF_HOST_MEMORY);
        gpu.driver.after("vkQueueSubmit2", [&] {
            second_began.set_value();
            has_ended.wait();
        });
        gpu.driver.after("vkQueueSubmit", [&] {
            second = std::thread([&] {
                enqueue(gpu, {signals({{timeline, 2}})}, VK_NULL_HANDLE, 1, Via::submit2);
            });
            has_begun.wait();
        });
        enqueue(gpu, {waits({{timeline, 0}}, {{timeline, 1}})});
        first_ended.set_value();
        second.join();
        gpu.queue_idle(1);
        EXPECT_NO_VUID(
            gpu.put(timeline, gpu.export_semaphore(gpu.timeline_semaphore(by_reference))));
    }
}

TEST(SemaphoreImport, BothSidesMustBeOfOneType)
{
    SemaphoreGpu gpu;
    const Handle of_timeline = gpu.export_semaphore(gpu.timeline_semaphore(by_reference));
    const Handle of_binary = gpu.new_handle();
    const Report report = EXPECT_VUID(other_type, gpu.put(gpu.semaphore(), of_timeline));
    EXPECT_CONTAINS(report.message, "is a binary semaphore, but");
    EXPECT_CONTAINS(report.message, "was exported from a timeline one: VkSemaphore 0x");
    EXPECT_VUID(other_type, gpu.put(gpu.timeline_semaphore(), of_binary));
    EXPECT_NO_VUID(gpu.put(gpu.timeline_semaphore(), of_timeline));
    EXPECT_NO_VUID(gpu.put(gpu.semaphore(), of_binary));
}

TEST(SemaphoreImport, BothSidesMustHaveTheSameFlags)
{
    SemaphoreGpu gpu;
    const Handle handle = gpu.new_handle();
    const VkExportSemaphoreCreateInfo exportable = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                    nullptr, by_reference};
    VkSemaphore flagged = VK_NULL_HANDLE;
    ASSERT_EQ(gpu.create_semaphore(&exportable, &flagged, 4), VK_SUCCESS);
    const Report report =
        EXPECT_VUID(IMPORT_ID("handleType-03263", "handleType-03261"), gpu.put(flagged, handle));
    EXPECT_CONTAINS(report.message, "was created with flags 0x4");
    EXPECT_NO_VUID(gpu.put(flagged, gpu.export_semaphore(flagged)));
}

TEST(SemaphoreImport, ATimelinesPayloadIsOnlyPermanent)
{
    SemaphoreGpu gpu;
    const Handle handle = gpu.export_semaphore(gpu.timeline_semaphore(by_reference));
    EXPECT_VUID(temporary_timeline, gpu.put(gpu.timeline_semaphore(), handle, temporary));
    const Handle unknown(gpu.driver.peer_export(reference_type, false));
    EXPECT_VUID(temporary_timeline, gpu.put(gpu.timeline_semaphore(), unknown, temporary));
    EXPECT_NO_VUID(gpu.put(gpu.semaphore(), gpu.new_handle(), temporary));
}

TEST(SemaphoreImport, TheUuidsMustMatch)
{
    SemaphoreGpu exporter;
    const Handle handle = exporter.new_handle();
    const Options options = Options().with_layers({validation}).with_driver(scripted_driver());
    const auto import_elsewhere = [&] {
        Gpu importer(options);
        const ImportInfo info = import_info(importer.semaphore(), handle.get());
        return exporter.put(&info, importer.device);
    };
    const scripted::Uuids own = exporter.driver.uuids(0);
    exporter.driver.set_uuids(0, {exporter.driver.uuids(1).device, own.driver});
    const Report report = EXPECT_VUID(IMPORT_ID("fd-01544", "handle-01542"), import_elsewhere());
    EXPECT_CONTAINS(report.message, "was exported from VkSemaphore 0x");
    EXPECT_CONTAINS(report.message, "on a device with another deviceUUID.");
    exporter.driver.set_uuids(0, own);
    Gpu twin(options);
    EXPECT_NO_VUID(twin.import_semaphore(twin.semaphore(), handle.duplicate(), false));
}

TEST(SemaphoreImport, AFencesOpaqueHandleIsNamedAsThatAndSoIsTheReverse)
{
    SemaphoreGpu gpu;
    Report report =
        EXPECT_VUID(bad_semaphore_handle,
                    gpu.put(gpu.semaphore(), gpu.export_reference(gpu.fence(reference_type))));
    EXPECT_CONTAINS(report.message, "handle, not a semaphore's: it was exported from VkFence 0x");
    const Handle handle = gpu.new_handle();
    report = EXPECT_VUID(fd_or_win32("UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid",
                                     "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01461"),
                         gpu.import_reference(gpu.fence(), handle));
    EXPECT_CONTAINS(report.message, "handle, not a fence's: it was exported from VkSemaphore 0x");
}

TEST(SemaphoreImport, ARefusedHandleIsDescribed)
{
    SemaphoreGpu gpu;
    const Report report =
        EXPECT_VUID_UNBLOCKED(bad_semaphore_handle, gpu.put(gpu.semaphore(), open_null_device()));
    EXPECT_CONTAINS(report.message, fd_or_win32("/dev/null", "semaphore"));
}

TEST(SemaphoreImport, ATypeThatTheDriverHasNoCodeForNeverReachesIt)
{
    const Options options = scripted_options();
    scripted::driver().set_semaphore_capability(
        VK_SEMAPHORE_TYPE_BINARY, by_reference,
        {VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT, by_reference, 0});
    SemaphoreGpu gpu(options);
    const Handle handle = gpu.new_handle();
    EXPECT_VUID_UNBLOCKED(unimportable, EXPECT_EQ(gpu.put(gpu.semaphore(), handle), skipped));
    EXPECT_VUID_UNBLOCKED(
        IMPORT_ID("handleType-01143", "handleType-01140"),
        EXPECT_EQ(gpu.put(gpu.semaphore(), handle, temporary, fd_or_win32(by_d3d12, by_copy)),
                  skipped));
    EXPECT_NO_VUID(gpu.put(gpu.timeline_semaphore(),
                           gpu.export_semaphore(gpu.timeline_semaphore(by_reference))));
}

TEST(SemaphoreImport, TheImplicitRules)
{
    SemaphoreGpu gpu;
    Gpu sibling(gpu.instance);
    const std::string command =
        fd_or_win32("VUID-vkImportSemaphoreFdKHR-", "VUID-vkImportSemaphoreWin32HandleKHR-");
    const Handle handle = gpu.new_handle();
    ImportInfo info = import_info(gpu.semaphore(), handle.get());
    EXPECT_VUID(command + "device-parameter", gpu.put(&info, VkDevice{}));
    EXPECT_VUID(command + fd_or_win32("pImportSemaphoreFdInfo-parameter",
                                      "pImportSemaphoreWin32HandleInfo-parameter"),
                gpu.put(nullptr));
    info.pNext = &info;
    EXPECT_VUID(IMPORT_ID("pNext-pNext", "pNext-pNext"), gpu.put(&info));
    info.pNext = nullptr;
    info.sType = VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR;
    EXPECT_VUID(IMPORT_ID("sType-sType", "sType-sType"), gpu.put(&info));
    EXPECT_VUID(IMPORT_ID("flags-parameter", "flags-parameter"),
                gpu.put(info.semaphore, handle, 2));
    EXPECT_VUID(IMPORT_ID("handleType-parameter", "handleType-01140"),
                gpu.put(info.semaphore, handle, permanent, SemaphoreType{}));
    EXPECT_VUID(IMPORT_ID("semaphore-parameter", "semaphore-parameter"),
                gpu.put(VkSemaphore{}, handle));
    EXPECT_VUID(fd_or_win32("UNASSIGNED-VkImportSemaphoreFdInfoKHR-semaphore-parent",
                            "UNASSIGNED-VkImportSemaphoreWin32HandleInfoKHR-semaphore-parent"),
                gpu.put(sibling.semaphore(), handle));
    EXPECT_NO_VUID(gpu.put(info.semaphore, handle));
}

TEST(SemaphoreImport, SemaphoresDoNotPushOutAFencesOrigin)
{
    SemaphoreGpu gpu;
    VkFence fence = gpu.fence(reference_type);
    const Handle of_fence = gpu.export_reference(fence);
    for (int i = 0; i < 300; i++)
        gpu.new_handle();
    if (fd_or_win32(true, false))
        gpu.export_reference(fence);
    const Report report = EXPECT_VUID(bad_semaphore_handle, gpu.put(gpu.semaphore(), of_fence));
    EXPECT_CONTAINS(report.message, "it was exported from VkFence");
    EXPECT_VUID(other_type, gpu.put(gpu.timeline_semaphore(), gpu.new_handle()));
}

TEST(SemaphoreImport, EachOfManyOriginsIsFoundThoughTheyShareAnInode)
{
    SemaphoreGpu gpu;
    gpu.driver.options.anonymous_fds = true;
    std::vector<std::pair<VkSemaphore, Handle>> exports;
    for (int i = 0; i < 50; i++) {
        VkSemaphore semaphore = gpu.semaphore(by_reference);
        exports.emplace_back(semaphore, gpu.export_semaphore(semaphore));
    }
    VkSemaphore timeline = gpu.timeline_semaphore();
    for (const auto &[semaphore, handle] : exports) {
        const Handle &given = handle;
        const Report report = EXPECT_VUID(other_type, gpu.put(timeline, given));
        EXPECT_CONTAINS(report.message, "VkSemaphore " + hex(handle_bits(semaphore)) + " in");
    }
}
