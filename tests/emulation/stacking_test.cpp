/* Linux, with the system's loader: the layer's place beside the validation layers. */
#include "harness/launcher_log.hpp"
#include "support.hpp"

using namespace emulation_test;

namespace
{

const char *const not_exportable = "VUID-VkFenceGetFdInfoKHR-handleType-01453";

std::string manifest(const std::string &layer)
{
    if (layer == "khronos")
        return "/usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json";
    return manifest_folder() + "/VkLayer_fencewatch_" + layer + ".json";
}

/* Enables the layers by the environment, so that any loader stacks them in the order given. */
class Stack
{
public:
    explicit Stack(const std::vector<std::string> &layers)
    {
        std::string manifests;
        std::string names;
        for (const std::string &layer : layers) {
            const std::string separator = names.empty() ? "" : ":";
            manifests += separator + manifest(layer);
            names += separator;
            names += layer == "khronos" ? khronos : "VK_LAYER_FENCEWATCH_" + layer;
        }
        path_.emplace("VK_LAYER_PATH", manifests);
        names_.emplace("VK_INSTANCE_LAYERS", names);
    }

private:
    std::optional<ScopedVariable> path_, names_;
};

void expect_emulated_and_validated(const std::vector<std::string> &layers)
{
    SCOPED_TRACE(testing::PrintToString(layers));
    const Stack stack(layers);
    Gpu gpu(emulation_only().with_layers({}));
    Gpu second(gpu.instance);
    VkFence fence = gpu.fence(opaque_fd);
    VkFence importer = second.fence();
    second.import_reference(importer, gpu.export_reference(fence));
    gpu.submit(fence);
    EXPECT_EQ(second.wait(importer), VK_SUCCESS);

    /* Of the layers, only Fencewatch's validation checks the UUIDs of an import. */
    Gpu foreign(emulation_only().with_layers({}).with_emulation_setting("device_uuid",
                                                                        std::string(32, '1')));
    EXPECT_VUID("VUID-VkImportFenceFdInfoKHR-fd-01541",
                foreign.import_reference(foreign.fence(), gpu.export_reference(fence)));
}

/* Both layers know this rule. Ours has the call skipped, and yet the other is heard. */
void expect_the_khronos_layer_to_be_heard(const std::vector<std::string> &layers)
{
    SCOPED_TRACE(testing::PrintToString(layers));
    const Stack stack(layers);
    Gpu gpu(emulation_only().with_layers({}));
    fencewatch::Capture capture(fencewatch::Verdict::skip_call);
    EXPECT_EQ((MayFail(), gpu.export_fd(gpu.fence(), opaque_fd).get()), -1);
    const auto reports = capture.take();
    ASSERT_FALSE(reports.empty());
    EXPECT_EQ(reports.back().id, not_exportable);
    EXPECT_LACKS(reports.back().message, "History");
    /* For the GoogleTest helper, that is still one mistake. */
    EXPECT_VUID(not_exportable, gpu.export_fd(gpu.fence(), opaque_fd));
}

} // namespace

TEST(Stacking, EnvironmentPutsItOnEitherSideOfEitherValidationLayer)
{
    expect_emulated_and_validated({"validation", "emulation"});
    expect_emulated_and_validated({"emulation", "validation"});
    expect_emulated_and_validated({"khronos", "emulation", "validation"});
    expect_emulated_and_validated({"emulation", "khronos", "validation"});
    expect_emulated_and_validated({"emulation", "validation", "khronos"});
}

TEST(Stacking, UnderTheLauncherEveryOrderWorksAndTheKhronosLayerIsHeard)
{
    const LauncherLog launcher;
    std::vector<std::string> layers = {"emulation", "khronos", "validation"};
    do {
        expect_emulated_and_validated(layers);
        expect_the_khronos_layer_to_be_heard(layers);
    } while (std::next_permutation(layers.begin(), layers.end()));
}

TEST(Stacking, SkippedImportStopsBelowTheKhronosLayerAndTheNextGoesOn)
{
    const LauncherLog launcher;
    const Stack stack({"validation", "khronos", "emulation"});
    Gpu gpu(Options().with_layers({}).with_setting("debug_action", "fail"));
    VkFence fence = gpu.fence();
    const int fd = gpu.export_fd(gpu.signaled_fence(sync_fd), sync_fd).release();
    {
        const Capture both_layers_reports;
        EXPECT_EQ(gpu.import_fd(fence, sync_fd, fd, temporary | 2), VK_ERROR_VALIDATION_FAILED_EXT);
    }
    EXPECT_TRUE(is_open(fd));
    EXPECT_EQ(gpu.import_fd(fence, sync_fd, fd, temporary), VK_SUCCESS);
}

TEST(Stacking, ChainThatNeverEndsIsKeptFromTheKhronosLayer)
{
    const LauncherLog launcher;
    const Stack stack({"validation", "khronos", "emulation"});
    Gpu gpu(Options().with_layers({}));
    VkBaseInStructure loop = {VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO, &loop};
    auto batch = structure<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
    batch.pNext = &loop;
    EXPECT_VUID_UNBLOCKED("VUID-VkSubmitInfo-pNext-pNext", gpu.submit(batch, VK_NULL_HANDLE));
}

TEST(Stacking, OrderThatTheApplicationAsksForIsKept)
{
    Gpu above(emulation_only().with_layers({emulation, validation}));
    EXPECT_EQ((MayFail(), above.export_fd(above.fence(), opaque_fd).get()), -1); /* unreported */
    Gpu below(emulation_only().with_layers({validation, emulation}));
    EXPECT_VUID(not_exportable, below.export_fd(below.fence(), opaque_fd));
}
