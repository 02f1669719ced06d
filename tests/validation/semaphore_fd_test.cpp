/* A semaphore's sync fds. */
#include "semaphores.hpp"

using namespace harness;

static constexpr const char *awaited = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01134";
static constexpr const char *no_signal = "VUID-VkSemaphoreGetFdInfoKHR-handleType-01135";
static constexpr const char *unsubmitted = "VUID-VkSemaphoreGetFdInfoKHR-handleType-03254";

static VkResult put_fd(SemaphoreGpu &gpu, VkSemaphore semaphore, int fd, VkFlags flags = temporary)
{
    const ImportInfo info = import_info(semaphore, fd, flags, by_copy);
    return gpu.put(&info);
}

static Handle signal_and_export(Gpu &gpu, VkSemaphore semaphore, const Points &after = {})
{
    enqueue(gpu, {waits(after, {semaphore})});
    return gpu.export_semaphore(semaphore, true);
}

TEST(SemaphoreSyncFd, EachExportNeedsASignalOfItsOwnOrIsSkipped)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore(by_copy);
    EXPECT_VUID(no_signal, gpu.get(semaphore, by_copy));
    EXPECT_NO_VUID(signal_and_export(gpu, semaphore));
    const Report report =
        EXPECT_VUID_UNBLOCKED(no_signal, EXPECT_EQ(gpu.get(semaphore, by_copy), skipped));
    EXPECT_CONTAINS(report.message, "which took the signal");
    EXPECT_CONTAINS(report.message, "one was already exported");
    EXPECT_EQ(gpu.driver.calls("vkGetSemaphoreFdKHR"), 1U);
    EXPECT_NO_VUID(signal_and_export(gpu, semaphore));
}

TEST(SemaphoreSyncFd, AWaitTakesTheSignal)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore(by_copy);
    enqueue(gpu, {signals({semaphore}), waits({semaphore})});
    EXPECT_VUID(awaited, gpu.get(semaphore, by_copy));
    gpu.queue_idle();
    const Report report = EXPECT_VUID(no_signal, gpu.get(semaphore, by_copy));
    EXPECT_CONTAINS(report.message, "A wait has taken the signal");
    enqueue(gpu, {signals({semaphore})});
    EXPECT_NO_VUID(signal_and_export(gpu, semaphore, {semaphore}));
}

TEST(SemaphoreSyncFd, AFailedSubmitGivesNoSignalAndTakesNone)
{
    SemaphoreGpu gpu;
    VkSemaphore given = gpu.semaphore(by_copy), next = gpu.semaphore(by_copy);
    enqueue(gpu, {signals({given})});
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_DEVICE_MEMORY);
    EXPECT_RESULT(VK_ERROR_OUT_OF_DEVICE_MEMORY, enqueue(gpu, {waits({given}, {next})}));
    const Report report = EXPECT_VUID(no_signal, gpu.get(next, by_copy));
    EXPECT_CONTAINS(report.message, "The call that was to signal it failed");
    EXPECT_NO_VUID(gpu.get(given, by_copy));
}

TEST(SemaphoreSyncFd, AFailedAcquireGivesNoSignal)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore(by_copy);
    gpu.driver.fail("vkAcquireNextImageKHR", VK_ERROR_OUT_OF_DATE_KHR);
    gpu.acquire(VK_NULL_HANDLE, semaphore);
    const Report report = EXPECT_VUID(no_signal, gpu.get(semaphore, by_copy));
    EXPECT_CONTAINS(report.message, "The call that was to signal it failed");
}

TEST(SemaphoreSyncFd, AFailedSubmitLeavesAnImportedOneAndIsOneEvent)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore(by_copy);
    put_fd(gpu, semaphore, -1);
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY);
    enqueue(gpu, {waits({semaphore}, {semaphore})});
    EXPECT_NO_VUID(EXPECT_EQ(gpu.get(semaphore, by_copy), VK_SUCCESS));
    const Report report = EXPECT_VUID(no_signal, gpu.get(semaphore, by_copy));
    EXPECT_EQ(count_of(report.message, "returned VK_ERROR_OUT_OF_HOST_MEMORY"), 1U);
}

TEST(SemaphoreSyncFd, AnExportEndsTheTieToItsWork)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore(by_copy | by_reference);
    signal_and_export(gpu, semaphore);
    EXPECT_NO_VUID(put_fd(gpu, semaphore, -1));
}

