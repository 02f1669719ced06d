/* VkImportFenceFdInfoKHR. */
#include "support.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

using namespace harness;

static constexpr const char *invalid_fd = "UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid";
static constexpr const char *other_device = "VUID-VkImportFenceFdInfoKHR-fd-01541";

TEST(ImportFd, TheTypeMustBeAnFd)
{
    Gpu gpu;
    for (const HandleType type : {opaque_win32, opaque_kmt})
        EXPECT_VUID("VUID-VkImportFenceFdInfoKHR-handleType-01464",
                    gpu.import_fd(gpu.fence(), type, -1, permanent));
}

TEST(ImportFd, ASyncFdIsOnlyTemporary)
{
    Gpu gpu;
    EXPECT_VUID("VUID-VkImportFenceFdInfoKHR-handleType-07306",
                gpu.import_fd(gpu.fence(), sync_fd, -1, permanent));
    EXPECT_NO_VUID(gpu.import_fd(gpu.fence(), sync_fd, -1, temporary));
}

TEST(ImportFd, ASyncFdBringsItsSignal)
{
    Gpu gpu;
    VkFence fence = gpu.fence();
    gpu.import_fd(fence, sync_fd, -1, temporary);
    Report report = EXPECT_VUID(submit_signaled, gpu.submit(fence));
    EXPECT_CONTAINS(report.message, "SYNC_FD <- fd -1, temporarily");
    gpu.reset(fence);
    EXPECT_NO_VUID(gpu.submit(fence));
}

TEST(ImportFd, BothUuidsMustMatchAndBothSidesAreShown)
{
    for (const char *setting : {"device_uuid", "driver_uuid"}) {
        Gpu exporter(other_device_options(setting));
        Gpu importer;
        const Handle fd = exporter.export_reference(exporter.fence(opaque_fd));
        Report report = EXPECT_VUID(other_device, importer.import_reference(importer.fence(), fd));
        const std::string uuid = setting[1] == 'e' ? "deviceUUID" : "driverUUID";
        EXPECT_CONTAINS(report.message, "in this process, on a device with another " + uuid + ".");
        EXPECT_CONTAINS(report.message, uuid + " 00112233-4455-6677-8899-aabbccddeeff");
        EXPECT_CONTAINS(report.message, "Importer: \"llvmpipe");
    }
}

TEST(ImportFd, AnotherInstanceOrDeviceWithTheSameUuidsIsFine)
{
    Gpu exporter;
    Gpu other_instance;
    Gpu sibling(exporter.instance);
    const Handle fd = exporter.export_reference(exporter.fence(opaque_fd));
    EXPECT_NO_VUID(other_instance.import_reference(other_instance.fence(), fd));
    EXPECT_NO_VUID(sibling.import_reference(sibling.fence(), fd));
}

TEST(ImportFd, ASyncFdMayComeFromAnyDevice)
{
    Gpu exporter(other_device_options());
    Gpu importer;
    Handle fd = exporter.export_fd(exporter.signaled_fence(sync_fd), sync_fd);
    EXPECT_NO_VUID(importer.import_fd(importer.fence(), sync_fd, std::move(fd), temporary));
}

TEST(ImportFd, TheObjectCountsAndNotItsNumber)
{
    const Options options = scripted_options();
    scripted::driver().options.anonymous_fds = true;
    ScriptedGpu exporter(options);
    scripted::driver().set_uuids(0, {{1}, {2}});
    ScriptedGpu importer(options);
    Handle first = exporter.export_reference(exporter.fence(opaque_fd));
    const Handle moved = first.duplicate();
    const Handle peers(importer.driver.peer_export(opaque_fd, false));
    ASSERT_EQ(dup2(peers.get(), first.get()), first.get());

    EXPECT_NO_VUID(importer.import_fd(importer.fence(), opaque_fd, std::move(first), permanent));
    Report report = EXPECT_VUID(other_device, importer.import_reference(importer.fence(), moved));
    EXPECT_CONTAINS(report.message, "another deviceUUID and driverUUID");
}

TEST(ImportFd, UuidsThatADriverDoesNotGiveAreUnknown)
{
    const Options options = scripted_options();
    ScriptedGpu known(options);
    scripted::driver().set_uuids(0, {});
    ScriptedGpu unknown(options);
    const Handle from_known = known.export_reference(known.fence(opaque_fd));
    const Handle from_unknown = unknown.export_reference(unknown.fence(opaque_fd));
    EXPECT_NO_VUID(MayFail(), unknown.import_reference(unknown.fence(), from_known));
    EXPECT_NO_VUID(MayFail(), known.import_reference(known.fence(), from_unknown));
}

TEST(ImportFd, AnFdOutlivesItsFence)
{
    Gpu gpu;
    VkFence exporter = gpu.fence(opaque_fd);
    const Handle fd = gpu.export_reference(exporter);
    gpu.destroy(exporter);
    EXPECT_NO_VUID(gpu.import_reference(gpu.fence(), fd));
}

