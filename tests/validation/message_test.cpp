/* What a report says. */
#include "support.hpp"

extern "C" {
#include "text/message_id.h"
}

#include <sstream>

using namespace harness;

TEST(Message, TellsWhatIsWrongWhatToDoAndHowItCameAbout)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence();
    gpu.name(fence, "frame 2");
    gpu.name(VK_OBJECT_TYPE_QUEUE, handle_bits(gpu.queues[0]), "graphics");
    gpu.submit(fence);
    gpu.wait(fence);
    gpu.status(fence);
    Report report = EXPECT_VUID(submit_signaled, gpu.submit(fence));
    EXPECT_EQ(report.message.substr(0, report.message.find(" If fence is not")),
              "VUID-vkQueueSubmit-fence-00063 (0x6f35a2b3)\n"
              "vkQueueSubmit(): fence (VkFence " +
                  hex(handle_bits(fence)) +
                  " \"frame 2\") is already signaled, and has not been reset since.\n"
                  "Call vkResetFences before using the fence again.\n"
                  "History, oldest first:\n"
                  "  vkCreateFence       unsignaled, not exportable\n"
                  "  vkQueueSubmit       on VkQueue " +
                  hex(handle_bits(gpu.queues[0])) +
                  " \"graphics\"\n"
                  "  vkWaitForFences     seen signaled\n"
                  "The Vulkan spec states:");
    EXPECT_CONTAINS(report.message, "must be unsignaled (https://");
    EXPECT_EQ(report.id_number, 0x6f35a2b3);
    EXPECT_EQ(report.severity, VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT);
    EXPECT_EQ(report.types, VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT);
}

TEST(Message, HasOurOwnSummaryWhereTheRegistryHasNoText)
{
    const Options options = scripted_options();
    ScriptedGpu gpu(options);
    Gpu other(options);
    Report report = EXPECT_VUID("UNASSIGNED-VkSwapchainPresentFenceInfoKHR-pFences-parent",
                                gpu.present(other.fence()));
    EXPECT_CONTAINS(report.message, "The rule, in short: The fence must belong");
    report = EXPECT_VUID("VUID-VkSwapchainPresentFenceInfoKHR-pFences-07758",
                         gpu.present(gpu.signaled_fence()));
    EXPECT_CONTAINS(report.message, "The Vulkan spec states: Each element");
}

TEST(Message, NumbersAreTheOnesThatTheLauncherKnows)
{
    std::istringstream rules(read_file(build_path("vuids/rules.json")));
    std::string id;
    size_t compared = 0;
    for (std::string word; rules >> word;) {
        uint32_t number = 0;
        if (word == "\"id\":")
            rules >> id;
        if (word == "\"number\":" && rules >> number) {
            EXPECT_EQ(number, message_id_number(id.substr(1, id.size() - 3).c_str())) << id;
            compared++;
        }
    }
    EXPECT_GT(compared, 100U);
}

TEST(History, KeepsTheCreationAndTheSharingHoweverLongAgo)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.signaled_fence(reference_type);
    gpu.reset(fence);
    gpu.export_reference(fence);
    Report report = EXPECT_VUID(reset_in_use, gpu.submit(fence), gpu.reset(fence));
    EXPECT_EQ(count_of(report.message, "which shares the payload"), 1U);
    for (int frame = 0; frame < 100; frame++)
        EXPECT_NO_VUID(gpu.wait(fence), gpu.reset(fence), gpu.submit(fence));
    report = EXPECT_VUID(reset_in_use, gpu.reset(fence));
    EXPECT_CONTAINS(report.message, "  vkCreateFence       signaled, exportable as OPAQUE_");
    EXPECT_CONTAINS(report.message, "\n  (1 more)\n  vkGetFence");
    EXPECT_CONTAINS(report.message, "which shares the payload\n  (293 more)\n  vkResetFences");
    EXPECT_EQ(count_of(report.message, "\n  vk"), 10U);
}

