/* What is particular to file descriptors. */
#include "support.hpp"

#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

using namespace emulation_test;

namespace
{

class Fd : public testing::Test
{
protected:
    Handle submit_and_export(HandleType type = sync_fd)
    {
        gpu.submit(fence);
        return gpu.export_fd(fence, type);
    }

    VkFence imported(HandleType type, Handle fd)
    {
        VkFence importer = gpu.fence();
        gpu.import_fd(importer, type, std::move(fd), temporary);
        return importer;
    }

    void expect_refused(VkFlags type, const Handle &fd, VkFenceImportFlags flags = temporary)
    {
        EXPECT_RESULT(invalid_handle,
                      gpu.import_fd(gpu.fence(), static_cast<HandleType>(type), fd.get(), flags));
        EXPECT_TRUE(is_open(fd.get()));
    }

    Gpu gpu{checked()};
    VkFence fence = gpu.fence(both_types);
};

} // namespace

TEST_F(Fd, EachExportIsNewAndCloseOnExec)
{
    const Handle fds[] = {gpu.export_fd(fence, opaque_fd), gpu.export_fd(fence, opaque_fd),
                          submit_and_export()};
    EXPECT_NE(fds[0].get(), fds[1].get());
    for (const Handle &fd : fds)
        EXPECT_EQ(fcntl(fd.get(), F_GETFD), FD_CLOEXEC);
}

TEST_F(Fd, Dup2AndDup3OverAnotherFencesFd)
{
    for (const HandleType type : {opaque_fd, sync_fd}) {
        Gate gate(gpu);
        const Handle fd = submit_and_export(type);
        Handle second = gpu.export_fd(gpu.signaled_fence(type), type);
        Handle third = gpu.export_fd(gpu.signaled_fence(type), type);
        dup2(fd.get(), second.get());
        dup3(fd.get(), third.get(), O_CLOEXEC);
        const std::vector<VkFence> both = {imported(type, std::move(second)),
                                           imported(type, std::move(third))};
        EXPECT_EQ(gpu.wait_any(both, 0), VK_TIMEOUT);
        gate.open();
        gpu.wait_all(both);
        gpu.reset(fence);
    }
}

TEST_F(Fd, ImportClosesTheFdSoThatASecondImportFails)
{
    for (const HandleType type : {sync_fd, opaque_fd}) {
        const int fd = submit_and_export(type).release();
        gpu.queue_idle();
        imported(type, Handle(fd));
        EXPECT_FALSE(is_open(fd));
        EXPECT_RESULT(invalid_handle, gpu.import_fd(gpu.fence(), type, fd, temporary));
    }
}

TEST_F(Fd, ClosingAnImportedFdAgainFailsAndChangesNothing)
{
    Gate gate(gpu);
    const int fds[] = {submit_and_export().release(), submit_and_export().release()};
    const std::vector<VkFence> importers = {imported(sync_fd, Handle(fds[0])),
                                            imported(sync_fd, Handle(fds[1]))};
    EXPECT_EQ(close(fds[0]), -1);
    EXPECT_EQ(close(fds[1]), -1);
    const Handle reused[] = {open_null_device(), open_null_device()};
    EXPECT_EQ(reused[0].get(), fds[0]);
    EXPECT_EQ(gpu.wait_any(importers, millisecond), VK_TIMEOUT);
    gate.open();
    EXPECT_EQ(gpu.wait_all(importers), VK_SUCCESS);
}

