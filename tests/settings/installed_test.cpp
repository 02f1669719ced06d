/* The layers, found by their manifests, do their job. scripts/check-packages runs this on the
 * Windows zip. */
#include "harness/harness.hpp"

using namespace harness;

TEST(Installed, ExportingAFenceThatWasNotCreatedForItIsReportedAndTheFixIsSilent)
{
    Gpu gpu;
    VkFence plain = gpu.fence();
    VkFence exportable = gpu.fence(reference_type);
    EXPECT_VUID(fd_or_win32("VUID-VkFenceGetFdInfoKHR-handleType-01453",
                            "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01448"),
                gpu.export_reference(plain));
    EXPECT_NO_VUID(gpu.import_reference(plain, gpu.export_reference(exportable)));
    gpu.submit(exportable);
    EXPECT_EQ(gpu.wait(plain), VK_SUCCESS);
}
