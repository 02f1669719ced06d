/* The structures of VK_KHR_external_semaphore_win32. */
#include "harness/win32_objects.hpp"
#include "semaphores.hpp"

using namespace harness;

#define IMPORT_RULE(end) "VUID-VkImportSemaphoreWin32HandleInfoKHR-" end
#define EXPORT_RULE(end) "VUID-VkSemaphoreGetWin32HandleInfoKHR-" end

TEST(SemaphoreWin32, TheStructureGoesOnlyWithNtHandles)
{
    SemaphoreGpu gpu;
    EXPECT_VUID("VUID-VkExportSemaphoreWin32HandleInfoKHR-handleTypes-01125",
                create_named_semaphore(gpu, unique_name(), nullptr, by_kmt));
    for (const VkFlags types : {VkFlags{by_reference}, VkFlags{by_d3d12}, 0U})
        EXPECT_NO_VUID(create_named_semaphore(gpu, unique_name(), nullptr, types));
}

TEST(SemaphoreWin32, AttributesMustHaveTheirLength)
{
    SemaphoreGpu gpu;
    SECURITY_ATTRIBUTES attributes = {};
    EXPECT_VUID("VUID-VkExportSemaphoreWin32HandleInfoKHR-pAttributes-parameter",
                create_named_semaphore(gpu, unique_name(), nullptr, by_reference, &attributes));
    attributes.nLength = sizeof attributes;
    EXPECT_NO_VUID(create_named_semaphore(gpu, unique_name(), nullptr, by_reference, &attributes));
}

TEST(SemaphoreWin32, ItGivesOneNtHandleOfEachType)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore(by_reference | by_d3d12 | by_kmt);
    for (const SemaphoreType type : {by_reference, by_d3d12}) {
        EXPECT_NO_VUID(gpu.get(semaphore, type));
        EXPECT_VUID(EXPORT_RULE("handleType-01127"), gpu.get(semaphore, type));
        EXPECT_NO_VUID(gpu.get(semaphore, by_kmt));
    }
}

TEST(SemaphoreWin32, TheRulesOnCopiesAriseOnlyWithAWrongType)
{
    SemaphoreGpu gpu;
    const char *wrong_type = EXPORT_RULE("handleType-01131");
    VkSemaphore semaphore = gpu.semaphore(by_reference);
    EXPECT_VUIDS((wrong_type, EXPORT_RULE("handleType-01130")), gpu.get(semaphore, by_copy));
    enqueue(gpu, {signals({semaphore})});
    EXPECT_VUID(wrong_type, gpu.get(semaphore, by_copy));
    enqueue(gpu, {waits({semaphore})});
    EXPECT_VUIDS((wrong_type, EXPORT_RULE("handleType-01129")), gpu.get(semaphore, by_copy));
    EXPECT_NO_VUID(gpu.get(semaphore));
}

TEST(SemaphoreWin32, AnImportTakesAHandleOrTheNameOfAnNtHandle)
{
    SemaphoreGpu gpu;
    const std::string name = unique_name();
    EXPECT_VUID(IMPORT_RULE("handleType-01467"),
                put_raw(gpu, gpu.semaphore(), by_reference, nullptr, name));
    EXPECT_VUID(IMPORT_RULE("handleType-01467"),
                put_raw(gpu, gpu.semaphore(), by_reference, nullptr));
    VkSemaphore semaphore = VK_NULL_HANDLE;
    ASSERT_EQ(create_named_semaphore(gpu, name, &semaphore, by_reference | by_d3d12), VK_SUCCESS);
    const Handle handle = gpu.export_semaphore(semaphore);
    EXPECT_VUID(IMPORT_RULE("handleType-01466"),
                put_raw(gpu, gpu.semaphore(), by_kmt, nullptr, name));
    EXPECT_VUID(IMPORT_RULE("handle-01469"),
                put_raw(gpu, gpu.semaphore(), by_reference, handle.get(), name));
    EXPECT_VUID(IMPORT_RULE("handleType-03262"),
                put_raw(gpu, gpu.timeline_semaphore(), by_reference, nullptr, name));
    EXPECT_NO_VUID(put_raw(gpu, gpu.semaphore(), by_reference, nullptr, name));
    EXPECT_NO_VUID(put_raw(gpu, gpu.semaphore(), by_d3d12, nullptr, name));
}

TEST(SemaphoreWin32, ANameMustBeOfADeviceWithTheSameUuids)
{
    SemaphoreGpu gpu;
    const std::string name = unique_name();
    VkSemaphore semaphore = VK_NULL_HANDLE;
    ASSERT_EQ(create_named_semaphore(gpu, name, &semaphore, by_reference), VK_SUCCESS);
    const Handle handle = gpu.export_semaphore(semaphore);
    gpu.driver.set_uuids(0, gpu.driver.uuids(1));
    Gpu other(Options()
                  .with_layers({validation})
                  .with_driver(scripted_driver())
                  .with_device_extension(semaphore_extension));
    EXPECT_VUID(IMPORT_RULE("name-01543"),
                put_raw(other, other.semaphore(), by_reference, nullptr, name));
    EXPECT_NO_VUID(put_raw(gpu, gpu.semaphore(), by_reference, nullptr, name));
}

