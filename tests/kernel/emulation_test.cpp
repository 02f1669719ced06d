/* Kernel sync files under the emulation layer, on drivers with and without fds of their own. */
#include "support.hpp"

#include <fcntl.h>

using namespace harness;

namespace
{

class Emulated : public BothDrivers
{
};

constexpr Layers emulated = Layers::validation_and_emulation;
INSTANTIATE_TEST_SUITE_P(, Emulated,
                         testing::Values(Stack{Driver::lavapipe_without_fds, emulated},
                                         Stack{Driver::lavapipe, emulated},
                                         Stack{Driver::radv, emulated}),
                         testing::PrintToStringParamName());

} // namespace

TEST_P(Emulated, AFenceWaitsForASyncFile)
{
    PendingFile first, second;
    VkFence fence = gpu.import_fence(merged(first.fd(), second.fd()));
    EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
    first.signal();
    EXPECT_EQ(gpu.wait(fence, 1'000'000), VK_TIMEOUT);
    second.signal();
    EXPECT_EQ(gpu.wait(fence), VK_SUCCESS);
    gpu.reset(fence);
    EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
}

TEST_P(Emulated, ASignaledSyncFileSignalsAFenceAndASemaphoreAtOnce)
{
    PendingFile file;
    file.signal();
    EXPECT_EQ(gpu.status(gpu.import_fence(file.fd())), VK_SUCCESS);
    VkFence fence = gpu.fence();
    gpu.run(fence, {}, {gpu.import_semaphore(file.fd())});
    EXPECT_EQ(gpu.wait(fence), VK_SUCCESS);
}

TEST_P(Emulated, AnImportedSyncFileCanBeExportedAgain)
{
    PendingFile file;
    const Handle passed_on = gpu.export_fd(gpu.import_fence(file.fd()), sync_fd);
    EXPECT_TRUE(is_sync_file(passed_on.get()));
    EXPECT_FALSE(is_signaled(passed_on));
    file.signal();
    EXPECT_TRUE(becomes_signaled(passed_on));
}

TEST_P(Emulated, QueueWorkWaitsForASyncFileAndTheSubmitDoesNot)
{
    PendingFile file;
    VkFence fence = gpu.fence();
    gpu.run(fence, {}, {gpu.import_semaphore(file.fd())});
    EXPECT_FALSE(is_signaled(file.fd()));
    EXPECT_EQ(gpu.wait(fence, 50'000'000), VK_TIMEOUT);
    file.signal();
    EXPECT_EQ(gpu.wait(fence), VK_SUCCESS);
}

TEST_P(Emulated, SyncFdsPassBetweenFencesAndSemaphores)
{
    VkFence first = gpu.fence(sync_fd);
    VkSemaphore second = gpu.exportable_semaphore();
    gpu.run(first);
    gpu.run(VK_NULL_HANDLE, {second}, {gpu.import_semaphore(gpu.export_fd(first, sync_fd))});
    Handle fd = gpu.export_semaphore(second);
    EXPECT_EQ(is_sync_file(fd.get()), GetParam().driver != Driver::lavapipe_without_fds);
    EXPECT_EQ(gpu.wait(gpu.import_fence(std::move(fd))), VK_SUCCESS);
}

TEST_P(Emulated, AnImportedSyncFileCanBeSharedAsAnOpaqueFd)
{
    PendingFile file;
    VkFence importer = gpu.fence(sync_fd | opaque_fd);
    gpu.import_fd(importer, sync_fd, file.fd(), temporary);
    VkFence other = gpu.share(importer);
    EXPECT_EQ(gpu.status(other), VK_NOT_READY);
    file.signal();
    EXPECT_EQ(gpu.wait(other), VK_SUCCESS);
}

TEST_P(Emulated, AnImportTakesTheSyncFile)
{
    const PendingFile file;
    const int fd = fcntl(file.fd().get(), F_DUPFD, 200);
    EXPECT_EQ(gpu.import_fd(gpu.fence(), sync_fd, fd, temporary), VK_SUCCESS);
    EXPECT_FALSE(is_open(fd));
}

TEST_P(Emulated, APendingEmulatedSyncFdHoldsUpAnotherDevice)
{
    RealGpu producer(GetParam());
    VkFence produced = producer.fence(sync_fd), consumed = gpu.fence();
    PendingFile file;
    producer.run(produced, {}, {producer.import_semaphore(file.fd())});
    gpu.run(consumed, {}, {gpu.import_semaphore(producer.export_fd(produced, sync_fd))});
    EXPECT_EQ(gpu.wait(consumed, 50'000'000), VK_TIMEOUT);
    file.signal();
    EXPECT_EQ(gpu.wait(consumed), VK_SUCCESS);
}

TEST_P(Emulated, OtherKernelObjectsAreRefused)
{
    EXPECT_CONTAINS(gpu.refused_import(sync_fd, Handle(new_syncobj_fd())), "a DRM syncobj");
    /* A dma-buf can be polled as a sync file can. */
    EXPECT_CONTAINS(gpu.refused_import(sync_fd, Handle(new_dma_buf())), "a dma-buf");
    EXPECT_CONTAINS(gpu.refused_import(opaque_fd, PendingFile().fd()), "a sync file");
}

TEST(SyncFilesFromRadv, ReachAnEmulatedDevice)
{
    RealGpu producer({Driver::radv});
    RealGpu consumer({Driver::lavapipe_without_fds, emulated});
    VkFence produced = producer.fence(sync_fd), consumed = consumer.fence();
    BusyQueue busy(producer);
    producer.run(produced);
    consumer.run(consumed, {}, {consumer.import_semaphore(producer.export_fd(produced, sync_fd))});
    EXPECT_EQ(consumer.wait(consumed, 50'000'000), VK_TIMEOUT);
    busy.signal();
    EXPECT_EQ(consumer.wait(consumed), VK_SUCCESS);
}
