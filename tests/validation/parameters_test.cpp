/* The implicit rules. What would crash a driver is held back even if the callback says go on. */
#include "commands.hpp"

using namespace harness;

FOR_EACH_COMMAND(TakesAFence, dead);

TEST_P(TakesAFence, NotADestroyedOne)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.name(fence, "old");
    gpu.destroy(fence);
    Report report = EXPECT_VUID_UNBLOCKED(GetParam().dead, GetParam().call(gpu, fence));
    EXPECT_CONTAINS(report.message, "\"old\") has been destroyed");
    EXPECT_CONTAINS(report.message, "  vkDestroyFence");
    EXPECT_EQ(gpu.driver.invalid_calls(), 0U);
}

TEST_P(TakesAFence, NotGarbage)
{
    ScriptedGpu gpu;
    Report report =
        EXPECT_VUID_UNBLOCKED(GetParam().dead, GetParam().call(gpu, (VkFence)0xdeadbeef));
    EXPECT_CONTAINS(report.message, "(VkFence 0xdeadbeef) is not a live fence");
    EXPECT_EQ(gpu.driver.invalid_calls(), 0U);
}

TEST_P(TakesAFence, NotAnotherDevices)
{
    const Options options = scripted_options();
    ScriptedGpu gpu(options);
    Gpu other(options);
    Report report =
        EXPECT_VUID_UNBLOCKED(GetParam().other_device, GetParam().call(gpu, other.fence()));
    EXPECT_CONTAINS(report.message, "belongs to VkDevice " + hex(handle_bits(other.device)));
    EXPECT_EQ(gpu.driver.invalid_calls(), 0U);
}

TEST(Parameters, ANullFenceOnlyWhereItIsOptional)
{
    ScriptedGpu gpu;
    EXPECT_NO_VUID(gpu.vk.DestroyFence(gpu.device, VK_NULL_HANDLE, nullptr));
    Report report =
        EXPECT_VUID_UNBLOCKED("VUID-vkGetFenceStatus-fence-parameter", gpu.status(VK_NULL_HANDLE));
    EXPECT_CONTAINS(report.message, "is VK_NULL_HANDLE");
    EXPECT_EQ(gpu.driver.calls("vkGetFenceStatus"), 0U);
}

TEST(Parameters, ManyFencesComeAndGoWithoutTheirPast)
{
    ScriptedGpu gpu;
    std::vector<VkFence> fences(10000);
    for (int round = 0; round < 2; round++) {
        for (VkFence &fence : fences)
            fence = gpu.signaled_fence();
        Report report = EXPECT_VUID(submit_signaled, gpu.submit(fences[5000]));
        EXPECT_EQ(report.objects.at(0).name, "");
        EXPECT_LACKS(report.message, "  vkDestroyFence");
        EXPECT_NO_VUID(gpu.wait_all(fences));
        for (VkFence fence : fences) {
            gpu.name(fence, "from the first round");
            gpu.destroy(fence);
        }
    }
}

TEST(Parameters, ArraysAreNeitherEmptyNorMissing)
{
    ScriptedGpu gpu;
    const Functions &vk = gpu.vk;
    EXPECT_VUID("VUID-vkResetFences-fenceCount-arraylength",
                vk.ResetFences(gpu.device, 0, nullptr));
    EXPECT_VUID("VUID-vkWaitForFences-fenceCount-arraylength",
                vk.WaitForFences(gpu.device, 0, nullptr, VK_TRUE, 0));
    EXPECT_VUID_UNBLOCKED("VUID-vkResetFences-pFences-parameter",
                          vk.ResetFences(gpu.device, 1, nullptr));
    EXPECT_VUID_UNBLOCKED("VUID-vkWaitForFences-pFences-parameter",
                          vk.WaitForFences(gpu.device, 1, nullptr, VK_TRUE, 0));
    EXPECT_VUID_UNBLOCKED("VUID-vkQueueSubmit-pSubmits-parameter",
                          vk.QueueSubmit(gpu.queues[0], 1, nullptr, {}));
    EXPECT_VUID_UNBLOCKED("VUID-vkQueueSubmit2-pSubmits-parameter",
                          vk.QueueSubmit2(gpu.queues[0], 1, nullptr, {}));
    EXPECT_VUID_UNBLOCKED("VUID-vkQueueBindSparse-pBindInfo-parameter",
                          vk.QueueBindSparse(gpu.queues[0], 1, nullptr, {}));
    EXPECT_EQ(gpu.driver.calls("vkResetFences") + gpu.driver.calls("vkWaitForFences"), 0U);
}

