/* VkFenceGetFdInfoKHR. */
#include "support.hpp"

using namespace harness;

static constexpr const char *no_signal = "VUID-VkFenceGetFdInfoKHR-handleType-01454";

TEST(ExportFd, ASyncFdNeedsASignal)
{
    Gpu gpu;
    VkFence fence = gpu.fence(sync_fd | opaque_fd);
    EXPECT_VUID(no_signal, gpu.export_fd(fence, sync_fd));
    Gate gate(gpu);
    gpu.submit(fence);
    EXPECT_NO_VUID(gpu.export_fd(fence, sync_fd));
    EXPECT_NO_VUID(gpu.export_fd(gpu.signaled_fence(sync_fd), sync_fd));
}

TEST(ExportFd, ASyncFdTakesTheSignalAway)
{
    Gpu gpu;
    VkFence fence = gpu.signaled_fence(sync_fd);
    const Handle first = gpu.export_fd(fence, sync_fd);
    Report report = EXPECT_VUID(no_signal, gpu.export_fd(fence, sync_fd));
    EXPECT_CONTAINS(report.message, "dup() that fd");
    EXPECT_CONTAINS(report.message,
                    "SYNC_FD -> fd " + std::to_string(first.get()) + ", which reset the fence");
}

TEST(ExportFd, AResetTakesTheSignalAway)
{
    Gpu gpu;
    VkFence fence = gpu.signaled_fence(sync_fd);
    gpu.reset(fence);
    Report report = EXPECT_VUID(no_signal, gpu.export_fd(fence, sync_fd));
    EXPECT_CONTAINS(report.message, "export before the reset");
}

TEST(ExportFd, TheDriverHasTheLastWordOnASignal)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence(sync_fd);
    gpu.driver.peer_signal(fence);
    EXPECT_NO_VUID(gpu.export_fd(fence, sync_fd));
}

TEST(ExportFd, AnotherHolderOfThePayloadMayHaveASignalPending)
{
    Gpu gpu;
    VkFence fence = gpu.fence(sync_fd | opaque_fd);
    VkFence sibling = gpu.fence();
    gpu.import_reference(sibling, gpu.export_reference(fence));
    Gate gate(gpu);
    gpu.submit(sibling);
    EXPECT_NO_VUID(gpu.export_fd(fence, sync_fd));
}

TEST(ExportFd, AnImportedSyncFdCanBeExportedAgain)
{
    Gpu gpu;
    VkFence source = gpu.fence(sync_fd);
    VkFence relay = gpu.fence(sync_fd);
    Gate gate(gpu);
    gpu.submit(source);
    gpu.import_fd(relay, sync_fd, gpu.export_fd(source, sync_fd), temporary);
    EXPECT_NO_VUID(gpu.export_fd(relay, sync_fd));
    EXPECT_VUID(no_signal, gpu.export_fd(relay, sync_fd));
}

TEST(ExportFd, ARestoredPayloadMayOrMayNotHaveBeenReset)
{
    for (const bool driver_resets : {false, true}) {
        ScriptedGpu gpu;
        gpu.driver.options.export_resets_restored_payload = driver_resets;
        VkFence fence = gpu.signaled_fence(sync_fd);
        gpu.import_fd(fence, sync_fd, -1, temporary);
        gpu.export_fd(fence, sync_fd);
        if (driver_resets)
            EXPECT_NO_VUID(MayFail(), gpu.export_fd(fence, sync_fd));
        else
            EXPECT_NO_VUID(gpu.submit(fence));
    }
}

TEST(ExportFd, APendingPresentIsASignal)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence(sync_fd);
    gpu.present(fence);
    EXPECT_NO_VUID(gpu.export_fd(fence, sync_fd));
}

TEST(ExportFd, TheFencesOwnTypesDoNotCountOnceItHasImported)
{
    Gpu gpu;
    VkFence fence = gpu.fence(sync_fd | opaque_fd);
    gpu.import_reference(fence, gpu.export_reference(gpu.signaled_fence(opaque_fd)));
    Report report = EXPECT_VUID(not_exportable, gpu.export_fd(fence, sync_fd));
    EXPECT_CONTAINS(report.message, "export types follow the payload");
}

TEST(ExportFd, ConsentIsLookedUpUnderTheExportedType)
{
    const Options options = scripted_options();
    scripted::Capability only_from_sync;
    only_from_sync.export_from_imported = sync_fd;
    scripted::driver().set_capability(0, sync_fd, only_from_sync);
    ScriptedGpu gpu(options);
    VkFence fence = gpu.fence();
    gpu.import_reference(fence, gpu.export_reference(gpu.signaled_fence(opaque_fd | sync_fd)));
    EXPECT_VUID(imported_not_exportable, gpu.export_fd(fence, sync_fd));
    gpu.import_fd(fence, sync_fd, -1, temporary);
    EXPECT_NO_VUID(gpu.export_fd(fence, opaque_fd));
}

TEST(ExportFd, TheTypeMustBeAnFd)
{
    Gpu gpu;
    VkFence fence = gpu.signaled_fence(opaque_fd);
    for (const HandleType type : {opaque_win32, opaque_kmt})
        EXPECT_VUID("VUID-VkFenceGetFdInfoKHR-handleType-01456", gpu.export_fd(fence, type));
}
