/* The layer's own timeline semaphore, which shows that a shared fence's work is still running. */
#include "program.hpp"

using namespace harness;

namespace
{

class Witness : public OnEachKindOfDriver
{
protected:
    /* An earlier test may have left one to the driver. */
    uint64_t new_semaphores() const { return gpu.driver.live_semaphores() - semaphores_before; }

    const uint64_t semaphores_before = gpu.driver.live_semaphores();
    VkFence fence = gpu.shared_fence();
    const uint32_t extra_batches = is_software() ? 1 : 0;
};
INSTANTIATE_TEST_SUITE_P(, Witness, testing::Bool(), kind_of_driver);

/* A program that has external fences and nothing else. */
Options plain_options(uint32_t version)
{
    Options options = scripted_options().with_api_version(version).without_usual_extensions();
    options.device_next = nullptr;
    return options.with_instance_extension(VK_EXT_DEBUG_UTILS_EXTENSION_NAME)
        .with_device_extension(
            fd_or_win32("VK_KHR_external_fence_fd", "VK_KHR_external_fence_win32"));
}

void expect_witness(const Options &options)
{
    Program gpu(options, false);
    VkFence fence = gpu.shared_fence();
    gpu.submit(fence);
    expect_out_of_sight(gpu, fence);
    EXPECT_EQ(gpu.driver.invalid_calls(), 0U) << gpu.driver.last_invalid_call();
    EXPECT_EQ(gpu.vk.WaitSemaphoresKHR, nullptr) << "the program did not enable the extension";
}

void expect_no_witness(const Options &options)
{
    Program gpu(options, false);
    VkFence fence = gpu.shared_fence();
    gpu.submit(fence);
    EXPECT_FALSE(gpu.driver.has_timeline_semaphores_enabled(gpu.device));
    EXPECT_EQ(gpu.driver.last_submission().signals, 0U);
    EXPECT_NO_VUID(gpu.reset(fence));
}

} // namespace

TEST_P(Witness, RidesInTheApplicationsOwnCall)
{
    VkSemaphore timeline = gpu.timeline_semaphore();
    uint64_t value = 0;
    bool is_first = true;
    for (const Via via : {Via::submit, Via::submit2}) {
        for (const uint32_t batch_count : {0, 1, 2, 100}) {
            std::vector<Batch> batches(batch_count);
            for (Batch &batch : batches)
                batch = signals({gpu.semaphore(), {timeline, ++value}});
            enqueue(gpu, batches, fence, 0, via);
            const scripted::Submission sent = gpu.driver.last_submission();
            EXPECT_EQ(sent.fence, fence);
            EXPECT_EQ(sent.batches, std::max(batch_count, 1U) + extra_batches);
            EXPECT_EQ(sent.signals, 2 * batch_count + 1 + extra_batches);
            EXPECT_EQ(sent.signals_of_last_batch, batch_count ? 3U : 1U);
            EXPECT_EQ(sent.waits_of_last_batch, extra_batches) << "or Mesa merges the two";
            EXPECT_EQ(sent.last_awaited_value > 0, is_software() && !is_first);
            is_first = false;
            expect_out_of_sight(gpu, fence);
            EXPECT_EQ(gpu.driver.timeline_value(timeline), value);
        }
    }
    EXPECT_EQ(gpu.driver.calls("vkQueueSubmit") + gpu.driver.calls("vkQueueSubmit2"), 8U);
}

TEST_P(Witness, IsNoLaterThanTheCallsSemaphoresThoughEmptyBatchesFollow)
{
    for (const Via via : {Via::submit, Via::submit2}) {
        VkSemaphore timeline = gpu.timeline_semaphore();
        enqueue(gpu, {signals({{timeline, 1}}), {}, {}}, fence, 0, via);
        EXPECT_EQ(gpu.driver.last_submission().batches, 3 + extra_batches);
        EXPECT_EQ(gpu.driver.last_submission().signals_of_last_batch, 0U);
        gpu.driver.complete(gpu.queues[0], 1);
        EXPECT_EQ(gpu.driver.timeline_value(timeline), extra_batches ? 0U : 1U);
        EXPECT_NO_VUID(gpu.wait(fence), gpu.reset(fence));
    }
}

