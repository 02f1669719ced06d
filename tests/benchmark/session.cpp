#include "session.h"

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <string>
#include <string_view>
#include <thread>

#define INSTANCE_CALL(name) reinterpret_cast<PFN_##name>(vkGetInstanceProcAddr(instance, #name))

void give_up(const char *why)
{
    (void)std::fprintf(stderr, "%s\n", why);
    std::_Exit(1);
}

static VkBool32 on_error(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                         const VkDebugUtilsMessengerCallbackDataEXT *data, void *)
{
    give_up(data->pMessage);
}

static VkInstance create_instance()
{
    const VkValidationFeatureDisableEXT costly[] = {
        VK_VALIDATION_FEATURE_DISABLE_THREAD_SAFETY_EXT,
        VK_VALIDATION_FEATURE_DISABLE_UNIQUE_HANDLES_EXT};
    const VkValidationFeaturesEXT lean = {
        VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT, nullptr, 0, nullptr, 2, costly};
    const bool is_lean = std::getenv("BENCHMARK_LEAN");
    const char *layer = std::getenv("BENCHMARK_LAYER");
    const char *extensions[] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME,
                                VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME};

    auto application = structure<VkApplicationInfo>(VK_STRUCTURE_TYPE_APPLICATION_INFO);
    application.apiVersion = VK_API_VERSION_1_1;
    const VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       is_lean ? &lean : nullptr,
                                       0,
                                       &application,
                                       layer ? 1U : 0U,
                                       &layer,
                                       is_lean ? 2U : 1U,
                                       extensions};
    VkInstance instance = VK_NULL_HANDLE;
    check(vkCreateInstance(&info, nullptr, &instance));
    return instance;
}

static uint32_t queue_count(Session::Driver driver)
{
    return driver == Session::lavapipe ? 1 : 16;
}

static std::vector<const char *> device_extensions(VkPhysicalDevice physical)
{
    uint32_t count = 0;
    check(vkEnumerateDeviceExtensionProperties(physical, nullptr, &count, nullptr));
    std::vector<VkExtensionProperties> available(count);
    check(vkEnumerateDeviceExtensionProperties(physical, nullptr, &count, available.data()));
    std::vector<const char *> names = {VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME};
    for (const char *wanted :
         {VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME, VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME}) {
        for (const VkExtensionProperties &extension : available) {
            if (std::string_view(extension.extensionName) == wanted)
                names.push_back(wanted);
        }
    }
    return names;
}

static VkDevice create_device(VkInstance instance, Session::Driver driver)
{
    VkPhysicalDevice physical[2] = {};
    uint32_t count = 2;
    check(vkEnumeratePhysicalDevices(instance, &count, physical));

    const float priorities[16] = {};
    const VkDeviceQueueCreateInfo family = {
        VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, queue_count(driver), priorities};
    const std::vector<const char *> extensions = device_extensions(physical[0]);
    const VkPhysicalDeviceTimelineSemaphoreFeatures timelines = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
    auto info = structure<VkDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO);
    info.pNext = &timelines;
    info.queueCreateInfoCount = 1;
    info.pQueueCreateInfos = &family;
    info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
    info.ppEnabledExtensionNames = extensions.data();
    VkDevice device = VK_NULL_HANDLE;
    check(vkCreateDevice(physical[0], &info, nullptr, &device));
    return device;
}

Session::Session(Driver driver)
    : instance(create_instance()), device(create_device(instance, driver))
{
    auto info = structure<VkDebugUtilsMessengerCreateInfoEXT>(
        VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT);
    info.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
    info.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
    info.pfnUserCallback = on_error;
    check(INSTANCE_CALL(vkCreateDebugUtilsMessengerEXT)(instance, &info, nullptr, &messenger));
    for (uint32_t i = 0; i < queue_count(driver); i++)
        vkGetDeviceQueue(device, 0, i, &queues[i]);
}

Session::~Session()
{
    check(vkDeviceWaitIdle(device));
    for (VkFence each : owned)
        vkDestroyFence(device, each, nullptr);
    for (VkSemaphore each : owned_semaphores)
        vkDestroySemaphore(device, each, nullptr);
    vkDestroyDevice(device, nullptr);
    INSTANCE_CALL(vkDestroyDebugUtilsMessengerEXT)(instance, messenger, nullptr);
    vkDestroyInstance(instance, nullptr);
}

VkFence Session::fence(VkExternalFenceHandleTypeFlags export_types, VkFenceCreateFlags flags)
{
    const VkExportFenceCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr,
                                             export_types};
    const VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO,
                                    export_types ? &exports : nullptr, flags};
    check(vkCreateFence(device, &info, nullptr, &owned.emplace_back()));
    return owned.back();
}

VkSemaphore Session::semaphore(VkSemaphoreType type,
                               VkExternalSemaphoreHandleTypeFlags export_types)
{
    const VkExportSemaphoreCreateInfo exports = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                 nullptr, export_types};
    const VkSemaphoreTypeCreateInfo kind = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                            export_types ? &exports : nullptr, type, 0};
    const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind, 0};
    check(vkCreateSemaphore(device, &info, nullptr, &owned_semaphores.emplace_back()));
    return owned_semaphores.back();
}

std::vector<VkFence> Session::used_fences(size_t count)
{
    constexpr size_t batch = 100;
    std::vector<VkFence> made;
    made.reserve(count);
    while (made.size() < count) {
        const size_t first = made.size();
        while (made.size() < std::min(count, first + batch))
            submit(made.emplace_back(fence()));
        wait_and_reset(&made[first], static_cast<uint32_t>(made.size() - first));
    }
    return made;
}

int Session::export_fd(VkFence fence, VkExternalFenceHandleTypeFlagBits type) const
{
    const VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence,
                                      type};
    int fd = -1;
    check(vkGetFenceFdKHR(device, &info, &fd));
    return fd;
}

void Session::import_fd(VkFence fence, VkExternalFenceHandleTypeFlagBits type, int fd) const
{
    const VkImportFenceFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR,
                                         nullptr,
                                         fence,
                                         VK_FENCE_IMPORT_TEMPORARY_BIT,
                                         type,
                                         fd};
    check(vkImportFenceFdKHR(device, &info));
}

size_t large_count(size_t count)
{
    return std::getenv("BENCHMARK_QUICK") ? count / 100 : count;
}

/* smaps_rollup walks the page tables, whereas the figures in statm are approximate. */
static double memory_figure(const std::string &label)
{
    std::ifstream file("/proc/self/smaps_rollup");
    double kilobytes = 0;
    for (std::string word; file >> word;) {
        if (word == label && file >> kilobytes)
            return kilobytes * 1024;
    }
    give_up("Cannot read /proc/self/smaps_rollup");
}

double resident_bytes()
{
    return memory_figure("Rss:");
}

double private_bytes()
{
    return memory_figure("Anonymous:");
}

benchmark::internal::Benchmark *timed(const char *name, void (*function)(benchmark::State &))
{
    auto *made = benchmark::RegisterBenchmark(name, function)->UseRealTime();
    const char *iterations = std::getenv("BENCHMARK_ITERATIONS");
    return iterations ? made->Iterations(std::stol(iterations)) : made;
}

int main(int argc, char **argv)
{
    std::thread([] {}).join(); /* glibc's locks are cheaper until a thread has run */
    benchmark::Initialize(&argc, argv);
    return benchmark::RunSpecifiedBenchmarks() > 0 ? 0 : 1;
}
