/* What is particular to a semaphore's NT handles, names and KMT values. */
#include "harness/win32_objects.hpp"
#include "semaphores.hpp"

using namespace emulation_test;

namespace
{

class SemaphoresWin32 : public Semaphores
{
protected:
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
    EXPECT_EQ(get_raw(peer, theirs, by_kmt), get_raw(peer, theirs, by_kmt));
    ASSERT_EQ(put_raw(gpu, ours, by_kmt, get_raw(peer, theirs, by_kmt)), VK_SUCCESS);
    expect_shared(ours, theirs);

    theirs = peer.timeline_semaphore(by_kmt);
    ours = gpu.timeline_semaphore();
    ASSERT_EQ(put_raw(gpu, ours, by_kmt, get_raw(peer, theirs, by_kmt)), VK_SUCCESS);
    expect_shared({ours, 4}, {theirs, 4});
}

TEST_F(SemaphoresWin32, NameSharesThePayloadAndIsClaimedOnce)
{
    const std::string name = unique_name();
    VkSemaphore theirs = VK_NULL_HANDLE;
    ASSERT_EQ(create_named_semaphore(peer, name, &theirs), VK_SUCCESS);
    VkSemaphore ours = gpu.semaphore();
    EXPECT_EQ(put_raw(gpu, ours, by_reference, nullptr, name, temporary), VK_SUCCESS);
    expect_shared(ours, theirs);

    const StderrCapture errors;
    EXPECT_EQ(create_named_semaphore(peer, name), VK_ERROR_INITIALIZATION_FAILED);
    EXPECT_CONTAINS(errors.text(), "vkCreateSemaphore(): the name");
    peer.device_idle();
    peer.destroy_semaphore(theirs);
    EXPECT_EQ(put_raw(gpu, gpu.semaphore(), by_reference, nullptr, name), invalid_handle);
}

TEST_F(SemaphoresWin32, HandleOfAnotherKindIsRefused)
{
    const Handle binary = peer.export_semaphore(peer.binary(), by_reference);
    const Handle timeline = peer.export_semaphore(peer.timeline(), by_reference);
    const Handle fence = peer.export_reference(peer.fence(opaque_win32));
    EXPECT_EQ(put_raw(gpu, gpu.semaphore(), by_reference, timeline.get()), invalid_handle);
    EXPECT_EQ(put_raw(gpu, gpu.semaphore(), by_reference, fence.get()), invalid_handle);
    EXPECT_EQ(put_raw(gpu, gpu.semaphore(), by_d3d12, binary.get()), invalid_handle);
    EXPECT_EQ(put_raw(gpu, gpu.timeline(), by_reference, binary.get()), invalid_handle);
    EXPECT_EQ(put_raw(gpu, gpu.timeline(), by_reference, timeline.get(), "", temporary),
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