TEST_P(Witness, KeepsTheStructuresAroundTheTimelineValuesAndChangesNone)
{
    VkSemaphore timeline = gpu.timeline_semaphore();
    VkSemaphore binary = gpu.semaphore();
    const uint64_t value = 1;
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkTimelineSemaphoreSubmitInfo values = {
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &value, 0, nullptr};
    const VkProtectedSubmitInfo first = {VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO, &values,
                                         VK_FALSE};
    const VkSubmitInfo batch = {
        VK_STRUCTURE_TYPE_SUBMIT_INFO, &first, 1, &timeline, &stage, 0, nullptr, 1, &binary};
    gpu.submit(batch, fence);
    EXPECT_EQ(first.pNext, &values);
    EXPECT_EQ(values.signalSemaphoreValueCount, 0U);
    gpu.driver.complete_all();
    EXPECT_VUID(in_use, gpu.reset(fence));
    signal_from_host(gpu, {timeline, value});
    expect_out_of_sight(gpu, fence);
}

TEST_P(Witness, FollowsABatchThatItMightBreak)
{
    const auto group =
        structure<VkDeviceGroupSubmitInfo>(VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO);
    const auto newer = structure<VkBaseInStructure>(static_cast<VkStructureType>(1999999000));
    for (const void *next : std::initializer_list<const void *>{&group, &newer}) {
        auto batch = structure<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
        batch.pNext = next;
        gpu.submit(batch, fence);
        EXPECT_EQ(gpu.driver.last_submission().batches, 2 + extra_batches);
        expect_out_of_sight(gpu, fence);
    }
}

TEST_P(Witness, NeverComesBetweenTheCallsSemaphoresAndItsFence)
{
    const auto newer = structure<VkBaseInStructure>(static_cast<VkStructureType>(1999999000));
    VkSemaphore binary = gpu.semaphore();
    gpu.submit({VK_STRUCTURE_TYPE_SUBMIT_INFO, &newer, 0, nullptr, nullptr, 0, nullptr, 1, &binary},
               fence);
    EXPECT_EQ(gpu.driver.last_submission().batches, 1U);
    EXPECT_EQ(gpu.driver.last_submission().signals, 1U);
    gpu.driver.complete_all();
    EXPECT_NO_VUID(gpu.reset(fence));
}

TEST_P(Witness, JoinsAPrivateFenceOnlyBesideSemaphoresThatCanBeShared)
{
    const auto added = [&](const Batch &batch) {
        enqueue(gpu, {batch}, gpu.fence());
        return gpu.driver.last_submission().signals - batch.signals.size();
    };
    EXPECT_EQ(added(signals({gpu.semaphore()})), 0U);
    EXPECT_EQ(added(signals({gpu.semaphore(semaphore_type())})), 1 + extra_batches);
    EXPECT_EQ(added({}), 0U);
}

TEST_P(Witness, TakesAnImportedSemaphoreForShared)
{
    VkSemaphore imported = gpu.semaphore();
    gpu.import_semaphore(imported, gpu.export_semaphore(gpu.semaphore(semaphore_type())), false);
    enqueue(gpu, {signals({imported})}, gpu.fence());
    EXPECT_EQ(gpu.driver.last_submission().batches, 1 + extra_batches);
}

TEST_P(Witness, JoinsEverySignalOfASoftwareDriverOnceASemaphoreCanBeShared)
{
    Gpu importer(gpu.instance, options());
    const Handle theirs = gpu.export_semaphore(gpu.semaphore(by_reference));
    importer.import_semaphore(importer.semaphore(), theirs.duplicate(), false);
    for (Gpu *sharing : std::initializer_list<Gpu *>{&gpu, &importer}) {
        enqueue(*sharing, {signals({sharing->semaphore()})}, sharing->fence());
        EXPECT_EQ(gpu.driver.last_submission().signals, is_software() ? 3U : 1U);
    }
}

