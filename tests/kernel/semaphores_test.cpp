/* The semaphore rules on the drivers' own handles: kernel sync files and DRM syncobjs. */
#include "harness/semaphore_handles.hpp"
#include "support.hpp"

using namespace harness;

namespace
{

constexpr const char *semaphore_in_use = "VUID-vkImportSemaphoreFdKHR-semaphore-01142";
constexpr const char *bad_semaphore_fd = "UNASSIGNED-VkImportSemaphoreFdInfoKHR-fd-invalid";
constexpr const char *other_type = "VUID-VkImportSemaphoreFdInfoKHR-handleType-03264";

/* Mesa would block in the export, so it must be skipped whatever the callback says. */
void expect_skipped(Gpu &gpu, VkSemaphore semaphore, const std::string &number)
{
    Capture capture(Verdict::make_call);
    EXPECT_EQ(export_and_close(gpu, semaphore, by_copy), VK_ERROR_VALIDATION_FAILED_EXT);
    EXPECT_EQ(capture.take().at(0).id, "VUID-VkSemaphoreGetFdInfoKHR-handleType-" + number);
}

CHILD_PROCESS(timeline_consumer)
{
    RealGpu gpu({Driver::radv});
    const Handle fd = parent.receive_handle();
    EXPECT_VUID(other_type, put_handle(gpu, gpu.semaphore(), fd.duplicate()));
    VkSemaphore timeline = gpu.timeline_semaphore();
    EXPECT_EQ(put_handle(gpu, timeline, fd.duplicate()), VK_SUCCESS);
    gpu.run(VK_NULL_HANDLE, {timeline, 2}, {timeline, 1});
    gpu.queue_idle();
}

} // namespace

TEST_P(BothDrivers, ASemaphoresSecondSyncFdExportIsSkipped)
{
    VkSemaphore semaphore = gpu.exportable_semaphore();
    gpu.run(VK_NULL_HANDLE, {semaphore});
    EXPECT_TRUE(becomes_signaled(gpu.export_semaphore(semaphore)));
    expect_skipped(gpu, semaphore, "01135");
}

TEST_P(BothDrivers, ASemaphoresExportBehindAnUnsubmittedValueIsSkipped)
{
    VkSemaphore semaphore = gpu.exportable_semaphore();
    Gate gate(gpu);
    gpu.run(VK_NULL_HANDLE, {semaphore});
    expect_skipped(gpu, semaphore, "03254");
    gate.open();
    EXPECT_TRUE(becomes_signaled(gpu.export_semaphore(semaphore)));
}

TEST_F(Radv, ASemaphoreIsFreeForTheNextImportOnceItsFramesSyncFdWasPolled)
{
    VkSemaphore done = gpu.exportable_semaphore();
    PendingFile file;
    VkSemaphore ready = gpu.import_semaphore(file.fd());
    gpu.run(VK_NULL_HANDLE, {done}, {ready});
    const Handle frame = gpu.export_semaphore(done);
    EXPECT_VUID(semaphore_in_use, put_handle(gpu, ready, Handle(), temporary, by_copy));
    file.signal();
    ASSERT_TRUE(becomes_signaled(frame));
    EXPECT_EQ(put_handle(gpu, ready, Handle(), temporary, by_copy), VK_SUCCESS);
}

TEST_F(Radv, OneSemaphoreTakesEachFramesSyncFile)
{
    VkSemaphore ready = gpu.semaphore(), done = gpu.exportable_semaphore();
    Handle previous;
    for (int frame = 0; frame < 100; frame++) {
        ASSERT_EQ(put_handle(gpu, ready, std::move(previous), temporary, by_copy), VK_SUCCESS);
        gpu.run(VK_NULL_HANDLE, {done}, {ready});
        previous = gpu.export_semaphore(done);
        ASSERT_TRUE(becomes_signaled(previous));
    }
}

/* The kernel has one kind of object for all three, so the driver accepts each of these. */
TEST_F(Radv, ASyncobjIsKnownByWhatItWasExportedFrom)
{
    const Handle fence = gpu.export_reference(gpu.fence(opaque_fd));
    const Handle binary = gpu.Gpu::export_semaphore(gpu.semaphore(by_reference));
    const Handle timeline = gpu.Gpu::export_semaphore(gpu.timeline_semaphore(by_reference));
    EXPECT_CONTAINS(
        EXPECT_VUID(bad_semaphore_fd, put_handle(gpu, gpu.semaphore(), fence.duplicate())).message,
        "is a fence's OPAQUE_FD handle");
    EXPECT_VUID(invalid_fd, gpu.import_reference(gpu.fence(), binary));
    EXPECT_VUID(other_type, put_handle(gpu, gpu.timeline_semaphore(), binary.duplicate()));
    EXPECT_VUID(other_type, put_handle(gpu, gpu.semaphore(), timeline.duplicate()));
    EXPECT_EQ(put_handle(gpu, gpu.semaphore(), binary.duplicate()), VK_SUCCESS);
    EXPECT_EQ(put_handle(gpu, gpu.timeline_semaphore(), timeline.duplicate()), VK_SUCCESS);
}

TEST_F(Radv, ASemaphoreExportsOnlyTheTypeThatItWasMadeFor)
{
    VkSemaphore semaphore = gpu.exportable_semaphore();
    EXPECT_VUID("VUID-VkSemaphoreGetFdInfoKHR-handleType-01132",
                export_and_close(gpu, semaphore, by_reference));
    EXPECT_EQ(export_and_close(gpu, gpu.semaphore(by_reference), by_reference), VK_SUCCESS);
}

TEST_F(Radv, AnotherProcessKnowsATimelineAndTakesItsTurn)
{
    VkSemaphore timeline = gpu.timeline_semaphore(by_reference);
    Child consumer("timeline_consumer");
    consumer.send_handle(gpu.Gpu::export_semaphore(timeline));
    gpu.run(VK_NULL_HANDLE, {timeline, 1});
    gpu.wait_timeline({timeline, 2});
    gpu.queue_idle();
}
