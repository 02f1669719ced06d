/* Which callbacks get a report, and what their answer does. */
#include "support.hpp"

using namespace harness;

namespace
{

struct Listener {
    std::vector<std::string> ids;
    VkBool32 answer = VK_FALSE;

    static VKAPI_ATTR VkBool32 VKAPI_CALL hear(VkDebugUtilsMessageSeverityFlagBitsEXT,
                                               VkDebugUtilsMessageTypeFlagsEXT,
                                               const VkDebugUtilsMessengerCallbackDataEXT *data,
                                               void *user_data)
    {
        auto *self = static_cast<Listener *>(user_data);
        if (data->messageIdNumber != 0) /* not the loader's */
            self->ids.emplace_back(data->pMessageIdName);
        return self->answer;
    }

    VkDebugUtilsMessengerCreateInfoEXT
    info(VkFlags severities = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
         VkFlags types = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT)
    {
        return {VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                nullptr,
                0,
                severities,
                types,
                hear,
                this};
    }
};

struct LegacyListener {
    VkDebugReportFlagsEXT flags = 0;
    VkDebugReportObjectTypeEXT type = {};
    int32_t code = 0;
    std::string message;

    static VKAPI_ATTR VkBool32 VKAPI_CALL hear(VkDebugReportFlagsEXT flags,
                                               VkDebugReportObjectTypeEXT type, uint64_t, size_t,
                                               int32_t code, const char *, const char *message,
                                               void *user_data)
    {
        if (code != 0)
            *static_cast<LegacyListener *>(user_data) = {flags, type, code, message};
        return VK_TRUE;
    }

    VkDebugReportCallbackCreateInfoEXT info(VkDebugReportFlagsEXT wanted)
    {
        return {VK_STRUCTURE_TYPE_DEBUG_REPORT_CALLBACK_CREATE_INFO_EXT, nullptr, wanted, hear,
                this};
    }
};

using Ids = std::vector<std::string>;

} // namespace

TEST(Messengers, EachThatMatchesGetsTheReport)
{
    Gpu gpu(scripted_options().without_messenger());
    Listener first, second, other_severity, other_type;
    const Messenger messengers[] = {
        {*gpu.instance, first.info()},
        {*gpu.instance, other_severity.info(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT)},
        {*gpu.instance, other_type.info(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                                        VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT)},
        {*gpu.instance, second.info()},
        {*gpu.instance, second.info()}};
    const StderrCapture errors;
    EXPECT_EQ(submit_a_signaled_fence(gpu), VK_SUCCESS);
    EXPECT_EQ(first.ids, Ids{submit_signaled});
    EXPECT_EQ(second.ids.size(), 2U);
    EXPECT_EQ(other_severity.ids.size() + other_type.ids.size(), 0U);
    EXPECT_EQ(errors.text(), "");
}

TEST(Messengers, OneTrueAnswerSkipsTheCallAndChangesNothing)
{
    Gpu gpu(scripted_options().without_messenger());
    Listener objects{{}, VK_TRUE}, consents;
    const Messenger messengers[] = {{*gpu.instance, objects.info()},
                                    {*gpu.instance, consents.info()}};
    VkFence fence = gpu.signaled_fence();
    EXPECT_RESULT(skipped, gpu.submit(fence));
    EXPECT_EQ(scripted::driver().calls("vkQueueSubmit"), 0U);
    gpu.reset(fence);
    EXPECT_EQ(consents.ids, Ids{submit_signaled});
}

TEST(Messengers, WithNoneThatMatchesTheReportGoesToStderr)
{
    Gpu gpu(scripted_options().without_messenger());
    Listener destroyed, deaf;
    // NOLINTNEXTLINE(bugprone-unused-raii): it is meant to be gone
    Messenger(*gpu.instance, destroyed.info());
    const Messenger messenger(*gpu.instance,
                              deaf.info(VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT));
    const StderrCapture errors;
    submit_a_signaled_fence(gpu);
    EXPECT_EQ(errors.text().rfind("Fencewatch error: VUID-vkQueueSubmit-fence-00063", 0), 0U);
    EXPECT_EQ(destroyed.ids, Ids{});
}