#define EXPECT_HELD_BACK(id, call) EXPECT_VUID_UNBLOCKED(id, EXPECT_EQ(call, skipped))

TEST(Parameters, RequiredPointers)
{
    ScriptedGpu gpu;
    const Functions &vk = gpu.vk;
    VkFence out = VK_NULL_HANDLE;
    uint32_t image = 0;
    const auto info = structure<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
    EXPECT_HELD_BACK("VUID-vkCreateFence-pCreateInfo-parameter",
                     vk.CreateFence(gpu.device, nullptr, nullptr, &out));
    EXPECT_HELD_BACK("VUID-vkCreateFence-pFence-parameter",
                     vk.CreateFence(gpu.device, &info, nullptr, nullptr));
    EXPECT_HELD_BACK("VUID-vkRegisterDeviceEventEXT-pDeviceEventInfo-parameter",
                     vk.RegisterDeviceEventEXT(gpu.device, nullptr, nullptr, &out));
    EXPECT_HELD_BACK("VUID-vkRegisterDeviceEventEXT-pFence-parameter",
                     vk.RegisterDeviceEventEXT(gpu.device, &gpu.hotplug, nullptr, nullptr));
    EXPECT_HELD_BACK(
        "VUID-vkRegisterDisplayEventEXT-pDisplayEventInfo-parameter",
        vk.RegisterDisplayEventEXT(gpu.device, ScriptedGpu::display(), nullptr, nullptr, &out));
    EXPECT_HELD_BACK("VUID-vkRegisterDisplayEventEXT-pFence-parameter",
                     vk.RegisterDisplayEventEXT(gpu.device, ScriptedGpu::display(), &gpu.vblank,
                                                nullptr, nullptr));
    EXPECT_HELD_BACK("VUID-vkAcquireNextImage2KHR-pAcquireInfo-parameter",
                     vk.AcquireNextImage2KHR(gpu.device, nullptr, &image));
    EXPECT_HELD_BACK("VUID-vkQueuePresentKHR-pPresentInfo-parameter",
                     vk.QueuePresentKHR(gpu.queues[0], nullptr));
}

