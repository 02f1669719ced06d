/* Handles and fences that pile up, and numbers that are imported twice. */
#include "support.hpp"

#include <deque>
#ifndef _WIN32
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>
#endif

using namespace harness;

namespace
{

constexpr const char *handle_leak = "WARNING-Fencewatch-handle-leak";
constexpr const char *fence_leak = "WARNING-Fencewatch-fence-leak";
constexpr const char *closed_handle =
    fd_or_win32("UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid",
                "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01461");

class Leaks : public testing::Test
{
protected:
    Leaks() { gpu.driver.options.automatic = true; }

#ifndef _WIN32
    Handle frame_as_sync_fd(VkFence fence)
    {
        gpu.submit(fence);
        return gpu.export_fd(fence, sync_fd);
    }
#endif

    /* A fence gives only one NT handle, so each needs a fence of its own. */
    Handle export_and_destroy()
    {
        VkFence fence = gpu.fence(reference_type);
        Handle handle = gpu.export_reference(fence);
        gpu.destroy(fence);
        return handle;
    }

    void use(VkFence fence)
    {
        gpu.submit(fence);
        gpu.wait(fence);
    }

    static void repeat(size_t count, const std::function<void()> &step)
    {
        for (size_t i = 0; i < count; i++)
            step();
    }

