/* Syncobjs and sync files that cross to another process. Each child loads its driver anew, which
 * takes seconds in the guest, so there are few of them. */
#include "support.hpp"

using namespace harness;

static constexpr int frames = 20;

CHILD_PROCESS(syncobj_consumer)
{
    RealGpu gpu({Driver::radv});
    VkFence fence = gpu.fence(opaque_fd | sync_fd);
    gpu.import_reference(fence, parent.receive_handle());
    for (int frame = 0; frame < frames; frame++) {
        parent.send();
        gpu.wait(fence);
        gpu.reset(fence);
    }
    parent.send();

    gpu.wait(fence);
    EXPECT_VUID(not_exportable, gpu.export_fd(fence, sync_fd));
    EXPECT_NO_VUID(gpu.export_fd(fence, opaque_fd));
}

TEST_F(Radv, AnotherProcessWaitsAndResetsAndKnowsTheExportTypes)
{
    VkFence fence = gpu.fence(opaque_fd);
    Child consumer("syncobj_consumer");
    consumer.send_handle(gpu.export_reference(fence));
    for (int frame = 0; frame < frames; frame++) {
        consumer.receive();
        EXPECT_NO_VUID(gpu.run(fence));
    }

    consumer.receive();
    const BusyQueue busy(gpu);
    gpu.run(fence);
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
}

CHILD_PROCESS(on_the_second_gpu)
{
    RealGpu gpu({Driver::radv});
    Report report = EXPECT_VUID("VUID-VkImportFenceFdInfoKHR-fd-01541",
                                gpu.import_reference(gpu.fence(), parent.receive_handle()));
    EXPECT_CONTAINS(report.message, "another deviceUUID");
    EXPECT_CONTAINS(report.message, "process " + std::to_string(parent.receive()));
    EXPECT_NO_VUID(gpu.wait(gpu.import_fence(parent.receive_handle())));
}

TEST_F(Radv, AnotherGpuMayImportASyncFileButNoSyncobj)
{
    const ScopedVariable second_gpu("FENCEWATCH_TEST_SECOND_GPU", "1");
    Child child("on_the_second_gpu");
    child.send_handle(gpu.export_reference(gpu.fence(opaque_fd)));
    child.send(process_id());
    child.send_handle(gpu.export_fd(gpu.signaled_fence(sync_fd), sync_fd));
}

CHILD_PROCESS(lavapipe_compositor)
{
    RealGpu gpu({Driver::lavapipe});
    VkFence client = gpu.fence(), composed = gpu.fence(sync_fd);
    parent.send();
    for (int frame = 0; frame < frames; frame++) {
        gpu.import_fd(client, sync_fd, parent.receive_handle(), temporary);
        EXPECT_EQ(gpu.status(client), VK_NOT_READY);
        parent.send();
        gpu.wait(client);
        gpu.run(composed);
        parent.send_handle(gpu.export_fd(composed, sync_fd));
    }
}

TEST_F(Radv, PendingSyncFilesGoToLavapipeInAnotherProcessAndBack)
{
    Child compositor("lavapipe_compositor");
    VkFence rendered = gpu.fence(sync_fd), released = gpu.fence();
    compositor.receive();
    for (int frame = 0; frame < frames; frame++) {
        BusyQueue busy(gpu);
        gpu.run(rendered);
        compositor.send_handle(gpu.export_fd(rendered, sync_fd));
        compositor.receive();
        busy.signal();
        gpu.import_fd(released, sync_fd, compositor.receive_handle(), temporary);
        EXPECT_EQ(gpu.wait(released), VK_SUCCESS);
    }
}
