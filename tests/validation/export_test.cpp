/* The export rules that fds and Windows handles share. */
#include "support.hpp"

using namespace harness;

TEST(Export, NeedsTheTypeAtCreation)
{
    Gpu gpu;
    gpu.export_reference(gpu.fence(reference_type));
    Report report = EXPECT_VUID(not_exportable, gpu.export_reference(gpu.fence()));
    EXPECT_CONTAINS(report.message, "it was created with no export types");
    report = EXPECT_VUID(not_exportable,
                         gpu.export_reference(gpu.fence(fd_or_win32(sync_fd, opaque_kmt))));
    EXPECT_CONTAINS(report.message,
                    fd_or_win32("handleTypes SYNC_FD", "handleTypes OPAQUE_WIN32_KMT"));
}

TEST(Export, TypesComeWithAnImportedPayload)
{
    Gpu gpu;
    VkFence plain = gpu.fence();
    gpu.import_reference(plain, gpu.export_reference(gpu.fence(reference_type)));
    EXPECT_NO_VUID(gpu.export_reference(plain));
}

TEST(Export, TypesLeaveWithATemporaryPayload)
{
    Gpu gpu;
    VkFence plain = gpu.fence();
    gpu.import_reference(plain, gpu.export_reference(gpu.fence(reference_type)), temporary);
    gpu.reset(plain);
    Report report = EXPECT_VUID(not_exportable, gpu.export_reference(plain));
    EXPECT_CONTAINS(report.message, "the permanent payload is back");
}

TEST(Export, APermanentImportEndsATemporaryOne)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.acquire(fence);
    gpu.wait(fence);
    gpu.import_reference(fence, gpu.export_reference(gpu.fence(reference_type)));
    EXPECT_NO_VUID(gpu.export_reference(fence));
}

TEST(Export, TypesOfAnUnknownPayloadAreUnknown)
{
    ScriptedGpu gpu;
    VkFence plain = gpu.fence();
    gpu.import_reference(plain, Handle(gpu.driver.peer_export(reference_type, false)));
    EXPECT_NO_VUID(gpu.export_reference(plain));
}

TEST(Export, OfAnImportedPayloadNeedsTheDriversConsent)
{
    Gpu gpu(Options().with_emulation_setting("export_from_imported_handle_types", "none"));
    VkFence fence = gpu.fence(reference_type);
    gpu.import_reference(fence, gpu.export_reference(gpu.fence(reference_type)), temporary);
    Report report = EXPECT_VUID(imported_not_exportable, gpu.export_reference(fence));
    EXPECT_CONTAINS(report.message, "exportFromImportedHandleTypes");
    gpu.reset(fence);
    EXPECT_NO_VUID(gpu.export_reference(fence));
}

TEST(Export, OfAnAcquiresPayloadIsNeverAllowed)
{
    Gpu gpu(Options().with_swapchain());
    Swapchain swapchain(gpu);
    VkFence fence = gpu.fence(reference_type);
    swapchain.acquire(fence);
    gpu.wait(fence);
    Report report = EXPECT_VUID(imported_not_exportable, gpu.export_reference(fence));
    EXPECT_CONTAINS(report.message, "took a temporary payload from the swapchain");
    gpu.reset(fence);
    EXPECT_NO_VUID(gpu.export_reference(fence));
}

TEST(Export, OfAnEventFenceHasNoTypes)
{
    ScriptedGpu gpu;
    for (VkFence fence : {gpu.device_event(), gpu.display_event()}) {
        Report report = EXPECT_VUID(not_exportable, gpu.export_reference(fence));
        EXPECT_CONTAINS(report.message, "signals by itself");
        gpu.vk.DestroyFence(gpu.device, fence, nullptr);
    }
}

TEST(Export, ThatFailedSharesNothing)
{
    ScriptedGpu gpu(scripted_options().with_setting("shared_fence_witness", "false"));
    VkFence fence = gpu.fence(reference_type);
    gpu.driver.fail(fd_or_win32("vkGetFenceFdKHR", "vkGetFenceWin32HandleKHR"),
                    VK_ERROR_TOO_MANY_OBJECTS);
    EXPECT_EQ((MayFail(), gpu.export_reference(fence).get()), no_handle);
    gpu.submit(fence);
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
    EXPECT_NO_VUID(gpu.export_reference(fence));
}

TEST(Export, IsCheckedOnVulkan10WithTheExtensions)
{
    Gpu gpu(Options()
                .with_api_version(VK_API_VERSION_1_0)
                .with_emulation_setting("export_from_imported_handle_types", "none"));
    VkFence fence = gpu.fence();
    gpu.import_reference(fence, gpu.export_reference(gpu.fence(reference_type)));
    EXPECT_VUID(imported_not_exportable, gpu.export_reference(fence));
}
