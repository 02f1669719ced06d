/* A second real driver, which has present fences: SwiftShader, as Chromium ships it. */
#include "support.hpp"

using namespace harness;

static Options on_swiftshader(std::vector<const char *> layers)
{
    static const VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT present_fences = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, nullptr, VK_TRUE};
    Options options;
    options.device_next = &present_fences;
    return options.with_layers(std::move(layers))
        .with_driver(swiftshader())
        .with_swapchain()
        .with_instance_extension(VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME)
        .with_instance_extension(VK_EXT_SURFACE_MAINTENANCE_1_EXTENSION_NAME)
        .with_device_extension(VK_EXT_SWAPCHAIN_MAINTENANCE_1_EXTENSION_NAME);
}

static void expect_present_fences_to_work(Gpu &gpu, VkFence presented)
{
    Swapchain swapchain(gpu);
    VkFence acquired = gpu.fence();
    const VkSwapchainPresentFenceInfoEXT fences = {
        VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr, 1, &presented};
    for (int frame = 0; frame < 10; frame++) {
        EXPECT_NO_VUID(swapchain.acquire(acquired), gpu.wait(acquired), gpu.reset(acquired));
        EXPECT_NO_VUID(gpu.reset(presented), swapchain.present(&fences), gpu.wait(presented));
    }
    EXPECT_NO_VUID(swapchain.acquire(acquired), gpu.wait(acquired));
    EXPECT_VUID("VUID-VkSwapchainPresentFenceInfoKHR-pFences-07758", swapchain.present(&fences));
}

TEST(SwiftShader, PresentFences)
{
    Gpu gpu(on_swiftshader({validation}));
    expect_present_fences_to_work(gpu, gpu.fence());
}

TEST(SwiftShader, PresentFencesThatAreShared)
{
    Gpu gpu(on_swiftshader({validation, emulation}));
    VkFence fence = gpu.fence(opaque_fd);
    gpu.export_reference(fence);
    expect_present_fences_to_work(gpu, fence);
}

TEST(SwiftShader, RealWorkOnPrivateAndSharedFences)
{
    Gpu gpu(on_swiftshader({validation, emulation}));
    ComputeWork work(gpu);
    VkFence shared = gpu.fence(opaque_fd | sync_fd);
    gpu.export_reference(shared);
    for (VkFence fence : {gpu.fence(), shared}) {
        Gate gate(gpu);
        work.submit(fence);
        EXPECT_VUID(reset_in_use, gpu.reset(fence));
        gate.open();
        EXPECT_NO_VUID(gpu.wait(fence), gpu.reset(fence));
    }
    EXPECT_EQ(work.runs(), 2U);
}