TEST_F(Fd, WhatIsNotRecognisedIsRefusedAndLeftOpen)
{
    int ends[2];
    ASSERT_EQ(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
    const Handle strangers[] = {open_null_device(),
                                Handle(eventfd(1, 0)),
                                Handle(ends[0]),
                                Handle(ends[1]),
                                Handle(memfd_create("other", 0)),
                                Handle(open(".", O_RDONLY))};
    for (const HandleType type : {opaque_fd, sync_fd}) {
        for (const Handle &fd : strangers)
            expect_refused(type, fd);
        EXPECT_RESULT(invalid_handle, gpu.import_fd(fence, type, -2, temporary));
    }
    EXPECT_RESULT(invalid_handle, gpu.import_fd(fence, opaque_fd, -1, temporary));
}

TEST_F(Fd, WrongKindOrPermanenceIsRefused)
{
    const Handle opaque = gpu.export_fd(fence, opaque_fd);
    const Handle sync = submit_and_export();
    expect_refused(opaque_fd, sync);
    expect_refused(sync_fd, sync, permanent);
    for (const VkFlags type : {VkFlags(sync_fd), VkFlags(opaque_win32), both_types, 0U, 0x4000U})
        expect_refused(type, opaque);
}

TEST_F(Fd, ExportThatIsNotAllowedFailsAndChangesNothing)
{
    const MayFail may_fail;
    EXPECT_EQ(gpu.export_fd(fence, sync_fd).get(), -1); /* unsignaled, with nothing pending */
    VkFence signaled = gpu.signaled_fence(opaque_fd);
    for (const VkFlags type : {VkFlags(sync_fd), VkFlags(opaque_win32), both_types, 0U})
        EXPECT_EQ(gpu.export_fd(signaled, static_cast<HandleType>(type)).get(), -1);
    EXPECT_EQ(gpu.status(signaled), VK_SUCCESS);
}

TEST_F(Fd, SharedObjectCannotBeTruncatedAndSurvivesScribbling)
{
    const Handle fd = gpu.export_fd(fence, opaque_fd);
    EXPECT_EQ(ftruncate(fd.get(), 0), -1);
    const auto size = static_cast<size_t>(lseek(fd.get(), 0, SEEK_END));
    for (const char byte : {'\x00', '\x01', '\x55', '\x7f', '\x80', '\xff'}) {
        ASSERT_GT(pwrite(fd.get(), std::string(size, byte).data(), size, 0), 0);
        expect_refused(opaque_fd, fd);
        EXPECT_GE(gpu.wait(fence, millisecond), VK_SUCCESS);
        gpu.reset(fence);
        gpu.submit(fence);
        gpu.queue_idle();
        EXPECT_EQ(gpu.status(fence), VK_SUCCESS);
    }
}

TEST_F(Fd, SyncFdBecomesReadableForGood)
{
    Gate gate(gpu);
    const Handle fd = submit_and_export();
    struct stat status = {};
    fstat(fd.get(), &status);
    EXPECT_TRUE(S_ISSOCK(status.st_mode));
    EXPECT_EQ(poll_events(fd), 0);
    gate.open();
    EXPECT_EQ(poll_events(fd, long_timeout), POLLIN);
    char bytes[8];
    EXPECT_GE(read(fd.duplicate().get(), bytes, sizeof bytes), 0);
    EXPECT_TRUE(poll_events(fd) & POLLIN);
}

TEST_F(Fd, ReadThatRacesWithTheSignalLeavesItReadable)
{
    std::array<char, BUFSIZ> bytes = {};
    for (int i = 0; i < 500; i++) {
        const Handle fd = submit_and_export();
        ASSERT_EQ(poll_events(fd, long_timeout), POLLIN);
        ASSERT_GE(read(fd.get(), bytes.data(), bytes.size()), 0);
        ASSERT_TRUE(poll_events(fd) & POLLIN);
    }
}

TEST_F(Fd, SyncFdIsReadableOnceLaterWorkHasBeenSeen)
{
    VkFence later = gpu.fence();
    for (int i = 0; i < 300; i++) {
        const Handle fd = submit_and_export();
        gpu.submit(later);
        i % 2 ? gpu.wait(later) : gpu.queue_idle();
        ASSERT_EQ(poll_events(fd), POLLIN);
        gpu.reset(later);
    }
}

TEST_F(Fd, PendingSignalLeavesWithTheSyncFd)
{
    Gate gate(gpu);
    const Handle fd = submit_and_export();
    gate.open();
    gpu.queue_idle();
    EXPECT_EQ(poll_events(fd), POLLIN);
    EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
}

TEST_F(Fd, FenceIsFreeAtOnceAfterASyncFdExport)
{
    Gate gate(gpu);
    const Handle first = submit_and_export();
    gpu.reset(fence);
    const Handle second = submit_and_export();
    const Handle third = submit_and_export();
    gpu.import_fd(fence, sync_fd, -1, temporary);
    gpu.destroy(fence);
    EXPECT_EQ(poll_events(first) | poll_events(second) | poll_events(third), 0);
    gate.open();
    EXPECT_EQ(poll_events(third, long_timeout), POLLIN);
    EXPECT_EQ(poll_events(first) & poll_events(second), POLLIN);
}

TEST_F(Fd, MinusOneIsSignaledUntilTheNextResetOrExport)
{
    VkFence importer = gpu.signaled_fence();
    gpu.import_fd(importer, sync_fd, -1, temporary);
    EXPECT_EQ(gpu.status(importer), VK_SUCCESS);
    EXPECT_EQ(poll_events(gpu.export_fd(importer, sync_fd)), POLLIN);
    EXPECT_EQ(gpu.status(importer), VK_NOT_READY);
    gpu.submit(importer);
    EXPECT_EQ(gpu.wait(importer), VK_SUCCESS);
}

TEST_F(Fd, SyncFdTakesOverTheSignalThatAnotherFenceQueued)
{
    const SharedPair pair(gpu);
    Gate gate(gpu);
    gpu.submit(pair.exporter);
    const Handle fd = gpu.export_fd(pair.importer, sync_fd);
    EXPECT_EQ(poll_events(fd), 0);
    gate.open();
    gpu.queue_idle();
    EXPECT_EQ(poll_events(fd), POLLIN);
    EXPECT_EQ(gpu.status(pair.exporter), VK_NOT_READY);
}

TEST_F(Fd, SyncFdExportLeavesATemporaryPayloadToItsOtherHolders)
{
    const SharedPair pair(gpu, temporary);
    gpu.submit(pair.importer);
    EXPECT_EQ(poll_events(gpu.export_fd(pair.importer, sync_fd), long_timeout), POLLIN);
    EXPECT_EQ(gpu.status(pair.exporter), VK_SUCCESS);
    EXPECT_EQ(gpu.status(pair.importer), VK_NOT_READY);
}

TEST_F(Fd, ImportedSyncFdCanBeSharedAsAnOpaqueFd)
{
    Gpu peer(gpu.instance);
    VkFence importer = peer.fence();
    Gate gate(gpu);
    peer.import_reference(importer, gpu.export_reference(imported(sync_fd, submit_and_export())));
    EXPECT_EQ(peer.wait(importer, millisecond), VK_TIMEOUT);
    gate.open();
    EXPECT_EQ(peer.wait(importer), VK_SUCCESS);
}

TEST_F(Fd, SyncFdNeedsNoMatchingUuid)
{
    Gpu other(emulation_only().with_emulation_setting("device_uuid", std::string(32, '1')));
    VkFence importer = other.fence();
    other.import_fd(importer, sync_fd, submit_and_export(), temporary);
    EXPECT_EQ(other.wait(importer), VK_SUCCESS);
}
