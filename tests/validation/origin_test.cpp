/* How long the layer remembers where a handle came from: as long as a fence holds its payload. */
#include "support.hpp"

using namespace harness;

/* Another device refuses the handle either way, but only a known origin shows the UUIDs. */
static bool origin_is_known(const Handle &handle)
{
    Gpu other(other_device_options());
    Capture capture(Verdict::skip_call);
    other.import_reference(other.fence(), handle);
    return capture.take().at(0).message.find("Exporter: ") != std::string::npos;
}

using Release = std::function<void(Gpu &, VkFence)>;

static void expect_origin_to_end(VkFenceImportFlags flags, const Release &release)
{
    /* On a real driver, a fence that is left behind would be a real leak. */
    Gpu gpu(scripted_options().with_layers({validation, emulation}));
    VkFence exporter = gpu.fence(reference_type);
    VkFence holder = gpu.fence();
    const Handle handle = gpu.export_reference(exporter);
    gpu.import_reference(holder, handle, flags);
    gpu.destroy(exporter);
    EXPECT_TRUE(origin_is_known(handle));
    release(gpu, holder);
    EXPECT_FALSE(origin_is_known(handle));
}

TEST(Origin, EndsWhenTheLastHolderIsDestroyedOrTakesAnotherPayload)
{
    for (const VkFenceImportFlags flags : {permanent, temporary}) {
        expect_origin_to_end(flags, [](Gpu &gpu, VkFence holder) { gpu.destroy(holder); });
        expect_origin_to_end(flags, [flags](Gpu &gpu, VkFence holder) {
            gpu.import_reference(holder, gpu.export_reference(gpu.fence(reference_type)), flags);
        });
    }
}

TEST(Origin, EndsWhenATemporaryHolderIsReset)
{
    expect_origin_to_end(temporary, [](Gpu &gpu, VkFence holder) { gpu.reset(holder); });
}

TEST(Origin, EndsWithTheDeviceOfAHolderThatWasLeftBehind)
{
    expect_origin_to_end(permanent, [](Gpu &gpu, VkFence holder) {
        gpu.disown(holder);
        EXPECT_VUID("VUID-vkDestroyDevice-device-05137", gpu.destroy_device());
    });
}

TEST(Origin, HasItsUuidsInAVulkan10ProgramToo)
{
    Gpu gpu(Options().with_api_version(VK_API_VERSION_1_0));
    EXPECT_TRUE(origin_is_known(gpu.export_reference(gpu.fence(reference_type))));
}
