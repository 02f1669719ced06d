/* What is particular to a semaphore's NT handles, names and KMT values. */
#include "semaphores.hpp"

using namespace emulation_test;

namespace
{

class SemaphoresWin32 : public Semaphores
{
protected:
    VkResult create_named(const std::wstring &text, VkSemaphore *made)
    {
        const VkExportSemaphoreWin32HandleInfoKHR named = {
            VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR, nullptr, nullptr, GENERIC_ALL,
            text.c_str()};
        const VkExportSemaphoreCreateInfo types = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                   &named, by_reference};
        const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &types, 0};
        return peer.vk.CreateSemaphore(peer.device, &info, nullptr, made);
    }

    VkResult import(VkSemaphore into, SemaphoreType type, HANDLE handle,
                    const wchar_t *text = nullptr, VkFlags flags = permanent)
    {
        ImportInfo info = import_info(into, handle, flags, type);
        info.name = text;
        return put_handle(gpu, &info);
    }

    HANDLE kmt_value(VkSemaphore semaphore)
    {
        const GetInfo info = get_info(semaphore, by_kmt);
        HANDLE value = nullptr;
        EXPECT_EQ(get_handle(peer, &info, &value), VK_SUCCESS);
        return value;
    }

    void expect_shared(Point ours, Point theirs)
    {
        Gate gate(peer);
        peer.signal(theirs);
        expect_held_until(gpu.after(ours), [&] { gate.open(); });
    }
};

} // namespace

TEST_F(SemaphoresWin32, BothOpaqueTypesAreAdvertisedAndD3d12IsNot)
{
    for (const VkSemaphoreType kind : {VK_SEMAPHORE_TYPE_BINARY, VK_SEMAPHORE_TYPE_TIMELINE}) {
        for (const SemaphoreType type : {by_reference, by_kmt}) {
            const auto answer = semaphore_properties(*gpu.instance, type, kind);
            EXPECT_EQ(answer.compatibleHandleTypes, VkFlags(by_reference | by_kmt));
            EXPECT_EQ(answer.externalSemaphoreFeatures, 3U);
        }
        EXPECT_EQ(semaphore_properties(*gpu.instance, by_d3d12, kind).externalSemaphoreFeatures,
                  0U);
    }
}

TEST_F(SemaphoresWin32, SettingLeavesTheDriverAsItIs)
{
    EXPECT_THROW(
        SemaphoreGpu{emulation_only().with_emulation_setting("external_semaphores", "false")},
        std::runtime_error);
}

TEST_F(SemaphoresWin32, KmtValueSharesThePayload)
{
    VkSemaphore theirs = peer.binary();
    VkSemaphore ours = gpu.semaphore();
    EXPECT_EQ(kmt_value(theirs), kmt_value(theirs));
    ASSERT_EQ(import(ours, by_kmt, kmt_value(theirs)), VK_SUCCESS);
    expect_shared(ours, theirs);

    theirs = peer.timeline_semaphore(by_kmt);
    ours = gpu.timeline_semaphore();
    ASSERT_EQ(import(ours, by_kmt, kmt_value(theirs)), VK_SUCCESS);
    expect_shared({ours, 4}, {theirs, 4});
}

TEST_F(SemaphoresWin32, NameSharesThePayloadAndIsClaimedOnce)
{
    const std::string unique = unique_name();
    const std::wstring name(unique.begin(), unique.end());
    VkSemaphore theirs = VK_NULL_HANDLE;
    ASSERT_EQ(create_named(name, &theirs), VK_SUCCESS);
    VkSemaphore ours = gpu.semaphore();
    EXPECT_EQ(import(ours, by_reference, nullptr, name.c_str(), temporary), VK_SUCCESS);
    expect_shared(ours, theirs);

    const StderrCapture errors;
    VkSemaphore second = VK_NULL_HANDLE;
    EXPECT_EQ(create_named(name, &second), VK_ERROR_INITIALIZATION_FAILED);
    EXPECT_CONTAINS(errors.text(), "vkCreateSemaphore(): the name");
    peer.device_idle();
    peer.vk.DestroySemaphore(peer.device, theirs, nullptr);
    EXPECT_EQ(import(gpu.semaphore(), by_reference, nullptr, name.c_str()), invalid_handle);
}

TEST_F(SemaphoresWin32, HandleOfAnotherKindIsRefused)
{
    const Handle binary = peer.export_semaphore(peer.binary(), by_reference);
    const Handle timeline = peer.export_semaphore(peer.timeline(), by_reference);
    const Handle fence = peer.export_reference(peer.fence(opaque_win32));
    EXPECT_EQ(import(gpu.semaphore(), by_reference, timeline.get()), invalid_handle);
    EXPECT_EQ(import(gpu.semaphore(), by_reference, fence.get()), invalid_handle);
    EXPECT_EQ(import(gpu.semaphore(), by_d3d12, binary.get()), invalid_handle);
    EXPECT_EQ(import(gpu.timeline(), by_reference, binary.get()), invalid_handle);
    EXPECT_EQ(import(gpu.timeline(), by_reference, timeline.get(), nullptr, temporary),
              invalid_handle);
    EXPECT_RESULT(invalid_handle, gpu.import_reference(gpu.fence(), binary));
}

TEST(SemaphoreDriverWin32, TypesThatTheDriverHasStayItsOwn)
{
    SemaphoreGpu gpu(on_scripted_driver());
    for (const SemaphoreType type : {by_reference, by_d3d12}) {
        VkSemaphore semaphore = gpu.binary(type);
        gpu.signal(semaphore);
        VkSemaphore importer = gpu.imported(type, gpu.export_semaphore(semaphore, type));
        EXPECT_EQ(gpu.wait(gpu.after(importer)), VK_SUCCESS);
    }
    EXPECT_EQ(scripted::driver().calls("vkGetSemaphoreWin32HandleKHR"), 2U);
    EXPECT_EQ(scripted::driver().calls("vkImportSemaphoreWin32HandleKHR"), 2U);
}