/* A call through a pointer from vkGetDeviceProcAddr reaches the layer without the loader. */
TEST(Parameters, ADeadDeviceOrQueue)
{
    ScriptedGpu gpu;
    const Functions &vk = gpu.vk;
    auto *const dead = reinterpret_cast<VkDevice>(uintptr_t{0xdead0});
    EXPECT_HELD_BACK("VUID-vkCreateFence-device-parameter", vk.CreateFence(dead, {}, {}, {}));
    EXPECT_HELD_BACK("VUID-vkRegisterDeviceEventEXT-device-parameter",
                     vk.RegisterDeviceEventEXT(dead, {}, {}, {}));
    EXPECT_HELD_BACK("VUID-vkRegisterDisplayEventEXT-device-parameter",
                     vk.RegisterDisplayEventEXT(dead, {}, {}, {}, {}));
    EXPECT_VUID("VUID-vkDestroyFence-device-parameter", vk.DestroyFence(dead, {}, {}));
    EXPECT_HELD_BACK("VUID-vkResetFences-device-parameter", vk.ResetFences(dead, 0, {}));
    EXPECT_HELD_BACK("VUID-vkGetFenceStatus-device-parameter", vk.GetFenceStatus({}, {}));
    EXPECT_HELD_BACK("VUID-vkWaitForFences-device-parameter", vk.WaitForFences(dead, 0, {}, 0, 0));
    EXPECT_HELD_BACK("VUID-vkDeviceWaitIdle-device-parameter", vk.DeviceWaitIdle(dead));
    EXPECT_HELD_BACK("VUID-vkAcquireNextImageKHR-device-parameter",
                     vk.AcquireNextImageKHR(dead, {}, 0, {}, {}, {}));
    EXPECT_HELD_BACK("VUID-vkAcquireNextImage2KHR-device-parameter",
                     vk.AcquireNextImage2KHR(dead, {}, {}));
    EXPECT_HELD_BACK("VUID-vkQueueSubmit-queue-parameter", vk.QueueSubmit({}, 0, {}, {}));
    EXPECT_HELD_BACK("VUID-vkQueueSubmit2-queue-parameter", vk.QueueSubmit2({}, 0, {}, {}));
    EXPECT_HELD_BACK("VUID-vkQueueBindSparse-queue-parameter", vk.QueueBindSparse({}, 0, {}, {}));
    EXPECT_HELD_BACK("VUID-vkQueueWaitIdle-queue-parameter", vk.QueueWaitIdle({}));
    EXPECT_HELD_BACK("VUID-vkQueuePresentKHR-queue-parameter", vk.QueuePresentKHR({}, {}));
#ifdef _WIN32
    EXPECT_HELD_BACK("VUID-vkGetFenceWin32HandleKHR-device-parameter",
                     vk.GetFenceWin32HandleKHR(dead, {}, {}));
    EXPECT_HELD_BACK("VUID-vkImportFenceWin32HandleKHR-device-parameter",
                     vk.ImportFenceWin32HandleKHR(dead, {}));
#else
    EXPECT_HELD_BACK("VUID-vkGetFenceFdKHR-device-parameter", vk.GetFenceFdKHR(dead, {}, {}));
    EXPECT_HELD_BACK("VUID-vkImportFenceFdKHR-device-parameter", vk.ImportFenceFdKHR(dead, {}));
#endif
}

TEST(Parameters, GarbageForAQueue)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    const void *readable[1] = {&fence};
    for (const uint64_t garbage : {uint64_t{0x1230}, uint64_t{0x1231}, handle_bits(&readable)}) {
        gpu.name(VK_OBJECT_TYPE_QUEUE, garbage, "no queue");
        EXPECT_HELD_BACK("VUID-vkQueueWaitIdle-queue-parameter",
                         gpu.vk.QueueWaitIdle(reinterpret_cast<VkQueue>(garbage)));
    }
    gpu.submit(fence);
    EXPECT_VUID(reset_in_use, gpu.reset(fence));
}

TEST(Parameters, MoreQueuesThanWereAskedForLoseOnlyTheirOrder)
{
    ScriptedGpu gpu;
    gpu.vk.GetDeviceQueue(gpu.device, 0, 1, &gpu.queues.emplace_back());
    VkFence fence = gpu.fence(reference_type);
    gpu.submit(VK_NULL_HANDLE);
    gpu.submit(fence, 1);
    EXPECT_CONTAINS(EXPECT_VUID(reset_in_use, gpu.reset(fence)).message,
                    hex(handle_bits(gpu.queues[1])));
    gpu.driver.complete_all();
    EXPECT_NO_VUID(gpu.reset(fence));
    EXPECT_EQ(gpu.driver.calls("vkCreateFence"), 1U);
}

TEST(Parameters, ABatchsChainMustEnd)
{
    ScriptedGpu gpu;
    VkBaseInStructure link = {VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO, &link};
    auto submit = structure<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
    auto submit2 = structure<VkSubmitInfo2>(VK_STRUCTURE_TYPE_SUBMIT_INFO_2);
    auto sparse = structure<VkBindSparseInfo>(VK_STRUCTURE_TYPE_BIND_SPARSE_INFO);
    submit.pNext = submit2.pNext = sparse.pNext = &link;
    EXPECT_HELD_BACK("VUID-VkSubmitInfo-pNext-pNext",
                     gpu.vk.QueueSubmit(gpu.queues[0], 1, &submit, {}));
    EXPECT_HELD_BACK("VUID-VkSubmitInfo2-pNext-pNext",
                     gpu.vk.QueueSubmit2(gpu.queues[0], 1, &submit2, {}));
    EXPECT_HELD_BACK("VUID-VkBindSparseInfo-pNext-pNext",
                     gpu.vk.QueueBindSparse(gpu.queues[0], 1, &sparse, {}));
}