TEST(Messengers, BelongToTheirInstance)
{
    Gpu heard(scripted_options());
    Gpu other(scripted_options().without_messenger());
    const StderrCapture errors;
    EXPECT_NO_VUID(submit_a_signaled_fence(other));
    EXPECT_VUID(submit_signaled, submit_a_signaled_fence(heard));
    EXPECT_EQ(count_of(errors.text(), "Fencewatch error"), 1U);
}

TEST(Messengers, OneChainedToTheInstanceHearsOnlyItsCreation)
{
    Listener listener;
    const auto chained = listener.info(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT |
                                       VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT);
    Options options = scripted_options().without_messenger().with_setting("backtraces", "perhaps");
    options.instance_next = &chained;
    Gpu gpu(options);
    ASSERT_EQ(listener.ids, Ids{"WARNING-Fencewatch-settings"});
    note_triggered_rule(listener.ids[0]);
    listener.ids.clear();

    const StderrCapture errors;
    submit_a_signaled_fence(gpu);
    EXPECT_EQ(listener.ids, Ids{});
    const Messenger created(*gpu.instance, chained);
    submit_a_signaled_fence(gpu);
    EXPECT_EQ(listener.ids, Ids{submit_signaled});
    EXPECT_EQ(count_of(errors.text(), "Fencewatch error"), 1U);
}

TEST(DebugReport, CallbacksGetReportsToo)
{
    Gpu gpu(scripted_options().without_messenger().with_instance_extension(
        VK_EXT_DEBUG_REPORT_EXTENSION_NAME));
    LegacyListener listener;
    const auto info = listener.info(VK_DEBUG_REPORT_ERROR_BIT_EXT);
    VkDebugReportCallbackEXT callback = VK_NULL_HANDLE;
    gpu.vk.CreateDebugReportCallbackEXT(gpu.instance->handle, &info, nullptr, &callback);
    EXPECT_EQ(submit_a_signaled_fence(gpu), skipped);
    EXPECT_EQ(listener.flags, VK_DEBUG_REPORT_ERROR_BIT_EXT);
    EXPECT_EQ(listener.type, VK_DEBUG_REPORT_OBJECT_TYPE_FENCE_EXT);
    EXPECT_EQ(listener.code, 0x6f35a2b3);
    EXPECT_CONTAINS(listener.message, submit_signaled);

    gpu.vk.DestroyDebugReportCallbackEXT(gpu.instance->handle, callback, nullptr);
    const StderrCapture errors;
    EXPECT_EQ(submit_a_signaled_fence(gpu), VK_SUCCESS);
}

TEST(DebugReport, ASwapchainHasThatExtensionsOwnObjectType)
{
    Gpu gpu(scripted_options().without_messenger().with_instance_extension(
        VK_EXT_DEBUG_REPORT_EXTENSION_NAME));
    LegacyListener listener;
    const auto info = listener.info(VK_DEBUG_REPORT_WARNING_BIT_EXT);
    VkDebugReportCallbackEXT callback = VK_NULL_HANDLE;
    gpu.vk.CreateDebugReportCallbackEXT(gpu.instance->handle, &info, nullptr, &callback);
    const HeadlessSwapchain swapchain(gpu, 3);
    for (int i = 0; i < 3; i++)
        acquire_image(gpu, swapchain.handle, gpu.semaphore(), VK_NULL_HANDLE, UINT64_MAX);
    EXPECT_EQ(listener.type, VK_DEBUG_REPORT_OBJECT_TYPE_SWAPCHAIN_KHR_EXT);
    gpu.vk.DestroyDebugReportCallbackEXT(gpu.instance->handle, callback, nullptr);
}

TEST(DebugReport, ACallbackChainedToTheInstanceHearsOnlyItsCreation)
{
    LegacyListener listener;
    const auto chained =
        listener.info(VK_DEBUG_REPORT_WARNING_BIT_EXT | VK_DEBUG_REPORT_ERROR_BIT_EXT);
    Options options = scripted_options().without_messenger().with_setting("backtraces", "perhaps");
    options.with_instance_extension(VK_EXT_DEBUG_REPORT_EXTENSION_NAME).instance_next = &chained;
    Gpu gpu(options);
    const StderrCapture errors;
    EXPECT_EQ(submit_a_signaled_fence(gpu), VK_SUCCESS);
    EXPECT_EQ(listener.flags, VK_DEBUG_REPORT_WARNING_BIT_EXT);
    EXPECT_CONTAINS(listener.message, "perhaps");
}