TEST(SemaphoreSyncFd, APeerMaySignalASharedPayload)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore(by_copy | by_reference), peer = gpu.semaphore();
    gpu.put(peer, gpu.export_semaphore(semaphore));
    enqueue(gpu, {signals({peer})});
    EXPECT_NO_VUID(EXPECT_EQ(gpu.get(semaphore, by_copy), VK_SUCCESS));
}

TEST(SemaphoreSyncFd, AnImportedOneCanBeExportedOnceAndThePermanentSignalStays)
{
    SemaphoreGpu gpu;
    VkSemaphore plain = gpu.semaphore(by_copy), signaled = gpu.semaphore(by_copy);
    enqueue(gpu, {signals({signaled})});
    gpu.queue_idle();
    for (VkSemaphore semaphore : {plain, signaled}) {
        put_fd(gpu, semaphore, -1);
        EXPECT_NO_VUID(gpu.get(semaphore, by_copy));
    }
    EXPECT_VUID(no_signal, gpu.get(plain, by_copy));
    EXPECT_NO_VUID(gpu.get(signaled, by_copy));
}

TEST(SemaphoreSyncFd, ATimelineHasNone)
{
    SemaphoreGpu gpu;
    VkSemaphore timeline = gpu.timeline_semaphore(by_reference);
    EXPECT_VUID_UNBLOCKED("VUID-VkSemaphoreGetFdInfoKHR-handleType-03253",
                          EXPECT_EQ(gpu.get(timeline, by_copy), skipped));
    gpu.driver.fail("vkImportSemaphoreFdKHR", VK_ERROR_INVALID_EXTERNAL_HANDLE);
    EXPECT_VUID("WARNING-Fencewatch-sync-fd-into-timeline",
                EXPECT_EQ(put_fd(gpu, timeline, -1), VK_ERROR_INVALID_EXTERNAL_HANDLE));
    EXPECT_NO_VUID(put_fd(gpu, gpu.semaphore(), -1));
}

TEST(SemaphoreSyncFd, ALostDeviceOwesNoSignal)
{
    SemaphoreGpu gpu(scripted_options().with_queues(2));
    VkSemaphore timeline = gpu.timeline_semaphore(), semaphore = gpu.semaphore(by_copy);
    enqueue(gpu, {waits({{timeline, 1}}, {semaphore})});
    gpu.driver.lose_device(gpu.device);
    EXPECT_EQ(enqueue(gpu, {signals({{timeline, 1}})}, VK_NULL_HANDLE, 1), VK_ERROR_DEVICE_LOST);
    EXPECT_NO_VUID(gpu.get(semaphore, by_copy));
}

TEST(SemaphoreSyncFd, EverySignalThatItDependsOnMustHaveBeenSubmitted)
{
    for (const bool by_host : {false, true}) {
        SemaphoreGpu gpu(scripted_options().with_queues(3));
        VkSemaphore late = gpu.timeline_semaphore(), between = gpu.timeline_semaphore();
        VkSemaphore semaphore = gpu.semaphore(by_copy);
        gpu.name_semaphore(late, "late");
        enqueue(gpu, {waits({{late, 7}}, {{between, 1}})}, VK_NULL_HANDLE, 1);
        enqueue(gpu, {waits({{between, 1}})});
        enqueue(gpu, {signals({semaphore})});
        const Report report =
            EXPECT_VUID_UNBLOCKED(unsubmitted, EXPECT_EQ(gpu.get(semaphore, by_copy), skipped));
        EXPECT_CONTAINS(report.message,
                        "depends on value 7 of VkSemaphore " + hex(handle_bits(late)));
        EXPECT_CONTAINS(report.message, "\"late\"");
        if (by_host)
            signal_from_host(gpu, {late, 7});
        else
            enqueue(gpu, {signals({{late, 8}})}, VK_NULL_HANDLE, 2);
        EXPECT_NO_VUID(gpu.get(semaphore, by_copy));
    }
}

TEST(SemaphoreSyncFd, ItMayDependOnWhatOthersSignalAndNotOnLaterWaits)
{
    SemaphoreGpu gpu;
    VkSemaphore shared = gpu.timeline_semaphore(by_reference), own = gpu.timeline_semaphore();
    VkSemaphore imported = gpu.semaphore(), semaphore = gpu.semaphore(by_copy);
    gpu.export_semaphore(shared);
    put_fd(gpu, imported, gpu.driver.peer_export(sync_fd, false));
    enqueue(gpu, {waits({{shared, 1}, imported}, {semaphore}), waits({{own, 1}})});
    EXPECT_NO_VUID(gpu.get(semaphore, by_copy));
    gpu.driver.peer_signal_semaphore(shared, 1);
    signal_from_host(gpu, {own, 1});
    gpu.driver.complete_all();
}