TEST(Objects, AreTheFenceItsQueueAndTheDeviceWithTheirNames)
{
    Gpu gpu;
    VkFence fence = gpu.fence();
    gpu.name(fence, "first name");
    gpu.name(fence, "frame");
    gpu.name(VK_OBJECT_TYPE_DEVICE, handle_bits(gpu.device), "gpu");
    gpu.name(VK_OBJECT_TYPE_SEMAPHORE, handle_bits(gpu.semaphore()), "of no interest");
    Gate gate(gpu);
    gpu.submit(fence);
    Report report = EXPECT_VUID(reset_in_use, gpu.reset(fence));
    ASSERT_EQ(report.objects.size(), 3U);
    const auto object = [&](size_t i) {
        return std::tuple(report.objects[i].type, report.objects[i].handle, report.objects[i].name);
    };
    EXPECT_EQ(object(0), std::tuple(VK_OBJECT_TYPE_FENCE, handle_bits(fence), "frame"));
    EXPECT_EQ(object(1), std::tuple(VK_OBJECT_TYPE_QUEUE, handle_bits(gpu.queues[0]), ""));
    EXPECT_EQ(object(2), std::tuple(VK_OBJECT_TYPE_DEVICE, handle_bits(gpu.device), "gpu"));
}

TEST(Names, CanBeRemoved)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.signaled_fence();
    for (const char *nothing : {"", static_cast<const char *>(nullptr)}) {
        gpu.name(fence, "named");
        gpu.name(fence, nothing);
        EXPECT_LACKS(EXPECT_VUID(submit_signaled, gpu.submit(fence)).message, "named");
    }
}

TEST(Names, StayText)
{
    ScriptedGpu gpu;
    const char *name = "%n%s \x1b[2J\nline \xff caf\xc3\xa9";
    Report report = EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu, name));
    EXPECT_CONTAINS(report.message, "\"%n%s ?[2J?line ? caf\xc3\xa9\") is already signaled");
    EXPECT_EQ(report.objects.at(0).name, name);
}

TEST(Names, ThatAreEnormousAreCutBetweenCharacters)
{
    ScriptedGpu gpu;
    std::string name;
    for (int i = 0; i < 1000000; i++)
        name += "\xc3\xa9";
    Report report = EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu, name.c_str()));
    EXPECT_EQ(report.objects.at(0).name, name.substr(0, 1022));
    EXPECT_CONTAINS(report.message, "\xc3\xa9...\") is already signaled");
}

TEST(Message, AdviceForTheCaseTakesThePlaceOfTheUsualFix)
{
    ScriptedGpu gpu;
    VkFence fence = gpu.fence(reference_type);
    gpu.acquire(fence);
    const Report report = EXPECT_VUID(imported_not_exportable, gpu.export_reference(fence));
    EXPECT_EQ(count_of(report.message, "\nWait for the fence and reset it"), 1U);
    gpu.wait(fence);
}

static VkDebugUtilsLabelEXT label(const char *text)
{
    return {VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, text, {}};
}

static std::vector<std::string> labels_in_a_report(Gpu &gpu)
{
    return EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu)).queue_labels;
}

TEST(Labels, AreTheOpenRegionsOldestFirstThenAnInsertedOne)
{
    using Labels = std::vector<std::string>;
    Gpu gpu;
    VkQueue queue = gpu.queues[0];
    const VkDebugUtilsLabelEXT frame = label("frame"), mark = label("mark"), pass = label("pass");
    gpu.vk.QueueBeginDebugUtilsLabelEXT(queue, &frame);
    gpu.vk.QueueInsertDebugUtilsLabelEXT(queue, &mark);
    gpu.vk.QueueBeginDebugUtilsLabelEXT(queue, &pass);
    gpu.vk.QueueInsertDebugUtilsLabelEXT(queue, &mark);
    EXPECT_EQ(labels_in_a_report(gpu), (Labels{"frame", "pass", "mark"}));
    gpu.vk.QueueEndDebugUtilsLabelEXT(queue);
    EXPECT_EQ(labels_in_a_report(gpu), Labels{"frame"});
    gpu.vk.QueueEndDebugUtilsLabelEXT(queue);
    EXPECT_EQ(labels_in_a_report(gpu), Labels{});
}

static VKAPI_ATTR VkBool32 VKAPI_CALL
copy_first_label(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                 const VkDebugUtilsMessengerCallbackDataEXT *data, void *out)
{
    *static_cast<VkDebugUtilsLabelEXT *>(out) = data->pQueueLabels[0];
    return VK_FALSE;
}