TEST(SemaphoreWin32, AHandleMustBeOpenAndOfItsType)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore(by_reference | by_kmt);
    HANDLE shared = get_raw(gpu, semaphore, by_kmt);
    Handle handle = gpu.export_semaphore(semaphore);
    EXPECT_NO_VUID(put_raw(gpu, gpu.semaphore(), by_kmt, shared));
    const Report report =
        EXPECT_VUID(bad_semaphore_handle, put_raw(gpu, gpu.semaphore(), by_d3d12, handle.get()));
    EXPECT_CONTAINS(report.message, "was exported as OPAQUE_WIN32 from VkSemaphore");
    EXPECT_VUID(bad_semaphore_handle, put_raw(gpu, gpu.semaphore(), by_reference, shared));
    VkSemaphore into = gpu.semaphore();
    HANDLE closed = handle.get();
    handle.close();
    EXPECT_VUID(bad_semaphore_handle, put_raw(gpu, into, by_reference, closed));
}

TEST(SemaphoreD3d12, AFenceGoesIntoEitherTypeOfSemaphore)
{
    const Options options = scripted_options();
    scripted::driver().set_semaphore_capability(VK_SEMAPHORE_TYPE_BINARY, by_d3d12, {0, 0, 0});
    SemaphoreGpu gpu(options);
    const Handle handle(get_raw(gpu, gpu.timeline_semaphore(by_d3d12), by_d3d12));
    EXPECT_NO_VUID(EXPECT_EQ(gpu.put(gpu.semaphore(), handle, permanent, by_d3d12), VK_SUCCESS));
    EXPECT_NO_VUID(gpu.put(gpu.timeline_semaphore(), handle, permanent, by_d3d12));
    EXPECT_VUID(IMPORT_RULE("flags-03322"), gpu.put(gpu.semaphore(), handle, temporary, by_d3d12));

    const Handle stranger(CreateEventW(nullptr, FALSE, FALSE, nullptr));
    EXPECT_NO_VUID(gpu.put(gpu.semaphore(), stranger, permanent, by_d3d12));
    EXPECT_VUID(bad_semaphore_handle,
                gpu.put(gpu.timeline_semaphore(), stranger, permanent, by_d3d12));
}

TEST(SemaphoreWin32, APresentIsNoBatchThatAnImportMustWaitFor)
{
    SemaphoreGpu gpu;
    VkSemaphore semaphore = gpu.semaphore();
    enqueue(gpu, {signals({semaphore})});
    EXPECT_VUID(semaphore_in_use, gpu.put(semaphore, gpu.new_handle()));
    gpu.queue_idle();
    gpu.acquire(gpu.fence());
    gpu.present_chain(nullptr, 1, semaphore);
    EXPECT_NO_VUID(gpu.put(semaphore, gpu.new_handle()));
}

TEST(SemaphoreD3d12, ASubmitHasAValueForEachSemaphore)
{
    SemaphoreGpu gpu;
    const std::string rule = "VUID-VkD3D12FenceSubmitInfoKHR-";
    VkSemaphore semaphore = gpu.semaphore(by_d3d12);
    enqueue(gpu, {signals({semaphore})});
    const uint64_t values[2] = {1, 2};
    const auto *no_address =
        reinterpret_cast<const uint64_t *>(8); // NOLINT(performance-no-int-to-ptr)
    const auto submit = [&](uint32_t wait_count, const uint64_t *waited, uint32_t signal_count,
                            const uint64_t *signaled) {
        const VkD3D12FenceSubmitInfoKHR info = {VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR,
                                                nullptr,
                                                wait_count,
                                                waited,
                                                signal_count,
                                                signaled};
        const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
        return gpu.submit({VK_STRUCTURE_TYPE_SUBMIT_INFO, &info, 1, &semaphore, &stage, 0, nullptr,
                           1, &semaphore},
                          gpu.fence());
    };
    EXPECT_NO_VUID(submit(1, values, 1, values));
    EXPECT_NO_VUID(submit(1, nullptr, 1, nullptr));
    EXPECT_VUID(rule + "waitSemaphoreValuesCount-00079", submit(2, values, 1, values));
    EXPECT_VUID_UNBLOCKED(rule + "signalSemaphoreValuesCount-00080",
                          EXPECT_EQ(submit(1, values, 0, values), skipped));
    EXPECT_VUID(rule + "pWaitSemaphoreValues-parameter", submit(1, no_address, 1, values));
    EXPECT_VUID(rule + "pSignalSemaphoreValues-parameter", submit(1, values, 1, no_address));
}
