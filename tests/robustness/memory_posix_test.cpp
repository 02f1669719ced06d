/* The validation layer's memory: it is given back, and what could not be recorded is not judged. */
#include "allocator.hpp"
#include "progress/program.hpp"
#include "support.hpp"

using namespace robustness;

namespace
{

class Memory : public testing::Test
{
protected:
    Memory() { allocator::fail(SIZE_MAX, SIZE_MAX); }
    void TearDown() override { EXPECT_EQ(allocator::live_blocks(), 0U); }

    /* The layer gets no memory during `step`. */
    static void starved(const std::function<void()> &step)
    {
        allocator::fail(0, SIZE_MAX);
        step();
        EXPECT_GT(allocator::requests(), 0U);
        allocator::fail(SIZE_MAX, SIZE_MAX);
    }

    static VkFence unrecorded_fence(Gpu &gpu)
    {
        VkFence fence = VK_NULL_HANDLE;
        starved([&] {
            for (int i = 0; i < 65; i++) /* more than one allocation has room for */
                fence = gpu.fence();
        });
        return fence;
    }

    /* Once `round` has run for a while, running it more takes no more blocks, and no larger ones.
     */
    static void expect_flat(const std::function<void()> &round)
    {
        const auto measure = [&](int rounds) {
            allocator::fail(SIZE_MAX, SIZE_MAX);
            for (int i = 0; i < rounds; i++)
                round();
            return allocator::requests();
        };
        measure(100);
        const size_t blocks = allocator::live_blocks();
        const size_t requests_of_one = measure(1);
        EXPECT_EQ(measure(1000), 1000 * requests_of_one);
        EXPECT_EQ(allocator::live_blocks(), blocks);
    }

    const RecordFolder records;
    const CountedLayers layers;
};

VkSemaphore unowned_timeline(Gpu &gpu)
{
    const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                            VK_SEMAPHORE_TYPE_TIMELINE, 0};
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type, 0};
    VkSemaphore timeline = VK_NULL_HANDLE;
    REQUIRE_CALL(gpu, vkCreateSemaphore, gpu.device, &info, nullptr, &timeline);
    gpu.name(VK_OBJECT_TYPE_SEMAPHORE, handle_bits(timeline), "timeline");
    return timeline;
}

TEST_F(Memory, OfObjectsThatComeAndGoIsGivenBackAtOnce)
{
    Program gpu;
    expect_flat([&] {
        VkSemaphore timeline = unowned_timeline(gpu);
        VkFence fence = gpu.fence();
        enqueue(gpu, {signals({{timeline, 1}})}, fence, 0);
        enqueue(gpu, {waits({{timeline, 1}})}, VK_NULL_HANDLE, 1);
        gpu.present(0, {}, VK_NULL_HANDLE, 1);
        gpu.queue_idle(1);
        gpu.destroy(fence);
        gpu.vk.DestroySemaphore(gpu.device, timeline, nullptr);
        gpu.queue_idle(0);
        gpu.replace_swapchain();
    });
}

TEST_F(Memory, OfATimelineThatIsNeverWaitedForStaysFlat)
{
    Program gpu;
    VkSemaphore timeline = gpu.timeline_semaphore();
    VkSemaphore binary = gpu.semaphore();
    VkFence fence = gpu.fence();
    uint64_t frame = 0;
    expect_flat([&] {
        enqueue(gpu, {signals({binary, {timeline, ++frame}})}, VK_NULL_HANDLE, 0);
        enqueue(gpu, {waits({binary})}, fence, 1);
        gpu.wait(fence);
        gpu.reset(fence);
    });
}

TEST_F(Memory, OfWaitsOnAnotherQueueStaysFlat)
{
    Program gpu;
    VkSemaphore binary = gpu.semaphore();
    expect_flat([&] {
        enqueue(gpu, {signals({binary})}, VK_NULL_HANDLE, 0);
        enqueue(gpu, {waits({binary})}, VK_NULL_HANDLE, 1);
        gpu.queue_idle(1);
    });
}

TEST_F(Memory, OfWhatIsLeftGoesWithTheDevice)
{
    Program gpu;
    VkSemaphore left = unowned_timeline(gpu);
    gpu.import_semaphore(left, gpu.export_semaphore(gpu.timeline_semaphore(semaphore_type())),
                         false);
    enqueue(gpu, {signals({{left, 1}})}, VK_NULL_HANDLE, 0);
    enqueue(gpu, {waits({{left, 1}})}, VK_NULL_HANDLE, 1);
    gpu.present(0, {});
    gpu.name(VK_OBJECT_TYPE_DEVICE, handle_bits(gpu.device), "device");
    EXPECT_VUID("VUID-vkDeviceWaitIdle-device-parameter", gpu.vk.DeviceWaitIdle(VK_NULL_HANDLE));
    gpu.destroy_device();
}

