/* Misuse tests for GoogleTest: expect a VUID from a statement, or expect silence. Needs C++17.
 *
 * Create an instance with VK_LAYER_FENCEWATCH_validation and VK_EXT_debug_utils, then:
 *
 *     fencewatch::Watch watch(instance, vkGetInstanceProcAddr);
 *     EXPECT_VUID("VUID-vkResetFences-pFences-01123", vkResetFences(device, 1, &fence));
 *     EXPECT_NO_VUID(vkWaitForFences(device, 1, &fence, VK_TRUE, UINT64_MAX));
 *
 * A warning or error that nothing expects fails the running test. The header calls no Vulkan
 * function by name, so it works with VK_NO_PROTOTYPES and any way of loading Vulkan.
 *
 * Everything is thread-safe. A report goes to the innermost expectation of the thread that caused
 * it or, if that thread has none, to the newest one in the process. */
#pragma once

#include <gtest/gtest.h>
#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

/* The statement must cause exactly this report, which the macro returns. The layer is told to skip
 * the call, so that the misuse never reaches the driver. */
#define EXPECT_VUID(id, ...) FENCEWATCH_EXPECT_ONE(skip_call, id, __VA_ARGS__)

/* The same, but the call goes on to the driver. */
#define EXPECT_VUID_UNBLOCKED(id, ...) FENCEWATCH_EXPECT_ONE(make_call, id, __VA_ARGS__)

/* Exactly these reports, in any order: EXPECT_VUIDS(("VUID-a", "VUID-b"), statement). */
#define EXPECT_VUIDS(ids, ...) FENCEWATCH_EXPECT(skip_call, FENCEWATCH_LIST ids, __VA_ARGS__)

/* The statement must cause no report. */
#define EXPECT_NO_VUID(...) FENCEWATCH_EXPECT(make_call, {}, __VA_ARGS__)

#define FENCEWATCH_LIST(...) (::std::vector<::std::string>{__VA_ARGS__})
#define FENCEWATCH_EXPECT(verdict, ids, ...)                                                       \
    ::fencewatch::expect(                                                                          \
        ids, ::fencewatch::Verdict::verdict, [&] { __VA_ARGS__; }, __FILE__, __LINE__)
#define FENCEWATCH_EXPECT_ONE(verdict, id, ...)                                                    \
    ::fencewatch::detail::first(FENCEWATCH_EXPECT(verdict, FENCEWATCH_LIST(id), __VA_ARGS__))

namespace fencewatch
{

inline constexpr const char *layer_name = "VK_LAYER_FENCEWATCH_validation";

/* A copy of what a debug utils callback was given. */
struct Report {
    struct Object {
        VkObjectType type;
        uint64_t handle;
        std::string name;
    };

    std::string id;
    int32_t id_number = 0;
    VkDebugUtilsMessageSeverityFlagsEXT severity = 0;
    VkDebugUtilsMessageTypeFlagsEXT types = 0;
    std::string message;
    std::vector<Object> objects;
    std::vector<std::string> queue_labels;
};

/* What the callback answers: VK_FALSE or VK_TRUE. */
enum class Verdict {
    make_call,
    skip_call
};

/* Collects the reports made during its life, for tests that judge them by themselves. */
class Capture
{
public:
    explicit Capture(Verdict verdict = Verdict::make_call) : verdict_(verdict)
    {
        const std::lock_guard<std::mutex> lock(mutex_);
        open_.push_back(this);
    }
    ~Capture()
    {
        const std::lock_guard<std::mutex> lock(mutex_);
        open_.erase(std::find(open_.begin(), open_.end(), this));
    }
    Capture(const Capture &) = delete;
    Capture &operator=(const Capture &) = delete;

    /* The reports since the last take(), oldest first. */
    std::vector<Report> take()
    {
        std::vector<Report> taken;
        const std::lock_guard<std::mutex> lock(mutex_);
        taken.swap(reports_);
        return taken;
    }

