/* Linux: how semaphore fds fit each kind of driver, and what reaches the driver. */
#include "semaphores.hpp"

#include <thread>

using namespace emulation_test;
using scripted::driver;

namespace
{

bool is_advertised(const Options &options)
{
    const Instance instance(options);
    const auto list =
        list_extensions(instance.vk.EnumerateDeviceExtensionProperties, instance.physical_device);
    return std::any_of(list.begin(), list.end(), [](const VkExtensionProperties &extension) {
        return std::string(extension.extensionName) == semaphore_extension;
    });
}

/* The scripted driver has both fd types itself. */
class OwnSemaphores : public testing::Test
{
protected:
    void TearDown() override
    {
        EXPECT_EQ(driver().invalid_calls(), 0U) << driver().last_invalid_call();
    }

    /* One that the layer holds, since it comes from an emulated fence. */
    VkSemaphore emulated() { return gpu.imported(by_copy, producer.fd()); }

    void expect_held_by_the_producer(VkFence fence)
    {
        driver().complete_all();
        EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
        producer.finish();
        EXPECT_EQ(gpu.wait(fence), VK_SUCCESS);
    }

    SemaphoreGpu gpu{on_scripted_driver().with_queues(2)};
    PendingWork producer;
};

} // namespace

TEST(SemaphoreSupport, BinaryHasBothTypesAndTimelineOnlyOpaque)
{
    const Instance instance(emulation_only());
    /* Newer lavapipe has sync fds itself, where it can open /dev/udmabuf. */
    const VkFlags drivers = is_advertised(emulation_only().with_layers({})) ? VkFlags(by_copy) : 0;
    const auto answer = semaphore_properties(instance, by_reference);
    EXPECT_EQ(answer.compatibleHandleTypes, (by_reference | by_copy) & ~drivers);
    EXPECT_EQ(answer.exportFromImportedHandleTypes, answer.compatibleHandleTypes);
    EXPECT_EQ(answer.externalSemaphoreFeatures, 3U);
    EXPECT_EQ(semaphore_properties(instance, by_copy).externalSemaphoreFeatures, 3U);
    const VkSemaphoreType timeline = VK_SEMAPHORE_TYPE_TIMELINE;
    EXPECT_EQ(semaphore_properties(instance, by_reference, timeline).compatibleHandleTypes,
              by_reference);
    EXPECT_EQ(semaphore_properties(instance, by_copy, timeline).externalSemaphoreFeatures, 0U);
}

TEST(SemaphoreSupport, SettingLeavesTheDriverAsItIs)
{
    const Options off = emulation_only().with_emulation_setting("external_semaphores", "false");
    const bool driver_has_it = is_advertised(emulation_only().with_layers({}));
    EXPECT_TRUE(is_advertised(emulation_only()));
    EXPECT_EQ(is_advertised(off), driver_has_it);
    EXPECT_EQ(semaphore_properties(Instance(off), by_reference).externalSemaphoreFeatures, 0U);
    if (!driver_has_it) {
        EXPECT_THROW(SemaphoreGpu{off}, std::runtime_error);
    }
}

TEST(SemaphoreSupport, NothingIsAddedWithoutTimelineSemaphores)
{
    const Options options = on_scripted_driver();
    driver().options.timeline_semaphores = false;
    SemaphoreGpu gpu(options);
    uint32_t own_count = 0;
    gpu.vk.EnumerateDeviceExtensionProperties(gpu.instance->physical_device, emulation, &own_count,
                                              nullptr);
    EXPECT_EQ(own_count, 2U);
    EXPECT_GE(gpu.export_semaphore(gpu.binary(), by_reference).get(), 0);
    EXPECT_EQ(driver().calls("vkGetSemaphoreFdKHR"), 1U);
}

TEST(SemaphoreSupport, Vulkan10ProgramThatKnowsNothingOfTimelines)
{
    SemaphoreGpu gpu(checked()
                         .with_api_version(VK_API_VERSION_1_0)
                         .without_usual_extensions()
                         .with_instance_extension("VK_KHR_get_physical_device_properties2")
                         .with_instance_extension("VK_KHR_external_semaphore_capabilities")
                         .with_device_extension("VK_KHR_external_semaphore"));
    VkSemaphore semaphore = gpu.binary();
    gpu.signal(semaphore);
    Handle fd = gpu.export_semaphore(semaphore, by_copy);
    EXPECT_EQ(gpu.wait(gpu.after(gpu.imported(by_copy, std::move(fd)))), VK_SUCCESS);
    EXPECT_EQ(gpu.vk.WaitSemaphoresKHR, nullptr) << "the program did not enable the extension";
}

