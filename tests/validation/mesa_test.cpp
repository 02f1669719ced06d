/* Mistakes that hang or crash Mesa's drivers, or that they answer with VK_ERROR_UNKNOWN. */
#include "support.hpp"

#ifndef _WIN32
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>
#endif

using namespace harness;

namespace
{

constexpr const char *not_importable =
    fd_or_win32("UNASSIGNED-VkImportFenceFdInfoKHR-handleType-importable",
                "UNASSIGNED-VkImportFenceWin32HandleInfoKHR-handleType-importable");
constexpr const char *invalid_handle =
    fd_or_win32("UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid",
                "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01461");
constexpr const char *import_command =
    fd_or_win32("vkImportFenceFdKHR", "vkImportFenceWin32HandleKHR");
constexpr const char *export_command = fd_or_win32("vkGetFenceFdKHR", "vkGetFenceWin32HandleKHR");

/* `features` are those of reference_type. */
Options mesa(VkFlags features = scripted::Capability().features)
{
    Options options = scripted_options();
    scripted::driver().options = scripted::Options::mesa();
    scripted::Capability capability;
    capability.features = features;
    scripted::driver().set_capability(0, reference_type, capability);
    return options;
}

TEST(Mesa, ATypeThatTheDeviceCannotImportNeverReachesTheDriver)
{
    ScriptedGpu gpu(mesa(VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT));
    const Handle handle = gpu.export_reference(gpu.fence(reference_type));
    Report report = EXPECT_VUID_UNBLOCKED(
        not_importable, EXPECT_EQ(gpu.import_reference(gpu.fence(), handle), skipped));
    EXPECT_CONTAINS(report.message,
                    fd_or_win32("It can import SYNC_FD.", "It can import OPAQUE_WIN32_KMT."));
    EXPECT_EQ(gpu.driver.calls(import_command), 0U);
}

TEST(Mesa, ATypeThatTheDeviceCanOnlyImportIsImported)
{
    ScriptedGpu gpu(mesa(VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT));
    const Handle handle(gpu.driver.peer_export(reference_type, true));
    EXPECT_NO_VUID(gpu.import_reference(gpu.fence(), handle));
}

TEST(Mesa, ATypeThatTheDeviceCannotExportNeverReachesTheDriver)
{
    {
        ScriptedGpu gpu(mesa(0));
        EXPECT_VUID_UNBLOCKED(not_exportable, gpu.export_reference(gpu.fence()));
        EXPECT_EQ(gpu.driver.calls(export_command), 0U);
    }
    ScriptedGpu gpu(mesa());
    EXPECT_VUID_UNBLOCKED(not_exportable, gpu.export_reference(gpu.fence()));
    EXPECT_EQ(gpu.driver.calls(export_command), 1U);
}

TEST(Mesa, ATypeOfTheOtherSystemNeverReachesTheDriver)
{
    ScriptedGpu gpu(mesa());
    VkFence fence = gpu.fence(reference_type);
    Capture capture;
#ifdef _WIN32
    gpu.export_win32(fence, opaque_fd);
    gpu.import_win32(fence, opaque_fd, open_null_device().get());
#else
    gpu.export_fd(fence, opaque_win32);
    gpu.import_fd(fence, opaque_win32, open_null_device(), permanent);
#endif
    EXPECT_EQ(capture.take().size(), 2U);
    EXPECT_EQ(gpu.driver.calls(export_command) + gpu.driver.calls(import_command), 0U);
}

TEST(Mesa, ARefusalSaysWhatTheHandleIs)
{
    ScriptedGpu gpu(mesa());
#ifdef _WIN32
    const Handle stranger(CreateEventW(nullptr, TRUE, FALSE, nullptr));
#else
    const Handle stranger = open_null_device();
#endif
    Report report = EXPECT_VUID(
        invalid_handle, EXPECT_EQ(gpu.import_reference(gpu.fence(), stranger), VK_ERROR_UNKNOWN));
    EXPECT_CONTAINS(report.message, fd_or_win32("VK_ERROR_UNKNOWN: it is the device /dev/null",
                                                "it is a kernel object of type Event"));
}

TEST(Mesa, ARefusalOfAHandleThatIsKnownToBeGoodIsNoFault)
{
    ScriptedGpu gpu(mesa());
    const Handle handle = gpu.export_reference(gpu.fence(reference_type));
    gpu.driver.fail(import_command, VK_ERROR_UNKNOWN);
    EXPECT_RESULT(VK_ERROR_UNKNOWN, gpu.import_reference(gpu.fence(), handle));
}

#ifndef _WIN32

TEST(Mesa, ASyncFdExportWithNothingPendingNeverReachesTheDriver)
{
    ScriptedGpu gpu(mesa());
    VkFence fence = gpu.fence(sync_fd);
    gpu.submit(fence);
    EXPECT_NO_VUID(gpu.export_fd(fence, sync_fd));
    EXPECT_VUID_UNBLOCKED("VUID-VkFenceGetFdInfoKHR-handleType-01454",
                          gpu.export_fd(fence, sync_fd));
    EXPECT_VUID_UNBLOCKED(not_exportable, gpu.export_fd(gpu.fence(), sync_fd));
    EXPECT_EQ(gpu.driver.calls(export_command), 1U);

    EXPECT_VUID_UNBLOCKED(not_exportable, gpu.export_fd(gpu.signaled_fence(), sync_fd));
    EXPECT_EQ(gpu.driver.calls(export_command), 2U);
    EXPECT_EQ(gpu.driver.hangs(), 0U);
}

TEST(Mesa, AnExportByReferenceMayHaveDroppedTheTemporaryPayloadsType)
{
    const Options options = mesa();
    scripted::Capability no_reexport;
    no_reexport.export_from_imported = 0;
    scripted::driver().set_capability(0, sync_fd, no_reexport);
    ScriptedGpu gpu(options);
    VkFence fence = gpu.fence(opaque_fd | sync_fd);
    gpu.import_reference(fence, gpu.export_reference(gpu.fence(opaque_fd)), temporary);
    EXPECT_NO_VUID(gpu.export_reference(fence), gpu.submit(fence), gpu.export_fd(fence, sync_fd));
}

TEST(Mesa, ASecondExportByReferenceMayShareThePermanentPayload)
{
    ScriptedGpu gpu(mesa());
    const Handle other = gpu.export_reference(gpu.fence(opaque_fd));
    VkFence once = gpu.fence(opaque_fd | sync_fd);
    for (int i = 0; i < 2; i++) {
        gpu.import_reference(once, other, temporary);
        gpu.export_reference(once);
    }
    gpu.reset(once);
    EXPECT_VUID("VUID-VkFenceGetFdInfoKHR-handleType-01454", gpu.export_fd(once, sync_fd));

    VkFence twice = gpu.fence(opaque_fd | sync_fd);
    VkFence sibling = gpu.fence();
    gpu.import_reference(twice, other, temporary);
    gpu.export_reference(twice);
    gpu.import_reference(sibling, gpu.export_reference(twice));
    EXPECT_NO_VUID(gpu.reset(twice), gpu.submit(sibling), gpu.export_fd(twice, sync_fd));
}

TEST(Mesa, ARefusedSyncFdIsNamed)
{
    ScriptedGpu gpu(mesa());
    int pipe_ends[2], socket_ends[2];
    ASSERT_EQ(pipe(pipe_ends) + socketpair(AF_UNIX, SOCK_STREAM, 0, socket_ends), 0);
    const Handle far_ends[] = {Handle(pipe_ends[1]), Handle(socket_ends[1])};
    const std::pair<int, const char *> strangers[] = {
        {pipe_ends[0], "it is a pipe."},
        {socket_ends[0], "it is a socket."},
        {eventfd(0, 0), "it is an eventfd."},
        {epoll_create1(0), "it is an epoll instance."}};
    for (const auto &stranger : strangers) {
        Report report = EXPECT_VUID(
            invalid_handle, gpu.import_fd(gpu.fence(), sync_fd, Handle(stranger.first), temporary));
        EXPECT_CONTAINS(report.message, stranger.second);
    }
    EXPECT_EQ(gpu.driver.calls(import_command), std::size(strangers));
}

/* Lavapipe would take it. */
TEST(Mesa, ADeviceIsNoSyncFdWhateverTheDriverWouldSay)
{
    ScriptedGpu gpu(mesa());
    Report report = EXPECT_VUID(invalid_handle,
                                gpu.import_fd(gpu.fence(), sync_fd, open_null_device(), temporary));
    EXPECT_CONTAINS(report.message, "is the device /dev/null, not a fence");
    EXPECT_EQ(gpu.driver.calls(import_command), 0U);
}

TEST(Mesa, AnOldOpaqueFdThatIsRefusedAsASyncFdIsTracedToItsFence)
{
    ScriptedGpu gpu(mesa());
    Handle oldest = gpu.export_reference(gpu.fence(opaque_fd));
    for (int i = 0; i < 8; i++)
        gpu.export_reference(gpu.fence(opaque_fd));
    Report report = EXPECT_VUID(invalid_handle,
                                gpu.import_fd(gpu.fence(), sync_fd, std::move(oldest), temporary));
    EXPECT_CONTAINS(report.message, "was exported as OPAQUE_FD");
}

#endif

} // namespace
