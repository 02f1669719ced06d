/* Arrows between fences that share a payload, in one process and across processes. */
#include "clock/stepped_clock.hpp"
#include "harness/semaphore_handles.hpp"
#include "harness/win32_objects.hpp"
#include "trace/timeline.hpp"

#ifndef _WIN32
extern "C" {
#include "os/fd_identity.h"
}
#endif

using namespace harness;
using namespace timeline;

namespace
{

using Handoff = Traced;

std::string export_call()
{
    return fd_or_win32("vkGetFenceFdKHR", "vkGetFenceWin32HandleKHR");
}

std::string import_call()
{
    return fd_or_win32("vkImportFenceFdKHR", "vkImportFenceWin32HandleKHR");
}

CHILD_PROCESS(waits_for_shared_frames)
{
    Gpu gpu;
    VkFence fence = gpu.fence();
    gpu.import_reference(fence, parent.receive_handle());
    gpu.name(fence, "imported");
    parent.send();
    while (parent.receive()) {
        gpu.wait(fence);
        parent.send();
    }
}

CHILD_PROCESS(imports_a_timeline)
{
    Gpu gpu(Options().with_device_extension(semaphore_extension));
    gpu.import_semaphore(gpu.timeline_semaphore(), parent.receive_handle(), false);
    parent.send();
}

TEST_F(Handoff, ASemaphoresExportLeadsToItsImportInAnotherProcess)
{
    const SteppedClock clock;
    Gpu gpu(Options().with_device_extension(semaphore_extension));
    VkSemaphore frames = gpu.timeline_semaphore(by_reference);
    gpu.name_semaphore(frames, "frames");
    const Handle handle = gpu.export_semaphore(frames);
    gpu.export_semaphore(gpu.semaphore(by_reference));
    {
        Child child("imports_a_timeline");
        child.send_handle(handle);
        child.receive();
    }
    const Timeline trace = read();
    ASSERT_EQ(
        trace.arrow_ends(),
        Strings{fd_or_win32("vkGetSemaphoreFdKHR -> vkImportSemaphoreFdKHR",
                            "vkGetSemaphoreWin32HandleKHR -> vkImportSemaphoreWin32HandleKHR")});
    const Arrow &arrow = trace.arrows[0];
    EXPECT_CONTAINS(arrow.from.members.at("args.semaphore"), "frames");
    EXPECT_NE(arrow.from.process, arrow.to.process);
}

TEST_F(Handoff, ASharedPayloadLeadsToEachImportAndEachWait)
{
    const SteppedClock clock; /* a writer waits only so long for the file's lock */
    Gpu gpu;
    VkFence fence = gpu.fence(reference_type);
    gpu.name(fence, "exported");
    const Handle handle = gpu.export_reference(fence);
    Child children[] = {Child("waits_for_shared_frames"), Child("waits_for_shared_frames")};
    for (Child &child : children) {
        child.send_handle(handle);
        child.receive();
    }
    for (int frame = 0; frame < 2; frame++) {
        gpu.submit(fence);
        children[0].send(1);
        children[0].receive();
        gpu.queue_idle();
        gpu.reset(fence);
    }
    for (Child &child : children) {
        child.send(0);
        child.join();
    }

    const Timeline trace = read();
    const std::string handed = export_call() + " -> " + import_call();
    const std::string waited = "vkQueueSubmit -> vkWaitForFences";
    const std::string idle = "vkQueueSubmit -> vkQueueWaitIdle";
    ASSERT_EQ(trace.arrow_ends(), (Strings{handed, handed, waited, idle, waited, idle}));
    EXPECT_EQ(trace.arrows[0].from.process, process_id());
    EXPECT_EQ(trace.arrows[0].to.process, children[0].id());
    EXPECT_EQ(trace.arrows[1].to.process, children[1].id());
    EXPECT_EQ(trace.arrows[4].from.start, trace.all("vkQueueSubmit")[1].start);
    EXPECT_EQ(trace.on_track("VkFence imported"),
              (Strings{"shared", "shared", "signaled, shared"}));
    EXPECT_EQ(trace.on_track("VkFence exported"),
              (Strings{"shared", "pending, shared", "signaled, shared", "shared", "pending, shared",
                       "signaled, shared", "shared"}));
}

TEST_F(Handoff, ATemporaryPayloadEndsAtTheReset)
{
    Gpu gpu;
    VkFence source = gpu.fence(reference_type);
    VkFence fence = gpu.fence();
    gpu.name(fence, "borrower");
    gpu.submit(source);
    gpu.import_reference(fence, gpu.export_reference(source), temporary);
    gpu.wait(fence);
    gpu.reset(fence);
    run_frames(gpu, fence, 1);

    const Timeline trace = read();
    EXPECT_EQ(trace.on_track("VkFence borrower"),
              (Strings{"shared, temporary payload", "signaled, shared, temporary payload",
                       "pending", "signaled"}));
    ASSERT_EQ(trace.arrows.size(), 3U);
    EXPECT_EQ(trace.arrows[1].from.members.at("args.fence"), "#1");
    EXPECT_EQ(trace.arrows[2].from.members.at("args.fence"), "borrower");
}

TEST_F(Handoff, AHandleFromAnUntracedPeerHasNoArrow)
{
    Gpu gpu(scripted_options());
    VkFence fence = gpu.fence(reference_type);
    gpu.export_reference(fence);
    run_frames(gpu, fence, 1);
    gpu.import_reference(fence, Handle(scripted::driver().peer_export(reference_type, true)));
    gpu.wait(fence);
    EXPECT_EQ(read().arrow_ends(), Strings{"vkQueueSubmit -> vkWaitForFences"});
}

#ifdef _WIN32

TEST_F(Handoff, ANamedFenceLeadsFromItsCreation)
{
    Gpu gpu;
    const std::string name = unique_name();
    named_fence(gpu, name);
    import_name(gpu, gpu.fence(), name);
    EXPECT_EQ(read().arrow_ends(), Strings{"vkCreateFence -> vkImportFenceWin32HandleKHR"});
}

#else

CHILD_PROCESS(takes_sync_fds_in_reverse)
{
    Gpu gpu;
    Handle fds[] = {parent.receive_handle(), parent.receive_handle()};
    for (int i : {1, 0}) {
        VkFence fence = gpu.fence();
        gpu.import_fd(fence, sync_fd, std::move(fds[i]), temporary);
        gpu.name(fence, i ? "second" : "first");
        gpu.wait(fence);
    }
}

TEST_F(Handoff, EachSyncFdLeadsFromItsOwnExportAndSubmit)
{
    Gpu gpu;
    Child child("takes_sync_fds_in_reverse");
    for (const char *name : {"first", "second"}) {
        VkFence fence = gpu.fence(sync_fd);
        gpu.name(fence, name);
        gpu.submit(fence);
        child.send_handle(gpu.export_fd(fence, sync_fd));
    }
    child.join();
    EXPECT_TRUE(read().only("exported: second").is_unfinished);
    gpu.queue_idle();

    const Timeline trace = read();
    const std::string handed = "vkGetFenceFdKHR -> vkImportFenceFdKHR";
    const std::string waited = "vkQueueSubmit -> vkWaitForFences";
    ASSERT_EQ(trace.arrow_ends(), (Strings{handed, waited, handed, waited}));
    for (size_t i = 0; i < 4; i++) {
        EXPECT_EQ(trace.arrows[i].from.members.at("args.fence"), i < 2 ? "second" : "first");
        EXPECT_EQ(trace.arrows[i].to.process, child.id());
    }
    EXPECT_EQ(trace.on_track("VkFence first"),
              (Strings{"pending", "pending, temporary payload", "signaled, temporary payload"}));
    EXPECT_FALSE(trace.only("exported: second").is_unfinished);
}

TEST_F(Handoff, ASyncFdLeadsFromAFenceToASemaphoreAndBack)
{
    Gpu gpu(Options().with_device_extension(semaphore_extension));
    VkSemaphore semaphore = gpu.semaphore(by_copy);
    VkFence fence = gpu.fence(sync_fd);
    {
        const Gate gate(gpu);
        gpu.submit(fence);
        gpu.import_semaphore(semaphore, gpu.export_fd(fence, sync_fd), true, true);
        gpu.import_fd(fence, sync_fd, gpu.export_semaphore(semaphore, true), temporary);
    }
    gpu.device_idle();
    EXPECT_EQ(read().arrow_ends(), (Strings{"vkGetFenceFdKHR -> vkImportSemaphoreFdKHR",
                                            "vkGetSemaphoreFdKHR -> vkImportFenceFdKHR"}));
}

TEST_F(Handoff, ManySyncFdsDoNotPushOutASharedPayload)
{
    Gpu gpu;
    const Handle handle = gpu.export_reference(gpu.fence(opaque_fd));
    VkFence fence = gpu.fence(sync_fd);
    VkFence importer = gpu.fence();
    for (int i = 0; i < 500; i++) {
        gpu.submit(fence);
        gpu.import_fd(importer, sync_fd, gpu.export_fd(fence, sync_fd), temporary);
        gpu.wait(importer);
    }
    gpu.import_reference(importer, handle);
    EXPECT_EQ(read().arrows.size(), 1001U);
}

TEST_F(Handoff, SyncFdsWithoutAnIdentityHaveNoArrow)
{
    Gpu gpu(scripted_options());
    VkFence fence = gpu.fence(sync_fd);
    gpu.name(fence, "frame");
    gpu.submit(fence);
    gpu.import_fd(fence, sync_fd, gpu.export_fd(fence, sync_fd), temporary);
    gpu.wait(fence);
    gpu.import_fd(fence, sync_fd, -1, temporary);

    const Timeline trace = read();
    EXPECT_EQ(trace.arrow_ends(), Strings{});
    EXPECT_EQ(trace.on_track("VkFence frame"),
              (Strings{"pending", "pending, temporary payload", "signaled, temporary payload",
                       "signaled, temporary payload"}));
}

TEST(SyncFileName, IsAnIdentityOnlyIfItIsUnique)
{
    EXPECT_NE(os_sync_file_identity("drm_sched-gfx_0.0.0412-77"), 0U);
    EXPECT_NE(os_sync_file_identity("vgem-unbound12-1"), os_sync_file_identity("vgem-unbound13-1"));
    for (const char *name :
         {"", "merged", "my-fence", "frame-7", "stub-stub0-0", "stub-stub9-1", "i915-signaled0-0",
          "i915-compositor[123456]12345-12", "vgem-unbound12-"})
        EXPECT_EQ(os_sync_file_identity(name), 0U) << name;
}

#endif

} // namespace
