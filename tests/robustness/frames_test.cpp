/* A producer and a consumer, in two processes, on lavapipe. */
#include "support.hpp"

using namespace robustness;

namespace
{

constexpr uint32_t frames = 10'000;

CHILD_PROCESS(consumer_by_reference)
{
    Gpu gpu;
    VkFence fence = gpu.fence();
    gpu.import_reference(fence, parent.receive_handle());
    for (uint32_t frame = 0; frame < frames && !testing::Test::HasFailure(); frame++) {
        parent.receive();
        gpu.wait(fence);
        gpu.reset(fence);
        parent.send();
    }
}

/* The producer never waits: only the consumer learns that a frame is done. */
TEST(Frames, TenThousandOnOneSharedPayloadAreSilent)
{
    Gpu gpu;
    ComputeWork work(gpu);
    VkFence fence = gpu.fence(reference_type);
    Child consumer("consumer_by_reference");
    consumer.send_handle(gpu.export_reference(fence));
    for (uint32_t frame = 1; frame <= frames && !HasFailure(); frame++) {
        work.submit(fence);
        consumer.send();
        consumer.receive();
        ASSERT_EQ(work.runs(), frame);
    }
}

#ifndef _WIN32

CHILD_PROCESS(consumer_of_sync_fds)
{
    Gpu gpu;
    VkFence fence = gpu.fence();
    for (uint32_t frame = 0; frame < frames && !testing::Test::HasFailure(); frame++) {
        gpu.import_fd(fence, sync_fd, parent.receive_handle(), temporary);
        gpu.wait(fence);
        gpu.reset(fence);
        parent.send();
    }
}

TEST(Frames, TenThousandSyncFdsAreSilentAndLeaveNoRecord)
{
    const RecordFolder records;
    Gpu gpu;
    ComputeWork work(gpu);
    VkFence fence = gpu.fence(sync_fd);
    Child consumer("consumer_of_sync_fds");
    for (uint32_t frame = 1; frame <= frames && !HasFailure(); frame++) {
        work.submit(fence);
        consumer.send_handle(gpu.export_fd(fence, sync_fd));
        consumer.receive();
        ASSERT_EQ(work.runs(), frame);
    }
    EXPECT_TRUE(records.files().empty());
}

#endif

} // namespace