/* Breaks the sType and the pNext of a structure that is otherwise right. */
template <typename Structure, typename Use>
static void expect_header_rules(const std::string &name, const Structure &good, const Use &use)
{
    Structure bad = good;
    bad.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO;
    Report report = EXPECT_VUID("VUID-" + name + "-sType-sType", use(&bad));
    EXPECT_CONTAINS(report.message, "->sType is 0, not VK_STRUCTURE_TYPE_");
    bad = good;
    bad.pNext = reinterpret_cast<void *>(uintptr_t{0xcdcdcdcd});
    report = EXPECT_VUID("VUID-" + name + "-pNext-pNext", use(&bad));
    EXPECT_CONTAINS(report.message, "->pNext is 0xcdcdcdcd");
}

TEST(Parameters, CreateStructureType)
{
    ScriptedGpu gpu;
    EXPECT_VUID("VUID-VkFenceCreateInfo-sType-sType", gpu.create_fence({}));
}

/* With the extension enabled, older loaders send the core function to the extension's. */
TEST(Parameters, PropertiesQueryOfAProgramWithoutTheExtension)
{
    const Instance instance(scripted_options().without_usual_extensions().with_instance_extension(
        VK_EXT_DEBUG_UTILS_EXTENSION_NAME));
    const VkPhysicalDeviceExternalFenceInfo info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr, reference_type};
    auto answer = structure<VkExternalFenceProperties>(VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES);
    const auto query = instance.vk.GetPhysicalDeviceExternalFenceProperties;
    EXPECT_NO_VUID(query(instance.physical_device, &info, &answer));
    EXPECT_EQ(answer.compatibleHandleTypes, scripted::native_types);
    answer.sType = {};
    EXPECT_VUID("VUID-VkExternalFenceProperties-sType-sType",
                query(instance.physical_device, &info, &answer));
}

TEST(Parameters, PropertiesQuery)
{
    const Instance instance(scripted_options());
    const std::string command = "VUID-vkGetPhysicalDeviceExternalFenceProperties-";
    for (auto query : {instance.vk.GetPhysicalDeviceExternalFenceProperties,
                       instance.vk.GetPhysicalDeviceExternalFencePropertiesKHR}) {
        VkPhysicalDevice device = instance.physical_device;
        VkPhysicalDeviceExternalFenceInfo info = {
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr, reference_type};
        auto answer =
            structure<VkExternalFenceProperties>(VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES);
        expect_header_rules("VkPhysicalDeviceExternalFenceInfo", info,
                            [&](auto *bad) { query(device, bad, &answer); });
        expect_header_rules("VkExternalFenceProperties", answer,
                            [&](auto *bad) { query(device, &info, bad); });
        EXPECT_VUID_UNBLOCKED(command + "pExternalFenceInfo-parameter",
                              query(device, nullptr, &answer));
        EXPECT_VUID_UNBLOCKED(command + "pExternalFenceProperties-parameter",
                              query(device, &info, nullptr));
        EXPECT_NO_VUID(query(device, &info, &answer));
        EXPECT_EQ(answer.compatibleHandleTypes, scripted::native_types);
        info.handleType = {};
        EXPECT_VUID("VUID-VkPhysicalDeviceExternalFenceInfo-handleType-parameter",
                    query(device, &info, &answer));
    }
}

static std::vector<HandleType> not_one_type()
{
    return {HandleType{}, static_cast<HandleType>(opaque_fd | sync_fd),
            static_cast<HandleType>(0x100)};
}

#ifdef _WIN32