TEST(SemaphoreSupport, TimelineFeatureIsTurnedOnInACopyOfTheChain)
{
    const auto core = structure<VkPhysicalDeviceVulkan12Features>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    const auto single = structure<VkPhysicalDeviceTimelineSemaphoreFeatures>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES);
    for (const void *features : std::initializer_list<const void *>{&core, &single, nullptr}) {
        Options options = on_scripted_driver().without_usual_extensions();
        const ReadOnlyUnknown unknown(features);
        options.device_next = unknown.get();
        const SemaphoreGpu gpu(options);
        EXPECT_TRUE(driver().has_timeline_semaphores_enabled(gpu.device));
        EXPECT_EQ(driver().invalid_calls(), 0U) << driver().last_invalid_call();
    }
    EXPECT_FALSE(core.timelineSemaphore || single.timelineSemaphore);
}

/* ThreadSanitizer cannot see SwiftShader's own atomics, and takes it for a race. */
#ifndef __SANITIZE_THREAD__
TEST(SemaphoreSupport, SwiftShaderKeepsItsOpaqueFdsAndGainsSyncFds)
{
    SemaphoreGpu gpu(emulation_only().with_driver(swiftshader()));
    EXPECT_EQ(semaphore_properties(*gpu.instance, by_copy).compatibleHandleTypes, by_copy);
    VkSemaphore own = gpu.binary(by_reference);
    const Handle opaque = gpu.export_semaphore(own, by_reference);
    SemaphoreGpu without_layer(emulation_only().with_layers({}).with_driver(swiftshader()));
    VkSemaphore theirs = without_layer.imported(by_reference, opaque.duplicate());

    PendingWork producer;
    VkSemaphore added = gpu.binary(by_copy);
    gpu.run({{{gpu.imported(by_copy, producer.fd())}, {own, added}}});
    const Handle sync = gpu.export_semaphore(added, by_copy);
    EXPECT_EQ(poll_events(sync, 5 * millisecond), 0);
    producer.finish();
    EXPECT_EQ(poll_events(sync, long_timeout), POLLIN);
    EXPECT_EQ(without_layer.wait(without_layer.after(theirs)), VK_SUCCESS);
}
#endif

TEST_F(OwnSemaphores, HandlesStayTheDrivers)
{
    for (const SemaphoreType type : {by_reference, by_copy}) {
        VkSemaphore semaphore = gpu.binary();
        gpu.signal(semaphore);
        VkSemaphore importer = gpu.imported(type, gpu.export_semaphore(semaphore, type));
        EXPECT_EQ(gpu.wait(gpu.after(importer)), VK_SUCCESS);
    }
    EXPECT_EQ(driver().calls("vkGetSemaphoreFdKHR"), 2U);
    EXPECT_EQ(driver().calls("vkImportSemaphoreFdKHR"), 2U);
}

TEST_F(OwnSemaphores, TakeAnEmulatedFencesSyncFdToo)
{
    VkSemaphore own = gpu.binary();
    VkFence done = gpu.fence();
    gpu.run({{{emulated()}, {own}}}, done);
    EXPECT_GE(gpu.export_semaphore(own, by_copy).get(), 0);
    EXPECT_EQ(driver().calls("vkGetSemaphoreFdKHR"), 1U);
    expect_held_by_the_producer(done);
}

TEST_F(OwnSemaphores, BindSparseWaits)
{
    VkSemaphore link = gpu.semaphore();
    enqueue(gpu, {waits({emulated()}, {link})}, VK_NULL_HANDLE, 0, Via::sparse);
    VkFence done = gpu.after(link);
    driver().complete_all();
    EXPECT_EQ(gpu.status(done), VK_NOT_READY);
    producer.finish();
    while (gpu.status(done) == VK_NOT_READY)
        driver().complete_all();
    EXPECT_EQ(driver().calls("vkSignalSemaphore"), 2U);
}