TEST_P(Witness, IsOnlyForFencesThatCanBeSharedByReference)
{
    gpu.submit(gpu.fence(fd_or_win32<VkFlags>(sync_fd, 0)));
    EXPECT_EQ(new_semaphores(), 0U);
    gpu.submit(gpu.fence(reference_type));
    EXPECT_EQ(new_semaphores(), 1U);
}

TEST_P(Witness, SaysNothingOfEarlierWorkThatIsDone)
{
    gpu.submit(fence);
    gpu.driver.complete_all();
    gpu.driver.peer_reset(fence);
    gpu.submit(gpu.shared_fence());
    EXPECT_NO_VUID(gpu.reset(fence));
}

TEST_P(Witness, IsNotAskedAboutWorkThatWasSeen)
{
    VkSemaphore timeline = gpu.timeline_semaphore();
    gpu.driver.options.automatic = true;
    for (uint64_t frame = 1; frame <= 100; frame++) {
        enqueue(gpu, {signals({{timeline, frame}})}, fence);
        wait_all(gpu, {{timeline, frame}});
        expect_seen(gpu, fence);
    }
}

TEST_P(Witness, IsOneForEachQueueAndLeavesNothing)
{
    for (uint32_t i = 0; i < 100; i++)
        gpu.submit(gpu.fence(reference_type), i % 2);
    EXPECT_EQ(new_semaphores(), 2U);
    gpu.destroy_device();
    EXPECT_EQ(gpu.driver.calls("vkDestroySemaphore"), 2U);
}

TEST_P(Witness, ThatCannotBeMadeIsDoneWithout)
{
    gpu.driver.fail("vkCreateSemaphore", VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_NO_VUID(gpu.submit(fence), gpu.wait(fence), gpu.reset(fence), gpu.submit(fence));
    expect_out_of_sight(gpu, fence);
}

TEST_P(Witness, LeavesAFailedSubmitsErrorAsItIs)
{
    gpu.driver.fail("vkQueueSubmit", VK_ERROR_OUT_OF_HOST_MEMORY);
    EXPECT_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, gpu.submit(fence));
    EXPECT_NO_VUID(gpu.reset(fence));
    gpu.destroy_device();
    EXPECT_EQ(gpu.driver.calls("vkDestroySemaphore"), 1U);
}

TEST(WitnessFeature, IsEnabledForAProgramThatHasNot)
{
    expect_witness(plain_options(VK_API_VERSION_1_1));
    expect_witness(plain_options(VK_API_VERSION_1_2));
    const Options on_an_older_device = plain_options(VK_API_VERSION_1_3);
    scripted::driver().options.device_api_version = VK_API_VERSION_1_1;
    expect_witness(on_an_older_device);
}

TEST(WitnessFeature, IsEnabledInACopyOfAStructureThatTurnsItOff)
{
    auto all = structure<VkPhysicalDeviceVulkan12Features>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    auto one = structure<VkPhysicalDeviceTimelineSemaphoreFeatures>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES);
    auto first = structure<VkPhysicalDeviceFeatures2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2);
    for (void *features : std::initializer_list<void *>{&all, &one}) {
        Options options = plain_options(VK_API_VERSION_1_2);
        first.pNext = features;
        options.device_next = &first;
        expect_witness(options);
        EXPECT_EQ(first.pNext, features);
    }
    EXPECT_FALSE(all.timelineSemaphore || one.timelineSemaphore);
}

