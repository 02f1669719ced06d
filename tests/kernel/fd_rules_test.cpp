/* Each rule of vkGetFenceFdKHR and vkImportFenceFdKHR, with its legal twin, on real fds. */
#include "support.hpp"

#include <fcntl.h>
#include <sys/eventfd.h>

using namespace harness;

TEST_P(BothDrivers, ExportsAKernelSyncFile)
{
    VkFence fence = gpu.fence(sync_fd);
    gpu.run(fence);
    const Handle fd = gpu.export_fd(fence, sync_fd);
    EXPECT_TRUE(is_sync_file(fd.get()));
    EXPECT_TRUE(becomes_signaled(fd));
    EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
}

TEST_P(BothDrivers, ExportNeedsAFenceMadeForThatType)
{
    EXPECT_VUID(not_exportable, gpu.export_fd(gpu.signaled_fence(), sync_fd));
    EXPECT_NO_VUID(gpu.export_fd(gpu.signaled_fence(sync_fd), sync_fd));
}

/* Both drivers would wait for ever in the second export. */
TEST_P(BothDrivers, ASecondSyncFdExportIsSkippedWhateverTheCallbackSays)
{
    VkFence fence = gpu.fence(sync_fd);
    gpu.run(fence);
    const Handle first = gpu.export_fd(fence, sync_fd);
    Report report = EXPECT_VUID_UNBLOCKED(no_signal, gpu.export_fd(fence, sync_fd));
    EXPECT_CONTAINS(report.message, "dup() that fd");
    gpu.run(fence);
    EXPECT_NO_VUID(gpu.export_fd(fence, sync_fd));
}

TEST_P(BothDrivers, AnExportOfANewOrResetFenceIsSkippedToo)
{
    EXPECT_VUID_UNBLOCKED(no_signal, gpu.export_fd(gpu.fence(sync_fd), sync_fd));
    VkFence fence = gpu.signaled_fence(sync_fd);
    gpu.reset(fence);
    EXPECT_VUID_UNBLOCKED(no_signal, gpu.export_fd(fence, sync_fd));
}

TEST_P(BothDrivers, OnlyFdTypesAreExportedAndImported)
{
    VkFence fence = gpu.signaled_fence(sync_fd);
    EXPECT_VUID_UNBLOCKED("VUID-VkFenceGetFdInfoKHR-handleType-01456",
                          gpu.export_fd(fence, opaque_win32));
    EXPECT_VUID_UNBLOCKED("VUID-VkImportFenceFdInfoKHR-handleType-01464",
                          gpu.import_fd(fence, opaque_win32, -1, temporary));
    EXPECT_NO_VUID(gpu.import_fd(fence, sync_fd, gpu.export_fd(fence, sync_fd), temporary));
}

TEST_P(BothDrivers, ASyncFileIsImportedOnlyTemporarily)
{
    const PendingFile file;
    EXPECT_VUID("VUID-VkImportFenceFdInfoKHR-handleType-07306",
                gpu.import_fd(gpu.fence(), sync_fd, file.fd(), permanent));
    EXPECT_NO_VUID(gpu.import_fd(gpu.fence(), sync_fd, file.fd(), temporary));
}

TEST_P(BothDrivers, AnImportMustWaitForTheFencesOwnWork)
{
    VkFence fence = gpu.fence();
    BusyQueue busy(gpu);
    gpu.run(fence);
    EXPECT_VUID("VUID-vkImportFenceFdKHR-fence-01463",
                gpu.import_fd(fence, sync_fd, busy.fd(), temporary));
    busy.signal();
    gpu.wait(fence);
    EXPECT_NO_VUID(gpu.import_fd(fence, sync_fd, busy.fd(), temporary));
}

TEST_P(BothDrivers, APendingSyncFileIsWaitedForAndPassedOn)
{
    PendingFile file;
    VkFence waiter = gpu.import_fence(file.fd());
    const Handle passed_on = gpu.export_fd(gpu.import_fence(file.fd()), sync_fd);
    EXPECT_EQ(gpu.status(waiter), VK_NOT_READY);
    EXPECT_FALSE(is_signaled(passed_on));
    file.signal();
    EXPECT_EQ(gpu.wait(waiter), VK_SUCCESS);
    EXPECT_TRUE(becomes_signaled(passed_on));
}