TEST_F(Memory, ADisplayWithNoRecordIsNotTakenForAnotherDevices)
{
    const Gpu gpu(scripted_options()
                      .with_instance_extension("VK_KHR_display")
                      .with_instance_extension("VK_EXT_direct_mode_display")
                      .with_instance_extension("VK_EXT_acquire_drm_display"));
    VkPhysicalDevice all[scripted::physical_device_count];
    uint32_t count = scripted::physical_device_count;
    gpu.vk.EnumeratePhysicalDevices(gpu.instance->handle, &count, all);
    const auto get_display = INSTANCE_FUNCTION(*gpu.instance, vkGetDrmDisplayEXT);
    VkDisplayKHR own = VK_NULL_HANDLE;
    VkDisplayKHR other = VK_NULL_HANDLE;
    allocator::fail(0, 0);
    get_display(gpu.instance->physical_device, -1, 1, &own);
    get_display(all[1], -1, 1, &other);
    ASSERT_EQ(allocator::requests(), 2U);
    ASSERT_EQ(own, other);

    const auto vblank = structure<VkDisplayEventInfoEXT>(VK_STRUCTURE_TYPE_DISPLAY_EVENT_INFO_EXT);
    VkFence fence = VK_NULL_HANDLE;
    EXPECT_NO_VUID(gpu.vk.RegisterDisplayEventEXT(gpu.device, own, &vblank, nullptr, &fence));
    gpu.vk.DestroyFence(gpu.device, fence, nullptr);
}

TEST_F(Memory, AWaitForAFenceWithNoRecordStillCoversEarlierWork)
{
    Program gpu;
    const std::array earlier = {gpu.fence(), gpu.fence(), gpu.fence()};
    VkFence unknown = unrecorded_fence(gpu);
    const auto expect_covered = [&](VkFence fence) {
        EXPECT_NO_VUID(gpu.wait(unknown), gpu.reset(unknown), gpu.reset(fence));
    };
    gpu.submit(earlier[0]);
    gpu.submit(unknown);
    expect_covered(earlier[0]);
    gpu.present(0, {}, earlier[1]);
    gpu.present(1, {}, unknown);
    expect_covered(earlier[1]);
    gpu.present(2, {}, earlier[2]);
    gpu.acquire(2, VK_NULL_HANDLE, unknown);
    expect_covered(earlier[2]);
}

TEST_F(Memory, AnAcquireWithASemaphoreOfNoRecordStillCoversThePresent)
{
    Program gpu;
    VkFence presented = gpu.fence();
    VkSemaphore unknown = VK_NULL_HANDLE;
    starved([&] { unknown = gpu.semaphore(); });
    gpu.present(0, {}, presented);
    gpu.acquire(0, unknown);
    gpu.finish(waits({unknown}), 1);
    EXPECT_NO_VUID(gpu.reset(presented));
}

TEST_F(Memory, AWaitOrASignalWithNoRoomStillCoversItsWork)
{
    Program gpu;
    VkSemaphore binary = gpu.semaphore();
    VkSemaphore timeline = gpu.timeline_semaphore();
    VkFence first = gpu.fence();
    VkFence second = gpu.fence();
    enqueue(gpu, {signals({binary})}, first, 0);
    starved([&] { enqueue(gpu, {waits({binary})}, VK_NULL_HANDLE, 1); });
    starved([&] { enqueue(gpu, {signals({{timeline, 1}})}, second, 2); });
    gpu.queue_idle(1);
    wait_all(gpu, {{timeline, 1}});
    EXPECT_NO_VUID(gpu.reset(first), gpu.reset(second));
}

TEST_F(Memory, ASwapchainWithNoRecordStillCoversItsPresents)
{
    for (size_t failing = 0; failing < 2; failing++) {
        Program gpu;
        VkFence presented = gpu.fence();
        VkFence acquired = gpu.fence();
        allocator::fail(0, SIZE_MAX);
        gpu.replace_swapchain();
        allocator::fail(failing, failing);
        gpu.present(0, {}, presented);
        EXPECT_GT(allocator::requests(), failing);
        allocator::fail(SIZE_MAX, SIZE_MAX);
        gpu.acquire(0, VK_NULL_HANDLE, acquired);
        EXPECT_NO_VUID(gpu.wait(acquired), gpu.reset(presented));
    }
}

} // namespace