TEST(Parameters, ExportStructure)
{
    ScriptedGpu gpu;
    HANDLE out = nullptr;
    const VkFenceGetWin32HandleInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_WIN32_HANDLE_INFO_KHR,
                                               nullptr, gpu.fence(opaque_kmt), opaque_kmt};
    const auto use = [&](const VkFenceGetWin32HandleInfoKHR *given) {
        return gpu.vk.GetFenceWin32HandleKHR(gpu.device, given, &out);
    };
    expect_header_rules("VkFenceGetWin32HandleInfoKHR", info, use);
    EXPECT_HELD_BACK("VUID-vkGetFenceWin32HandleKHR-pGetWin32HandleInfo-parameter", use(nullptr));
    EXPECT_HELD_BACK("VUID-vkGetFenceWin32HandleKHR-pHandle-parameter",
                     gpu.vk.GetFenceWin32HandleKHR(gpu.device, &info, nullptr));
    for (const HandleType type : not_one_type())
        EXPECT_VUID("VUID-VkFenceGetWin32HandleInfoKHR-handleType-parameter",
                    gpu.export_win32(info.fence, type));
    EXPECT_NO_VUID(use(&info));
}

TEST(Parameters, ImportStructure)
{
    ScriptedGpu gpu;
    VkImportFenceWin32HandleInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_FENCE_WIN32_HANDLE_INFO_KHR,
                                            nullptr,
                                            gpu.fence(),
                                            temporary,
                                            opaque_kmt,
                                            gpu.driver.peer_export(opaque_kmt, true),
                                            nullptr};
    const auto use = [&](const VkImportFenceWin32HandleInfoKHR *given) {
        return gpu.vk.ImportFenceWin32HandleKHR(gpu.device, given);
    };
    expect_header_rules("VkImportFenceWin32HandleInfoKHR", info, use);
    EXPECT_HELD_BACK("VUID-vkImportFenceWin32HandleKHR-pImportFenceWin32HandleInfo-parameter",
                     use(nullptr));
    EXPECT_NO_VUID(use(&info));
    info.flags = 2;
    EXPECT_VUID("VUID-VkImportFenceWin32HandleInfoKHR-flags-parameter", use(&info));
}

#else

TEST(Parameters, ExportStructure)
{
    ScriptedGpu gpu;
    int out = -1;
    const VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr,
                                      gpu.fence(opaque_fd), opaque_fd};
    const auto use = [&](const VkFenceGetFdInfoKHR *given) {
        return gpu.vk.GetFenceFdKHR(gpu.device, given, &out);
    };
    expect_header_rules("VkFenceGetFdInfoKHR", info, use);
    EXPECT_HELD_BACK("VUID-vkGetFenceFdKHR-pGetFdInfo-parameter", use(nullptr));
    EXPECT_HELD_BACK("VUID-vkGetFenceFdKHR-pFd-parameter",
                     gpu.vk.GetFenceFdKHR(gpu.device, &info, nullptr));
    for (const HandleType type : not_one_type())
        EXPECT_VUID("VUID-VkFenceGetFdInfoKHR-handleType-parameter",
                    gpu.export_fd(info.fence, type));
    EXPECT_NO_VUID(gpu.export_fd(info.fence, opaque_fd));
}

TEST(Parameters, ImportStructure)
{
    ScriptedGpu gpu;
    const VkImportFenceFdInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, gpu.fence(), temporary, sync_fd, -1};
    const auto use = [&](const VkImportFenceFdInfoKHR *given) {
        return gpu.vk.ImportFenceFdKHR(gpu.device, given);
    };
    expect_header_rules("VkImportFenceFdInfoKHR", info, use);
    EXPECT_HELD_BACK("VUID-vkImportFenceFdKHR-pImportFenceFdInfo-parameter", use(nullptr));
    EXPECT_VUID("VUID-VkImportFenceFdInfoKHR-flags-parameter",
                gpu.import_fd(info.fence, sync_fd, -1, temporary | 2));
    for (const HandleType type : not_one_type())
        EXPECT_VUID("VUID-VkImportFenceFdInfoKHR-handleType-parameter",
                    gpu.import_fd(info.fence, type, -1, temporary));
    EXPECT_NO_VUID(use(&info));
}

#endif