TEST(Labels, AreWholeStructures)
{
    ScriptedGpu gpu;
    VkDebugUtilsLabelEXT given = label("frame"), heard = {};
    given.color[2] = 0.5F;
    gpu.vk.QueueBeginDebugUtilsLabelEXT(gpu.queues[0], &given);
    VkDebugUtilsMessengerCreateInfoEXT info = fencewatch::messenger_info();
    info.pUserData = &heard;
    info.pfnUserCallback = copy_first_label;
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    gpu.vk.CreateDebugUtilsMessengerEXT(gpu.instance->handle, &info, nullptr, &messenger);
    labels_in_a_report(gpu);
    gpu.vk.DestroyDebugUtilsMessengerEXT(gpu.instance->handle, messenger, nullptr);
    EXPECT_EQ(heard.sType, given.sType);
    EXPECT_EQ(heard.color[2], given.color[2]);
}

TEST(Labels, OneThatHasEndedLeavesNothingBehind)
{
    ScriptedGpu gpu;
    VkQueue queue = gpu.queues[0];
    const VkDebugUtilsLabelEXT frame = label("frame"), pass = label("pass"), none = label(nullptr);
    gpu.vk.QueueBeginDebugUtilsLabelEXT(queue, &frame);
    gpu.vk.QueueBeginDebugUtilsLabelEXT(queue, &pass);
    gpu.vk.QueueInsertDebugUtilsLabelEXT(queue, &pass);
    gpu.vk.QueueEndDebugUtilsLabelEXT(queue);
    gpu.vk.QueueBeginDebugUtilsLabelEXT(queue, &none);
    EXPECT_EQ(labels_in_a_report(gpu), std::vector<std::string>{"frame"});
}

/* ThreadSanitizer would report races inside the Khronos layer. */
#if !defined(_WIN32) && !defined(__SANITIZE_THREAD__)
TEST(Labels, AndNamesReachTheLayerBelow)
{
    Gpu gpu(Options().with_layers({validation, khronos}));
    const VkDebugUtilsLabelEXT frame = label("frame"), pass = label("pass"), mark = label("mark");
    gpu.name(VK_OBJECT_TYPE_QUEUE, handle_bits(gpu.queues[0]), "graphics");
    gpu.vk.QueueBeginDebugUtilsLabelEXT(gpu.queues[0], &frame);
    gpu.vk.QueueBeginDebugUtilsLabelEXT(gpu.queues[0], &pass);
    gpu.vk.QueueEndDebugUtilsLabelEXT(gpu.queues[0]);
    gpu.vk.QueueInsertDebugUtilsLabelEXT(gpu.queues[0], &mark);

    VkSemaphore never_signaled = gpu.semaphore();
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    Capture capture(Verdict::skip_call);
    gpu.submit({VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 1, &never_signaled, &stage, 0, nullptr, 0,
                nullptr},
               VK_NULL_HANDLE);
    const Report theirs = capture.take().at(0);
    EXPECT_CONTAINS(theirs.message, "graphics");
    EXPECT_EQ(std::multiset(theirs.queue_labels.begin(), theirs.queue_labels.end()),
              (std::multiset<std::string>{"frame", "mark"}));
}
#endif

TEST(Labels, TooDeepOrUnbalancedDoNoHarm)
{
    ScriptedGpu gpu;
    const VkDebugUtilsLabelEXT region = label("region"), nameless = label(nullptr);
    gpu.vk.QueueEndDebugUtilsLabelEXT(gpu.queues[0]);
    gpu.vk.QueueBeginDebugUtilsLabelEXT(gpu.queues[0], &nameless);
    EXPECT_EQ(labels_in_a_report(gpu).size(), 0U);
    for (int i = 0; i < 1000; i++)
        gpu.vk.QueueBeginDebugUtilsLabelEXT(gpu.queues[0], &region);
    EXPECT_EQ(labels_in_a_report(gpu).size(), 31U);
    for (int i = 0; i < 998; i++)
        gpu.vk.QueueEndDebugUtilsLabelEXT(gpu.queues[0]);
    EXPECT_EQ(labels_in_a_report(gpu).size(), 2U);
}
