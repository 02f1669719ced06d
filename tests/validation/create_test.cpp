/* vkCreateFence and its structures, and allocation callbacks. */
#include "support.hpp"

using namespace harness;

static constexpr const char *unsupported = "VUID-VkExportFenceCreateInfo-handleTypes-01446";
static constexpr const char *bad_chain = "VUID-VkFenceCreateInfo-pNext-pNext";
static constexpr HandleType second_type = fd_or_win32(sync_fd, opaque_kmt);
static constexpr auto future_type = static_cast<VkStructureType>(1999999000);

static VkFence create(Gpu &gpu, const void *next, VkFenceCreateFlags flags = 0)
{
    return gpu.create_fence({VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, next, flags});
}

/* As large as VkExportFenceWin32HandleInfoKHR, which only Windows declares. */
struct Win32Info {
    VkStructureType type = VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR;
    const void *members[4] = {};
};

TEST(Create, ExportTypesMustBeSupported)
{
    Gpu gpu(Options().with_emulation_setting("handle_types", "opaque_fd,opaque_win32"));
    EXPECT_NO_VUID(gpu.fence(reference_type));
    Report report = EXPECT_VUID(unsupported, gpu.fence(reference_type | second_type));
    EXPECT_CONTAINS(report.message,
                    fd_or_win32("It can export OPAQUE_FD.", "It can export OPAQUE_WIN32."));
}

TEST(Create, ATypeThatCanOnlyBeImportedIsNotSupportedForExport)
{
    const Options options = scripted_options();
    for (const HandleType type : {reference_type, second_type})
        scripted::driver().set_capability(0, type, {VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT});
    Gpu gpu(options);
    Report report = EXPECT_VUID(unsupported, gpu.fence(reference_type));
    EXPECT_CONTAINS(report.message, "no type at all");
}

TEST(Create, ExportTypesMustBeCompatible)
{
    Gpu gpu(Options().with_emulation_setting("compatible_handle_types", "none"));
    EXPECT_NO_VUID(gpu.fence(reference_type), gpu.fence(second_type));
    Report report = EXPECT_VUID(unsupported, gpu.fence(reference_type | second_type));
    EXPECT_CONTAINS(report.message, "cannot combine");
}

TEST(Create, CapabilitiesThatAnInstanceCannotAskForAreUnknown)
{
    ScriptedGpu gpu(
        scripted_options().with_api_version(VK_API_VERSION_1_0).without_usual_extensions());
    EXPECT_NO_VUID(gpu.fence(opaque_fd | opaque_win32));
    EXPECT_EQ(gpu.driver.calls("vkGetPhysicalDeviceExternalFenceProperties"), 0U);
}

TEST(Create, CapabilitiesAreAskedForOncePerPhysicalDeviceAndType)
{
    const Options options = scripted_options();
    Gpu first(options);
    Gpu second(first.instance, options);
    first.fence(reference_type);
    second.fence(reference_type);
    EXPECT_EQ(scripted::driver().calls("vkGetPhysicalDeviceExternalFenceProperties"), 4U);
}

TEST(Create, Win32InfoNeedsTheNtTypeUnlessItIsIgnored)
{
    ScriptedGpu gpu;
    const Win32Info info;
    EXPECT_VUID("VUID-VkExportFenceWin32HandleInfoKHR-handleTypes-01447",
                gpu.fence(second_type, &info));
    EXPECT_NO_VUID(create(gpu, &info));
}

TEST(Create, FlagsAndTypesHaveOnlyTheirOwnBits)
{
    Gpu gpu;
    Report report = EXPECT_VUID("VUID-VkFenceCreateInfo-flags-parameter", create(gpu, nullptr, 3));
    EXPECT_CONTAINS(report.message, "0x3, of which 0x2");
    EXPECT_VUID("VUID-VkExportFenceCreateInfo-handleTypes-parameter", gpu.fence(0x100));
}

TEST(Create, OnlyKnownStructuresThatDoNotBelongAreReported)
{
    ScriptedGpu gpu;
    for (const VkStructureType type :
         {VK_STRUCTURE_TYPE_APPLICATION_INFO, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO}) {
        const VkBaseInStructure stranger = {type, nullptr};
        EXPECT_VUID(bad_chain, create(gpu, &stranger));
    }
    for (const VkStructureType type : {static_cast<VkStructureType>(1000000999), future_type}) {
        const VkBaseInStructure newer = {type, nullptr};
        EXPECT_NO_VUID(gpu.export_reference(gpu.fence(reference_type, &newer)));
    }
}

TEST(Create, NoStructureTwice)
{
    ScriptedGpu gpu;
    const char *twice = "VUID-VkFenceCreateInfo-sType-unique";
    const VkExportFenceCreateInfo again = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr, 0};
    EXPECT_VUID(twice, gpu.fence(reference_type, &again));
    const Win32Info second;
    Win32Info first;
    first.members[0] = &second;
    EXPECT_VUID(twice, create(gpu, &first));
}

