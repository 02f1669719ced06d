/* The installed helper, <fencewatch/gtest.hpp>: above all, that its expectations can fail. */
#include "harness/harness.hpp"

#include <gtest/gtest-spi.h>

using namespace harness;

static const char *const signaled = "VUID-vkQueueSubmit-fence-00063";
static const char *const pending = "VUID-vkResetFences-pFences-01123";

/* On the scripted driver, since these tests let misuse through. */
static Options forgiving()
{
    return Options().with_layers({validation}).with_driver(scripted_driver());
}

static VkResult misuse(Gpu &gpu, uint32_t queue = 0)
{
    return gpu.submit(gpu.signaled_fence(), queue);
}

TEST(Helper, ReturnsTheReportAndSkipsTheCall)
{
    Gpu gpu(forgiving());
    VkFence fence = gpu.signaled_fence();
    gpu.name(fence, "frame");
    const Report report =
        EXPECT_VUID(signaled, EXPECT_EQ(gpu.submit(fence), VK_ERROR_VALIDATION_FAILED_EXT));
    EXPECT_EQ(report.id_number, 0x6f35a2b3);
    EXPECT_CONTAINS(report.message, "vkQueueSubmit");
    EXPECT_TRUE(std::any_of(report.objects.begin(), report.objects.end(), [&](const auto &object) {
        return object.handle == handle_bits(fence) && object.name == "frame";
    }));
}

TEST(Helper, CanLetTheCallThrough)
{
    Gpu gpu(forgiving());
    EXPECT_VUID_UNBLOCKED(signaled, EXPECT_EQ(misuse(gpu), VK_SUCCESS));
}

TEST(Helper, ExpectsSeveralReportsInAnyOrder)
{
    Gpu gpu(forgiving());
    VkFence fence = gpu.fence();
    gpu.submit(fence);
    EXPECT_VUIDS((pending, signaled), misuse(gpu), gpu.reset(fence));
}

TEST(Helper, FailsOnAMissingReport)
{
    Gpu gpu(forgiving());
    EXPECT_NONFATAL_FAILURE(EXPECT_VUID(signaled, gpu.fence()), "Missing report");
}

TEST(Helper, PassesOverADriversRemarkOnlyBesideAnExpectedReport)
{
    Gpu gpu(forgiving());
    const auto remark = [&] {
        auto data = structure<VkDebugUtilsMessengerCallbackDataEXT>(
            VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT);
        data.pMessageIdName = "driver.c:343";
        data.pMessage = "the import failed";
        fencewatch::messenger_info().pfnUserCallback(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                                                     VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
                                                     &data, nullptr);
    };
    EXPECT_EQ(EXPECT_VUID(signaled, remark(), misuse(gpu)).id, signaled);
    EXPECT_NONFATAL_FAILURE(EXPECT_NO_VUID(remark()), "driver.c:343");
}

TEST(Helper, FailsOnAnyOtherReport)
{
    Gpu gpu(forgiving());
    EXPECT_NONFATAL_FAILURE(EXPECT_VUID(signaled, misuse(gpu), misuse(gpu)), "Unexpected report");
    EXPECT_NONFATAL_FAILURE(EXPECT_NO_VUID(misuse(gpu)), signaled);
    EXPECT_NONFATAL_FAILURE(misuse(gpu), signaled);
}

TEST(Helper, SeesReportsOfThreadsThatTheStatementStarts)
{
    Gpu gpu(forgiving());
    EXPECT_VUID(signaled, std::thread([&] { misuse(gpu); }).join());
}

TEST(Helper, KeepsTheExpectationsOfThreadsApart)
{
    Gpu gpu(forgiving().with_queues(2));
    std::thread other([&] {
        for (int i = 0; i < 200; i++)
            EXPECT_VUID(signaled, misuse(gpu, 1));
    });
    for (int i = 0; i < 200; i++)
        EXPECT_NO_VUID(gpu.submit(gpu.fence()));
    other.join();
}

TEST(Helper, WatchesAnInstanceBeyondTheDuplicateLimit)
{
    Options options = forgiving().without_messenger().without_settings();
    options.instance_next = fencewatch::unlimited_reports();
    Gpu gpu(options);
    const fencewatch::Watch watch(gpu.instance->handle, gpu.vk.GetInstanceProcAddr);
    for (int i = 0; i < 20; i++)
        EXPECT_VUID(signaled, EXPECT_RESULT(VK_ERROR_VALIDATION_FAILED_EXT, misuse(gpu)));
}

TEST(Helper, FailsWithoutTheLayer)
{
    const Instance instance(forgiving().with_layers({}).without_messenger());
    EXPECT_NONFATAL_FAILURE(fencewatch::Watch(instance.handle, instance.vk.GetInstanceProcAddr),
                            "is not enabled");
}