TEST_F(OwnSemaphores, ChainAheadOfTheValuesIsKept)
{
    VkSemaphore waits[] = {emulated(), gpu.timeline_semaphore()};
    const uint64_t values[] = {0, 1};
    const uint32_t devices[] = {0, 0};
    const VkPipelineStageFlags stages[] = {1, 1};
    const VkTimelineSemaphoreSubmitInfo timeline = {
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 2, values, 0, nullptr};
    const VkDeviceGroupSubmitInfo group = {
        VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO, &timeline, 2, devices, 0, nullptr, 0, nullptr};
    const ReadOnlyUnknown unknown(&group);
    VkFence done = gpu.fence();
    gpu.submit(
        {VK_STRUCTURE_TYPE_SUBMIT_INFO, unknown.get(), 2, waits, stages, 0, nullptr, 0, nullptr},
        done);
    signal_from_host(gpu, {waits[1], 1});
    expect_held_by_the_producer(done);
}

TEST_F(OwnSemaphores, PresentReachesTheDriverOnlyAfterTheWork)
{
    const std::vector<VkSemaphore> waits = {gpu.semaphore(), emulated()};
    gpu.signal(waits[0]);
    std::thread presenter([&] { EXPECT_EQ(present_image(gpu, {}, 0, waits), VK_SUCCESS); });
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    EXPECT_EQ(driver().calls("vkQueuePresentKHR"), 0U);
    producer.finish();
    presenter.join();
    gpu.signal(waits[1]); /* the permanent payload is back */
    EXPECT_EQ(gpu.wait(gpu.after(waits[1])), VK_SUCCESS);
}

TEST_F(OwnSemaphores, FailedSubmitLeavesThePayloadsAsTheyWere)
{
    VkSemaphore wait = emulated();
    VkSemaphore link = gpu.semaphore();
    for (const char *call : {"vkCreateSemaphore", "vkQueueSubmit"}) {
        driver().fail(call, VK_ERROR_OUT_OF_HOST_MEMORY);
        EXPECT_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, gpu.run({{{wait}, {link}}})) << call;
    }
    gpu.signal(link);
    gpu.wait(gpu.after(link));
    expect_held_by_the_producer(gpu.after(wait));
}

TEST_F(OwnSemaphores, PlainSemaphoreGoesBackToTheDriverAfterItsWait)
{
    VkSemaphore link = gpu.semaphore();
    gpu.run({{{emulated()}, {link}}});
    VkFence done = gpu.after(link);
    producer.finish();
    while (gpu.status(done) == VK_NOT_READY)
        driver().complete_all();
    const uint64_t host_signals = driver().calls("vkSignalSemaphore");
    gpu.signal(link);
    EXPECT_EQ(gpu.wait(gpu.after(link)), VK_SUCCESS);
    EXPECT_EQ(driver().calls("vkSignalSemaphore"), host_signals);
}

TEST_F(OwnSemaphores, ReplacedTemporaryPayloadOfTheDriversIsNotWaitedFor)
{
    VkSemaphore semaphore = gpu.imported(by_copy, Handle());
    producer.finish();
    gpu.import_semaphore(semaphore, by_copy, producer.fd(), temporary);
    gpu.wait(gpu.after(semaphore));
    Gate gate(gpu, 1);
    submit_batch(gpu, signals({semaphore}), VK_NULL_HANDLE, 1);
    VkFence done = gpu.after(semaphore);
    driver().complete_all();
    EXPECT_EQ(gpu.status(done), VK_NOT_READY);
    gate.open();
    driver().complete_all();
    EXPECT_EQ(gpu.wait(done), VK_SUCCESS);
}

TEST_F(OwnSemaphores, ImportBeforeTheEarlierSubmitHasReturnedIsKept)
{
    VkSemaphore semaphore =
        gpu.imported(by_copy, gpu.export_fd(gpu.signaled_fence(sync_fd), sync_fd));
    driver().after("vkQueueSubmit", [&] {
        driver().complete_all();
        gpu.import_semaphore(semaphore, by_copy, producer.fd(), temporary);
    });
    gpu.run({{{semaphore}, {}}});
    expect_held_by_the_producer(gpu.after(semaphore));
}

TEST(SemaphoreResources, NoneOfTheLayersIsLeftInTheDriver)
{
    const Options options = on_scripted_driver();
    const uint64_t before = driver().live_semaphores();
    {
        SemaphoreGpu gpu(options);
        PendingWork producer;
        VkFence done = gpu.after(gpu.imported(by_copy, producer.fd()));
        producer.finish();
        gpu.wait(done);
        gpu.wait(gpu.after(gpu.imported(by_copy, producer.fd())));
    }
    EXPECT_EQ(driver().live_semaphores(), before);
}