static std::vector<VkBaseInStructure> chain_of(size_t length)
{
    std::vector<VkBaseInStructure> chain(length, {future_type, nullptr});
    for (size_t i = 0; i + 1 < length; i++)
        chain[i].pNext = &chain[i + 1];
    return chain;
}

TEST(Create, ALoopNeverReachesTheDriver)
{
    ScriptedGpu gpu;
    for (const size_t length : {1, 3, 1024}) {
        auto chain = chain_of(length);
        chain.back().pNext = &chain[length / 2];
        Report report = EXPECT_VUID_UNBLOCKED(bad_chain, create(gpu, chain.data()));
        EXPECT_CONTAINS(report.message, "a loop of " + std::to_string(length - length / 2));
    }
    EXPECT_EQ(gpu.driver.calls("vkCreateFence"), 0U);
}

TEST(Create, PastTheChainLimitExportTypesAreUnknown)
{
    ScriptedGpu gpu;
    EXPECT_VUID(not_exportable, gpu.export_reference(create(gpu, chain_of(1024).data())));
    VkFence fence = VK_NULL_HANDLE;
    Report report = EXPECT_VUID_UNBLOCKED("WARNING-Fencewatch-pNext-limit",
                                          fence = create(gpu, chain_of(1025).data()));
    EXPECT_EQ(report.severity, VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT);
    EXPECT_NO_VUID(gpu.export_reference(fence));
}

/* The scripted driver never calls them. */
static VkAllocationCallbacks callbacks()
{
    VkAllocationCallbacks made = {};
    made.pfnAllocation = reinterpret_cast<PFN_vkAllocationFunction>(uintptr_t{1});
    made.pfnReallocation = reinterpret_cast<PFN_vkReallocationFunction>(uintptr_t{1});
    made.pfnFree = reinterpret_cast<PFN_vkFreeFunction>(uintptr_t{1});
    return made;
}

TEST(Allocator, MustBeGivenToBothCreateAndDestroyOrToNeither)
{
    ScriptedGpu gpu;
    const VkAllocationCallbacks allocator = callbacks();
    const auto info = structure<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
    const auto event = structure<VkDeviceEventInfoEXT>(VK_STRUCTURE_TYPE_DEVICE_EVENT_INFO_EXT);
    VkFence with[2] = {};
    gpu.vk.CreateFence(gpu.device, &info, &allocator, &with[0]);
    gpu.vk.RegisterDeviceEventEXT(gpu.device, &event, &allocator, &with[1]);
    for (VkFence fence : with) {
        EXPECT_VUID("VUID-vkDestroyFence-fence-01121",
                    gpu.vk.DestroyFence(gpu.device, fence, nullptr));
        EXPECT_NO_VUID(gpu.vk.DestroyFence(gpu.device, fence, &allocator));
    }
    EXPECT_VUID("VUID-vkDestroyFence-fence-01122",
                gpu.vk.DestroyFence(gpu.device, gpu.fence(), &allocator));
}

TEST(Allocator, MustHaveAllThreeFunctions)
{
    ScriptedGpu gpu;
    const auto info = structure<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
    VkAllocationCallbacks lacking[3] = {callbacks(), callbacks(), callbacks()};
    lacking[0].pfnAllocation = nullptr;
    lacking[1].pfnReallocation = nullptr;
    lacking[2].pfnFree = nullptr;
    VkFence fence = gpu.fence();
    EXPECT_VUID("VUID-vkCreateFence-pAllocator-parameter",
                gpu.vk.CreateFence(gpu.device, &info, &lacking[0], &fence));
    EXPECT_VUID("VUID-vkDestroyFence-pAllocator-parameter",
                gpu.vk.DestroyFence(gpu.device, fence, &lacking[1]));
    EXPECT_VUID("VUID-vkRegisterDeviceEventEXT-pAllocator-parameter",
                gpu.vk.RegisterDeviceEventEXT(gpu.device, &gpu.hotplug, &lacking[2], &fence));
    EXPECT_VUID("VUID-vkRegisterDisplayEventEXT-pAllocator-parameter",
                gpu.vk.RegisterDisplayEventEXT(gpu.device, ScriptedGpu::display(), &gpu.vblank,
                                               &lacking[2], &fence));
}

TEST(CreateFence, NeedsADeviceWithAQueue)
{
    Gpu gpu(scripted_options());
    const auto no_queues = structure<VkDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO);
    VkDevice device = VK_NULL_HANDLE;
    ASSERT_EQ(gpu.vk.CreateDevice(gpu.instance->physical_device, &no_queues, nullptr, &device),
              VK_SUCCESS);
    const auto info = structure<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
    VkFence fence = VK_NULL_HANDLE;
    EXPECT_VUID("VUID-vkCreateFence-device-queuecount",
                gpu.vk.CreateFence(device, &info, nullptr, &fence));
    EXPECT_NO_VUID(gpu.fence());
    gpu.vk.DestroyDevice(device, nullptr);
}