    /* Hands a report to the capture that it belongs to; with none open, fails the test. */
    static Verdict deliver(const Report &report)
    {
        const std::lock_guard<std::mutex> lock(mutex_);
        if (open_.empty()) {
            ADD_FAILURE() << "Unexpected report " << report.id << "\n" << report.message;
            return Verdict::make_call;
        }
        const auto own = std::find_if(open_.rbegin(), open_.rend(), [](const Capture *capture) {
            return capture->thread_ == std::this_thread::get_id();
        });
        Capture *capture = own != open_.rend() ? *own : open_.back();
        capture->reports_.push_back(report);
        return capture->verdict_;
    }

private:
    static inline std::mutex mutex_;
    static inline std::vector<Capture *> open_;
    const std::thread::id thread_ = std::this_thread::get_id();
    const Verdict verdict_;
    std::vector<Report> reports_;
};

/* If set, it is called with each report that was expected and came, e.g. to measure coverage. */
inline std::atomic<void (*)(const Report &)> on_expected_report{nullptr};

namespace detail
{

inline std::string text(const char *nullable)
{
    return nullable ? nullable : "";
}

inline Report first(const std::vector<Report> &reports)
{
    return reports.empty() ? Report() : reports.front();
}

/* Whether it is the Khronos layer's word on a mistake that Fencewatch has reported too. */
inline bool repeats_ours(const Report &report, const std::vector<Report> &reports)
{
    const auto is_ours = [&](const Report &each) {
        return each.message.rfind(report.id + " (0x", 0) == 0;
    };
    return !is_ours(report) && std::any_of(reports.begin(), reports.end(), is_ours);
}

inline VKAPI_ATTR VkBool32 VKAPI_CALL callback(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                               VkDebugUtilsMessageTypeFlagsEXT types,
                                               const VkDebugUtilsMessengerCallbackDataEXT *data,
                                               void * /*user_data*/)
{
    Report report;
    report.id = text(data->pMessageIdName);
    if (report.id == "Loader Message") /* about the installation, not about the program */
        return VK_FALSE;
    report.id_number = data->messageIdNumber;
    report.severity = severity;
    report.types = types;
    report.message = text(data->pMessage);
    for (uint32_t i = 0; i < data->objectCount; i++) {
        const VkDebugUtilsObjectNameInfoEXT &object = data->pObjects[i];
        report.objects.push_back(
            {object.objectType, object.objectHandle, text(object.pObjectName)});
    }
    for (uint32_t i = 0; i < data->queueLabelCount; i++)
        report.queue_labels.push_back(text(data->pQueueLabels[i].pLabelName));
    return Capture::deliver(report) == Verdict::skip_call ? VK_TRUE : VK_FALSE;
}

} // namespace detail

/* What the macros call. Returns the reports, oldest first. */
inline std::vector<Report> expect(std::vector<std::string> ids, Verdict verdict,
                                  const std::function<void()> &statement, const char *file,
                                  int line)
{
    Capture capture(verdict);
    statement();
    std::vector<Report> reports = capture.take();
    /* A driver may remark on a mistake that is expected, as Mesa does when it refuses an fd. */
    const auto is_remark = [&](const Report &report) {
        return !ids.empty() && !(report.types & VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT) &&
               std::find(ids.begin(), ids.end(), report.id) == ids.end();
    };
    reports.erase(std::remove_if(reports.begin(), reports.end(), is_remark), reports.end());
    for (const Report &report : reports) {
        const auto expected = std::find(ids.begin(), ids.end(), report.id);
        if (expected == ids.end() && detail::repeats_ours(report, reports))
            continue;
        if (expected == ids.end()) {
            ADD_FAILURE_AT(file, line) << "Unexpected report " << report.id << "\n"
                                       << report.message;
            continue;
        }
        ids.erase(expected);
        if (const auto listener = on_expected_report.load())
            listener(report);
    }
    for (const std::string &id : ids)
        ADD_FAILURE_AT(file, line) << "Missing report " << id;
    return reports;
}

/* Describes the messenger that feeds the expectations. Chain it to VkInstanceCreateInfo to cover
 * vkCreateInstance and vkDestroyInstance too. */
inline VkDebugUtilsMessengerCreateInfoEXT messenger_info(const void *next = nullptr)
{
    return {VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
            next,
            0,
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
            VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT |
                VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
            detail::callback,
            nullptr};
}

/* Structures for the end of VkInstanceCreateInfo's pNext chain. They turn off the layer's duplicate
 * limit, past which a repeated mistake would look like silence. */
inline const void *unlimited_reports()
{
    /* VkLayerSettingEXT and VkLayerSettingsCreateInfoEXT, which older headers lack. */
    static const VkBool32 off = VK_FALSE;
    static const struct {
        const char *layer = layer_name, *key = "enable_message_limit";
        int32_t type = 0; /* VK_LAYER_SETTING_TYPE_BOOL32_EXT */
        uint32_t count = 1;
        const void *values = &off;
    } setting;
    static const struct {
        int32_t type = 1000496000; /* VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT */
        const void *next = nullptr;
        uint32_t count = 1;
        const void *settings = &setting;
    } info;
    return &info;
}

/* Feeds an instance's reports to the expectations. Destroy it before the instance. It fails the
 * test if the layer is not enabled, since silence would then prove nothing. */
class Watch
{
public:
    Watch(VkInstance instance, PFN_vkGetInstanceProcAddr get_proc_addr)
        : instance_(instance), get_proc_addr_(get_proc_addr)
    {
        if (!layer_enabled())
            ADD_FAILURE() << layer_name << " is not enabled on this instance, or it has no device";
        const auto create =
            load<PFN_vkCreateDebugUtilsMessengerEXT>("vkCreateDebugUtilsMessengerEXT");
        const VkDebugUtilsMessengerCreateInfoEXT info = messenger_info();
        if (!create || create(instance, &info, nullptr, &messenger_) != VK_SUCCESS)
            ADD_FAILURE() << "Cannot create a messenger: enable VK_EXT_debug_utils";
    }
    ~Watch()
    {
        if (messenger_ != VK_NULL_HANDLE)
            load<PFN_vkDestroyDebugUtilsMessengerEXT>("vkDestroyDebugUtilsMessengerEXT")(
                instance_, messenger_, nullptr);
    }
    Watch(const Watch &) = delete;
    Watch &operator=(const Watch &) = delete;

private:
    template <typename Function> Function load(const char *name) const
    {
        return reinterpret_cast<Function>(get_proc_addr_(instance_, name));
    }

    /* The loader lists an instance's enabled layers as the layers of each of its devices. */
    bool layer_enabled() const
    {
        uint32_t count = 1;
        VkPhysicalDevice device = VK_NULL_HANDLE;
        const auto devices = load<PFN_vkEnumeratePhysicalDevices>("vkEnumeratePhysicalDevices");
        if (devices(instance_, &count, &device) < VK_SUCCESS || count == 0)
            return false;
        const auto list =
            load<PFN_vkEnumerateDeviceLayerProperties>("vkEnumerateDeviceLayerProperties");
        list(device, &count, nullptr);
        std::vector<VkLayerProperties> layers(count);
        list(device, &count, layers.data());
        return std::any_of(layers.begin(), layers.end(), [](const VkLayerProperties &layer) {
            return detail::text(layer.layerName) == layer_name;
        });
    }

    VkInstance instance_;
    PFN_vkGetInstanceProcAddr get_proc_addr_;
    VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
};

} // namespace fencewatch
