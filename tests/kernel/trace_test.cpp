/* The trace's arrows, where the handles are real sync files and syncobjs. */
#include "support.hpp"
#include "trace/timeline.hpp"

using namespace harness;
using namespace timeline;

using RealTrace = Traced;

CHILD_PROCESS(hands_over_kernel_objects)
{
    RealGpu gpu({Driver::radv});
    VkFence first = gpu.fence(sync_fd), second = gpu.fence(sync_fd), shared = gpu.fence(opaque_fd);
    gpu.name(first, "first");
    gpu.name(second, "second");
    gpu.name(shared, "shared");
    BusyQueue busy(gpu);
    gpu.run(first);
    gpu.run(second);
    Handle first_fd = gpu.export_fd(first, sync_fd), second_fd = gpu.export_fd(second, sync_fd);
    gpu.import_fence(std::move(second_fd));
    /* A sync file keeps its identity when it is signaled. */
    busy.signal();
    EXPECT_TRUE(becomes_signaled(first_fd));
    gpu.import_fence(std::move(first_fd));
    gpu.share(shared);
}

TEST_F(RealTrace, EachImportLeadsFromItsOwnExport)
{
    Child("hands_over_kernel_objects").join();
    Strings exported;
    for (const Arrow &arrow : read().arrows) {
        if (arrow.name == "handle")
            exported.push_back(arrow.from.members.at("args.fence"));
    }
    EXPECT_EQ(exported, (Strings{"second", "first", "shared"}));
}