TEST(ImportFd, AClosedFdIsInvalid)
{
    Gpu gpu;
    const int closed = gpu.export_reference(gpu.fence(opaque_fd)).get();
    for (const HandleType type : {opaque_fd, sync_fd}) {
        Report report =
            EXPECT_VUID(invalid_fd, gpu.import_fd(gpu.fence(), type, closed, temporary));
        EXPECT_CONTAINS(report.message, "is not open");
        EXPECT_VUID(invalid_fd, gpu.import_fd(gpu.fence(), type, -2, temporary));
    }
}

static ino_t inode_of(int fd)
{
    struct stat status = {};
    fstat(fd, &status);
    return status.st_ino;
}

TEST(ImportFd, ANumberThatIsNowTheLayersNeverReachesTheDriver)
{
    ScriptedGpu gpu;
    const Handle fd = gpu.export_reference(gpu.fence(opaque_fd));
    int kept = 1023;
    while (inode_of(kept) != inode_of(fd.get()))
        kept--;
    ASSERT_NE(kept, fd.get());
    EXPECT_VUID_UNBLOCKED(invalid_fd, gpu.import_fd(gpu.fence(), opaque_fd, kept, permanent));
    EXPECT_EQ(gpu.driver.calls("vkImportFenceFdKHR"), 0U);
}

TEST(ImportFd, MinusOneIsNoOpaqueFdAndItsRefusalAddsNoSecondReport)
{
    Gpu gpu;
    Report report =
        EXPECT_VUID_UNBLOCKED(invalid_fd, gpu.import_fd(gpu.fence(), opaque_fd, -1, permanent));
    EXPECT_CONTAINS(report.message, "only for SYNC_FD");
}

TEST(ImportFd, AFileOrDirectoryIsNoSyncFd)
{
    Gpu gpu;
    write_file("a file", "");
    for (const char *path : {"a file", "."}) {
        Report report =
            EXPECT_VUID(invalid_fd, gpu.import_fd(gpu.fence(), sync_fd,
                                                  Handle(open(path, O_RDONLY)), temporary));
        EXPECT_CONTAINS(report.message, path[1] ? "/a file, not a fence" : "is a directory");
    }
}

TEST(ImportFd, AnOpaqueFdIsNoSyncFd)
{
    ScriptedGpu gpu;
    gpu.driver.options.anonymous_fds = true;
    const Handle oldest = gpu.export_reference(gpu.fence(opaque_fd));
    Report report =
        EXPECT_VUID(invalid_fd, gpu.import_fd(gpu.fence(), sync_fd, oldest.duplicate(), temporary));
    EXPECT_CONTAINS(report.message, "was exported as OPAQUE_FD");
    EXPECT_EQ(gpu.driver.calls("vkImportFenceFdKHR"), 0U);

    /* Among many, it is looked for only once the driver has refused it. */
    for (int i = 0; i < 8; i++)
        gpu.export_reference(gpu.fence(opaque_fd));
    report =
        EXPECT_VUID(invalid_fd, gpu.import_fd(gpu.fence(), sync_fd, oldest.duplicate(), temporary));
    EXPECT_CONTAINS(report.message, "was exported as OPAQUE_FD");
}

TEST(ImportFd, AnOpaqueFdWithTheNumberOfTheLastSyncFdIsFoundOnRefusal)
{
    ScriptedGpu gpu;
    gpu.driver.options.anonymous_fds = true;
    const Handle opaque = gpu.export_reference(gpu.fence(opaque_fd));
    Handle replaced = gpu.export_fd(gpu.signaled_fence(sync_fd), sync_fd);
    dup2(opaque.get(), replaced.get());
    Report report = EXPECT_VUID(
        invalid_fd, gpu.import_fd(gpu.fence(), sync_fd, std::move(replaced), temporary));
    EXPECT_CONTAINS(report.message, "was exported as OPAQUE_FD");
    EXPECT_EQ(gpu.driver.calls("vkImportFenceFdKHR"), 1U);
}

TEST(ImportFd, WhatOnlyTheDriverCanJudgeIsReportedAfterwards)
{
    Gpu gpu;
    VkResult result = VK_SUCCESS;
    Report report = EXPECT_VUID(
        invalid_fd, result = gpu.import_fd(gpu.fence(), opaque_fd, open_null_device(), permanent));
    EXPECT_CONTAINS(report.message, "the driver refused");
    EXPECT_EQ(result, VK_ERROR_INVALID_EXTERNAL_HANDLE);
}

TEST(ImportFd, ARefusalOfAGoodFdIsNotTheApplicationsFault)
{
    ScriptedGpu gpu;
    const VkResult refused = VK_ERROR_INVALID_EXTERNAL_HANDLE;
    const Handle fd = gpu.export_reference(gpu.fence(opaque_fd));
    VkFence fence = gpu.fence();
    gpu.driver.fail("vkImportFenceFdKHR", refused);
    EXPECT_RESULT(refused, gpu.import_reference(fence, fd));
    gpu.driver.fail("vkImportFenceFdKHR", refused);
    EXPECT_RESULT(refused, gpu.import_fd(fence, sync_fd, -1, temporary));
    EXPECT_VUID(not_exportable, gpu.export_reference(fence));
}