    ScriptedGpu gpu{scripted_options().with_setting("share_across_processes", "false")};
    std::deque<Handle> held;
#ifndef _WIN32
    const ScopedLimit room{RLIMIT_NOFILE, 4096};
#endif
};

TEST_F(Leaks, HandlesThatOutliveTheirFencesAreReportedWithoutStoppingTheExport)
{
    const auto leak = [&] { held.push_back(export_and_destroy()); };
    EXPECT_NO_VUID(repeat(255, leak));
    Report report = EXPECT_VUID(handle_leak, leak());
    EXPECT_EQ(report.severity, VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT);
    EXPECT_CONTAINS(report.message, fd_or_win32("256 fds that were exported as OPAQUE_FD",
                                                "256 handles that were exported as OPAQUE_WIN32"));
    EXPECT_CONTAINS(report.message, "from many fences");
    EXPECT_NE(held.back().get(), no_handle);
    EXPECT_NO_VUID(repeat(100, leak));
}

TEST_F(Leaks, HandlesThatAreClosedAreNoneThoughTheirNumbersGoToOtherThings)
{
    repeat(600, [&] {
        export_and_destroy();
        held.push_back(open_null_device());
    });
}

TEST_F(Leaks, APoolMayHoldAHandleForEachFenceOfEachDevice)
{
    Gpu second(gpu.instance);
    repeat(600, [&] { held.push_back(gpu.export_reference(gpu.fence(reference_type))); });
    repeat(400, [&] { held.push_back(second.export_reference(second.fence(reference_type))); });
}

TEST_F(Leaks, HandlesThatHaveStoppedPilingUpAreNotReportedAgain)
{
    EXPECT_VUID(handle_leak, repeat(256, [&] { held.push_back(export_and_destroy()); }));
    EXPECT_NO_VUID(repeat(2400, [&] {
        export_and_destroy();
        held.push_back(open_null_device());
    }));
}

TEST_F(Leaks, TheHandlesOfTheDriverAndTheLayerAreNotTheProgramsToClose)
{
    repeat(600, [&] {
        VkFence exporter = gpu.fence(reference_type);
        gpu.import_reference(gpu.fence(), gpu.export_reference(exporter));
        gpu.destroy(exporter);
    });
}

TEST(LeakWarnings, CanBeFiltered)
{
    ScriptedGpu gpu(scripted_options().with_setting("message_id_filter", handle_leak));
    std::vector<Handle> held(300);
    for (Handle &handle : held) {
        VkFence fence = gpu.fence(reference_type);
        EXPECT_NO_VUID(handle = gpu.export_reference(fence));
        gpu.destroy(fence);
    }
}

#ifndef _WIN32

TEST_F(Leaks, ASyncFdEachFrameIsTracedToItsFenceAndReportedAgainAtTenTimesAsMany)
{
    VkFence tidy = gpu.fence(sync_fd);
    VkFence leaky = gpu.fence(sync_fd);
    gpu.name(leaky, "leaky");
    repeat(6, [&] { held.push_back(frame_as_sync_fd(tidy)); });
    const auto frame = [&] {
        frame_as_sync_fd(tidy);
        held.push_back(frame_as_sync_fd(leaky));
    };
    Report report = EXPECT_VUID(handle_leak, repeat(250, frame));
    EXPECT_CONTAINS(report.message, "256 fds that were exported as SYNC_FD are still open");
    EXPECT_CONTAINS(report.message, "\"leaky\" made 249 of them");
    EXPECT_EQ(report.objects.at(0).name, "leaky");
    EXPECT_NO_VUID(repeat(2560 - 257, frame));
    EXPECT_VUID(handle_leak, frame());
}

TEST_F(Leaks, ARingOfSyncFdsAndFdsThatImportsTakeAreNone)
{
    VkFence fence = gpu.fence(sync_fd);
    VkFence importer = gpu.fence();
    repeat(2000, [&] {
        held.push_back(frame_as_sync_fd(fence));
        if (held.size() > 200)
            held.pop_front();
        gpu.import_fd(importer, sync_fd, frame_as_sync_fd(fence), temporary);
    });
}

TEST_F(Leaks, EventfdsThatTakeTheNumbersOfSyncFdsAreNone)
{
    VkFence fence = gpu.fence(sync_fd);
    repeat(600, [&] {
        frame_as_sync_fd(fence);
        held.emplace_back(eventfd(0, 0));
    });
}

TEST_F(Leaks, EmulatedSyncFdsAreToldFromTheProgramsOwnSockets)
{
    Gpu emulated(Options().with_driver(scripted_driver()));
    const auto export_one = [&] {
        VkFence fence = emulated.signaled_fence(sync_fd);
        Handle fd = emulated.export_fd(fence, sync_fd);
        emulated.destroy(fence);
        return fd;
    };
    EXPECT_NO_VUID(repeat(600, [&] {
        export_one();
        held.emplace_back(socket(AF_UNIX, SOCK_STREAM, 0));
    }));
    EXPECT_VUID(handle_leak, repeat(520, [&] { held.push_back(export_one()); }));
}

TEST_F(Leaks, FdsThatLeakWithTheirFencesAreReportedBeforeTheLimit)
{
    const ScopedLimit limit(RLIMIT_NOFILE, 1024);
    const auto leak = [&] { held.push_back(frame_as_sync_fd(gpu.fence(sync_fd))); };
    EXPECT_NO_VUID(repeat(767, leak));
    Report report = EXPECT_VUID(handle_leak, repeat(70, leak));
    EXPECT_CONTAINS(report.message, "may have 1024 in all");
}

#endif

TEST_F(Leaks, FencesThatAreUsedOnceAndForgottenAreReportedWithoutStoppingTheCreation)
{
    VkFence fence = VK_NULL_HANDLE;
    EXPECT_NO_VUID(repeat(10'000, [&] { use(gpu.fence()); }));
    Report report = EXPECT_VUID(fence_leak, fence = gpu.fence());
    EXPECT_CONTAINS(report.message, "of which 10000 were used once");
    EXPECT_CONTAINS(report.message, "vkQueueSubmit");
    EXPECT_NE(fence, VkFence{});
    EXPECT_NO_VUID(repeat(11'000, [&] { use(gpu.fence()); }));
}

TEST_F(Leaks, FencesAreReportedAgainAtTenTimesAsManyWhateverElseThereIs)
{
    const auto leak = [&] { use(gpu.fence()); };
    repeat(100, [&] { gpu.destroy(gpu.fence()); });
    const Report report = EXPECT_VUID(fence_leak, repeat(10'001, leak));
    EXPECT_CONTAINS(report.message, "has 10000 live fences");
    EXPECT_CONTAINS(report.message, "is VkFence " + hex(report.objects.at(0).handle));
    EXPECT_NO_VUID(repeat(1000, [&] { gpu.fence(); }), repeat(89'999, leak));
    EXPECT_VUID(fence_leak, leak());
}

TEST_F(Leaks, FencesThatAreUnusedPendingOrReusedAreNone)
{
    gpu.driver.options.automatic = false;
    repeat(10'001, [&] {
        VkFence reused = gpu.fence();
        use(reused);
        gpu.reset(reused);
        use(reused);
    });
    repeat(10'001, [&] { gpu.fence(); });
    repeat(21'000, [&] { gpu.submit(gpu.fence()); });
}

TEST(ReusedNumber, NamesTheFenceThatAnEarlierImportGaveItTo)
{
    ScriptedGpu gpu;
    VkFence first = gpu.fence();
    VkFence second = gpu.fence();
    gpu.name(first, "first");
    const auto import = [&](VkFence fence, RawHandle handle) {
#ifdef _WIN32
        if (gpu.import_win32(fence, opaque_win32, handle) == VK_SUCCESS)
            CloseHandle(handle);
#else
        gpu.import_fd(fence, opaque_fd, handle, permanent);
#endif
    };
    VkFence exporter = gpu.fence(reference_type);
    const RawHandle number = gpu.export_reference(exporter).release();
    EXPECT_NO_VUID(import(first, number));
    Report report = EXPECT_VUID(closed_handle, import(second, number));
    EXPECT_CONTAINS(report.message, "into VkFence " + hex(handle_bits(first)) + " \"first\", ");
    EXPECT_CONTAINS(report.message, " ms ago");
}

#ifndef _WIN32

TEST(ReusedNumber, IsExplainedEvenWhenSomethingElseHasItNow)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    const int number = gpu.export_fd(gpu.signaled_fence(sync_fd), sync_fd).release();
    gpu.import_fd(fence, sync_fd, number, temporary);
    const Handle other(eventfd(0, 0));
    ASSERT_EQ(other.get(), number);
    Report report = EXPECT_VUID(closed_handle, gpu.import_fd(fence, sync_fd, number, temporary));
    EXPECT_CONTAINS(report.message, "it is an eventfd. An earlier import took that number into");
}

TEST(ReusedNumber, IsLegalOnceAnExportHasReturnedItAgain)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    const auto export_one = [&] { return gpu.export_fd(gpu.signaled_fence(sync_fd), sync_fd); };
    const int number = export_one().get();
    for (int i = 0; i < 2; i++) {
        Handle fd = export_one();
        ASSERT_EQ(fd.get(), number);
        EXPECT_NO_VUID(gpu.import_fd(fence, sync_fd, std::move(fd), temporary));
    }
    export_one();
    Report report = EXPECT_VUID(closed_handle, gpu.import_fd(fence, sync_fd, number, temporary));
    EXPECT_LACKS(report.message, " ms ago");
}

#endif

} // namespace