TEST(SemaphoreSyncFd, ItMayDependOnAValueThatLowLatencyModeSignals)
{
    SemaphoreGpu gpu(scripted_options().with_device_extension("VK_NV_low_latency2"));
    VkSemaphore awake = gpu.timeline_semaphore();
    EXPECT_NO_VUID(signal_and_export(gpu, gpu.semaphore(by_copy), {{awake, 1}}));
    gpu.driver.peer_signal_semaphore(awake, 1);
}

TEST(SemaphoreSyncFd, ItIsImportedOnlyTemporarily)
{
    SemaphoreGpu gpu;
    EXPECT_VUID("VUID-VkImportSemaphoreFdInfoKHR-handleType-07307",
                put_fd(gpu, gpu.semaphore(), -1, permanent));
    EXPECT_NO_VUID(put_fd(gpu, gpu.semaphore(), -1));
}

TEST(SemaphoreSyncFd, AnImportTakesTheFdFromFencesToo)
{
    SemaphoreGpu gpu;
    VkSemaphore first = gpu.semaphore();
    gpu.name_semaphore(first, "first");
    const int fd = gpu.export_fd(gpu.signaled_fence(sync_fd), sync_fd).release();
    EXPECT_NO_VUID(put_fd(gpu, first, fd));
    for (const Report &report :
         {EXPECT_VUID(bad_semaphore_handle, put_fd(gpu, gpu.semaphore(), fd)),
          EXPECT_VUID("UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid",
                      gpu.import_fd(gpu.fence(), sync_fd, fd, temporary))}) {
        EXPECT_CONTAINS(report.message, "An earlier import took that number into VkSemaphore");
        EXPECT_CONTAINS(report.message, "\"first\"");
    }
}

TEST(SemaphoreSyncFd, AnOpaqueFdIsNone)
{
    SemaphoreGpu gpu;
    const Report report = EXPECT_VUID(
        bad_semaphore_handle, gpu.put(gpu.semaphore(), gpu.new_handle(), temporary, by_copy));
    EXPECT_CONTAINS(report.message, "was exported as OPAQUE_FD from VkSemaphore");
}

/* A compositor's loop, where every frame's work is out of sight. */
TEST(SemaphoreSyncFd, OneSemaphoreTakesEachFramesFdOnlyIfTheProgramPolls)
{
    SemaphoreGpu gpu;
    VkSemaphore acquired = gpu.semaphore(), rendered = gpu.semaphore(by_copy);
    for (int frame = 0; frame < 100; frame++) {
        EXPECT_NO_VUID(put_fd(gpu, acquired, -1));
        const Handle done = signal_and_export(gpu, rendered, {acquired});
        EXPECT_VUID(semaphore_in_use, put_fd(gpu, acquired, -1));
        gpu.driver.complete_all();
        ASSERT_TRUE(becomes_signaled(done));
    }
    EXPECT_NO_VUID(put_fd(gpu, rendered, -1));
}

TEST(SemaphoreSyncFd, FdsThatAreNeverClosedDrawTheLeakWarning)
{
    SemaphoreGpu gpu;
    gpu.driver.options.automatic = true;
    VkSemaphore semaphore = gpu.semaphore(by_copy);
    gpu.name_semaphore(semaphore, "rendered");
    for (int frame = 0; frame < 600; frame++)
        EXPECT_NO_VUID(signal_and_export(gpu, semaphore));
    std::vector<Handle> leaked;
    const Report report = EXPECT_VUID("WARNING-Fencewatch-handle-leak", {
        for (int frame = 0; frame < 400; frame++)
            leaked.push_back(signal_and_export(gpu, semaphore));
    });
    EXPECT_CONTAINS(report.message, "\"rendered\" made");
}

TEST(SemaphoreSyncFd, APoolMayHoldOneForEachSemaphore)
{
    SemaphoreGpu gpu;
    gpu.driver.options.automatic = true;
    std::vector<Handle> held;
    for (int i = 0; i < 400; i++)
        EXPECT_NO_VUID(held.push_back(signal_and_export(gpu, gpu.semaphore(by_copy))));
}