TEST(WitnessFeature, IsLeftAloneWhereItIsOffOrCannotBeHad)
{
    expect_no_witness(
        plain_options(VK_API_VERSION_1_2).with_setting("shared_fence_witness", "false"));

    Options options = plain_options(VK_API_VERSION_1_2);
    scripted::driver().options.timeline_semaphores = false;
    expect_no_witness(options);

    auto all = structure<VkPhysicalDeviceVulkan12Features>(
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    const VkBaseOutStructure newer = {static_cast<VkStructureType>(1999999000),
                                      reinterpret_cast<VkBaseOutStructure *>(&all)};
    options = plain_options(VK_API_VERSION_1_2);
    options.device_next = &newer;
    expect_no_witness(options);
}

TEST(WitnessFeature, IsNotEnabledWhereNoFenceCanBeShared)
{
    Options options = plain_options(VK_API_VERSION_1_2);
    options.device_extensions.pop_back();
    const Gpu gpu(options);
    EXPECT_FALSE(scripted::driver().has_timeline_semaphores_enabled(gpu.device));
}

TEST(WitnessFeature, IsEnabledForSharedSemaphoresUnlessAGpusAreNotChecked)
{
    for (const auto type : {VK_PHYSICAL_DEVICE_TYPE_CPU, VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU}) {
        for (const bool is_checked : {true, false}) {
            Options options = plain_options(VK_API_VERSION_1_2);
            options.with_setting("check_semaphores", is_checked ? "true" : "false");
            options.device_extensions.back() = semaphore_extension;
            scripted::driver().set_device_type(type);
            const Gpu gpu(options);
            EXPECT_EQ(scripted::driver().has_timeline_semaphores_enabled(gpu.device),
                      is_checked || type == VK_PHYSICAL_DEVICE_TYPE_CPU);
        }
    }
}

TEST(WitnessOnARealDriver, LosesNoResetThatFollowsTheCallsSemaphore)
{
    Gpu gpu;
    VkSemaphore timeline = gpu.timeline_semaphore();
    VkFence sibling = gpu.fence();
    for (uint64_t value = 1; value < 200; value += 2) {
        VkFence fence = gpu.fence(reference_type);
        enqueue(gpu, {waits({{timeline, value}}, {{timeline, value + 1}})}, fence);
        gpu.import_reference(sibling, gpu.export_reference(fence));
        signal_from_host(gpu, {timeline, value});
        wait_all(gpu, {{timeline, value + 1}});
        EXPECT_NO_VUID(gpu.reset(value % 4 == 1 ? fence : sibling));
        gpu.queue_idle();
        ASSERT_EQ(gpu.status(fence), VK_NOT_READY) << value;
        gpu.destroy(fence);
    }
}

#ifndef _WIN32
TEST(WitnessOnARealDriver, GivesTheKhronosLayerBelowNoComplaint)
{
    Gpu gpu(Options()
                .with_layers({validation, khronos, emulation})
                .without_usual_extensions()
                .with_instance_extension(VK_EXT_DEBUG_UTILS_EXTENSION_NAME)
                .with_device_extension(VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME));
    ComputeWork work(gpu);
    VkFence fences[] = {gpu.shared_fence(), gpu.shared_fence(), gpu.fence(reference_type)};
    for (int frame = 0; frame < 50; frame++) {
        for (VkFence fence : fences)
            gpu.submit(fence);
        gpu.wait_all({std::begin(fences), std::end(fences)});
        gpu.vk.ResetFences(gpu.device, 3, fences);
    }
    EXPECT_NO_VUID(work.submit(fences[0]), gpu.wait(fences[0]));
}
#endif

#ifndef _WIN32
TEST_P(Witness, ThatIsStillInFlightIsNotDestroyedWithTheDevice)
{
    VkFence exported = gpu.fence(opaque_fd | sync_fd);
    gpu.submit(exported);
    gpu.export_fd(exported, sync_fd);
    gpu.driver.fail("vkDeviceWaitIdle", VK_ERROR_OUT_OF_HOST_MEMORY);
    gpu.destroy_device();
}
#endif