TEST_P(BothDrivers, AMergedSyncFileSignalsWithItsLastPart)
{
    PendingFile first, second;
    VkFence fence = gpu.import_fence(merged(first.fd(), second.fd()));
    first.signal();
    EXPECT_EQ(gpu.wait(fence, 1'000'000), VK_TIMEOUT);
    second.signal();
    EXPECT_EQ(gpu.wait(fence), VK_SUCCESS);
    EXPECT_VUID(submit_signaled, gpu.run(fence));
    gpu.reset(fence);
    EXPECT_NO_VUID(gpu.run(fence));
}

TEST_P(BothDrivers, AFenceWithAPendingImportMayBeResetOrDestroyed)
{
    const PendingFile file;
    VkFence fence = gpu.import_fence(file.fd());
    EXPECT_NO_VUID(gpu.reset(fence));
    EXPECT_NO_VUID(gpu.run(fence));
    EXPECT_NO_VUID(gpu.destroy(gpu.import_fence(file.fd())));
}

TEST_P(BothDrivers, AnFdThatAnImportTookIsClosed)
{
    const PendingFile file;
    VkFence first = gpu.fence(), second = gpu.fence();
    const int fd = fcntl(file.fd().get(), F_DUPFD, 200);
    EXPECT_NO_VUID(gpu.import_fd(first, sync_fd, fd, temporary));
    Report report = EXPECT_VUID(invalid_fd, gpu.import_fd(second, sync_fd, fd, temporary));
    EXPECT_CONTAINS(report.message, "is not open");
}

TEST_P(BothDrivers, ARegularFileIsNoSyncFd)
{
    Report report = EXPECT_VUID(
        invalid_fd,
        gpu.import_fd(gpu.fence(), sync_fd, Handle(open(lavapipe().c_str(), O_RDONLY)), temporary));
    EXPECT_CONTAINS(report.message, "the file " + lavapipe());
}

TEST_F(Lavapipe, HasNoOpaqueFdsToExport)
{
    EXPECT_VUID("VUID-VkExportFenceCreateInfo-handleTypes-01446", gpu.fence(opaque_fd));
    EXPECT_NO_VUID(gpu.fence(sync_fd));
}

/* Lavapipe would crash. */
TEST_F(Lavapipe, AnImportOfATypeThatItLacksIsSkipped)
{
    for (const VkFenceImportFlags flags : {permanent, temporary})
        EXPECT_VUID_UNBLOCKED(
            "UNASSIGNED-VkImportFenceFdInfoKHR-handleType-importable",
            gpu.import_fd(gpu.fence(), opaque_fd, Handle(new_syncobj_fd()), flags));
}

/* It takes any fd for a sync file, and the layer looks closely only at one that was refused. */
TEST_F(Lavapipe, OnlyWhatIsCheapToSeeIsReported)
{
    Report report =
        EXPECT_VUID(invalid_fd, gpu.import_fd(gpu.fence(), sync_fd, open_null_device(), temporary));
    EXPECT_CONTAINS(report.message, "the device /dev/null");
    EXPECT_NO_VUID(gpu.import_fence(Pipe().read_end));
}

TEST_F(Radv, ExportsOnlyTheTypeThatAFenceWasMadeFor)
{
    EXPECT_VUID(not_exportable, gpu.export_fd(gpu.fence(sync_fd), opaque_fd));
    EXPECT_VUID(not_exportable, gpu.export_fd(gpu.signaled_fence(opaque_fd), sync_fd));
    VkFence both = gpu.signaled_fence(opaque_fd | sync_fd);
    EXPECT_NO_VUID(gpu.export_fd(both, opaque_fd));
    EXPECT_NO_VUID(gpu.export_fd(both, sync_fd));
}

TEST_F(Radv, ExportTypesFollowAnImportedSyncobj)
{
    VkFence narrowed = gpu.fence(opaque_fd | sync_fd);
    gpu.import_reference(narrowed, gpu.export_reference(gpu.signaled_fence(opaque_fd)));
    EXPECT_VUID(not_exportable, gpu.export_fd(narrowed, sync_fd));
    EXPECT_NO_VUID(gpu.export_fd(gpu.share(gpu.signaled_fence(opaque_fd | sync_fd)), sync_fd));
}

TEST_F(Radv, AnOpaqueExportDropsTheTemporaryPayload)
{
    VkFence fence = gpu.fence(opaque_fd | sync_fd);
    gpu.import_reference(fence, gpu.export_reference(gpu.fence(opaque_fd)), temporary);
    gpu.export_reference(fence);
    gpu.run(fence);
    gpu.wait(fence);
    EXPECT_NO_VUID(EXPECT_TRUE(is_sync_file(gpu.export_fd(fence, sync_fd).get())));
}

TEST_F(Radv, APendingSignalLeavesWithTheSyncFd)
{
    VkFence fence = gpu.fence(sync_fd);
    BusyQueue busy(gpu);
    gpu.run(fence);
    const Handle first = gpu.export_fd(fence, sync_fd);
    EXPECT_NO_VUID(gpu.run(fence));
    const Handle both = merged(first, gpu.export_fd(fence, sync_fd));
    EXPECT_NO_VUID(gpu.destroy(fence));
    EXPECT_FALSE(is_signaled(both));
    busy.signal();
    EXPECT_TRUE(becomes_signaled(both));
}

TEST_F(Radv, AnotherHolderOfThePayloadMayHaveTheSignalPending)
{
    VkFence fence = gpu.fence(opaque_fd | sync_fd);
    VkFence other = gpu.share(fence);
    const BusyQueue busy(gpu);
    gpu.run(other);
    EXPECT_NO_VUID(EXPECT_FALSE(is_signaled(gpu.export_fd(fence, sync_fd))));
}

TEST_F(Radv, ARefusedSyncFdIsCalledWhatItIs)
{
    EXPECT_CONTAINS(gpu.refused_import(sync_fd, Handle(new_syncobj_fd())),
                    "a DRM syncobj, which is an OPAQUE_FD");
    EXPECT_CONTAINS(gpu.refused_import(sync_fd, Handle(new_dma_buf())), "a dma-buf");
    EXPECT_CONTAINS(gpu.refused_import(sync_fd, Handle(eventfd(0, 0))), "an eventfd");
    EXPECT_CONTAINS(gpu.refused_import(sync_fd, Pipe().read_end), "a pipe");
    EXPECT_CONTAINS(gpu.refused_import(sync_fd, open_null_device()), "the device /dev/null");
}

TEST_F(Radv, ARefusedOpaqueFdIsCalledWhatItIs)
{
    EXPECT_CONTAINS(gpu.refused_import(opaque_fd, PendingFile().fd()),
                    "a sync file, which is a SYNC_FD");
    EXPECT_CONTAINS(gpu.refused_import(opaque_fd, Handle(new_dma_buf())), "a dma-buf");
    EXPECT_CONTAINS(gpu.refused_import(opaque_fd, Pipe().read_end), "a pipe");
    EXPECT_NO_VUID(gpu.import_fd(gpu.fence(), opaque_fd, Handle(new_syncobj_fd()), permanent));
}

TEST_F(Radv, AnOpaqueFdIsNoSyncFdHoweverOld)
{
    const Handle oldest = gpu.export_reference(gpu.fence(opaque_fd));
    for (int newer = 0; newer <= 8; newer++) {
        EXPECT_CONTAINS(gpu.refused_import(sync_fd, oldest), "was exported as OPAQUE_FD");
        gpu.export_reference(gpu.fence(opaque_fd));
    }
    EXPECT_NO_VUID(gpu.import_reference(gpu.fence(), oldest));
}

/* Each export of a syncobj is a new open file, which the layer cannot match with the one before. */
TEST_F(Radv, RepeatedOpaqueExportsCostFewFds)
{
    gpu.export_reference(gpu.fence(opaque_fd));
    VkFence fence = gpu.fence(opaque_fd);
    const size_t before = open_handles().size();
    for (int i = 0; i < 200; i++)
        gpu.export_reference(fence);
    EXPECT_LE(open_handles().size(), before + 16);
    gpu.destroy(fence);
    EXPECT_EQ(open_handles().size(), before);
}
