/* An instance and its first physical device. Most tests get one as part of a Gpu. */
#pragma once

#include "harness/functions.hpp"
#include "harness/options.hpp"

namespace harness
{

class Instance
{
public:
    explicit Instance(const Options &options = Options());
    ~Instance();
    Instance(const Instance &) = delete;
    Instance &operator=(const Instance &) = delete;

    VkInstance handle = VK_NULL_HANDLE;
    VkPhysicalDevice physical_device = VK_NULL_HANDLE;
    Functions vk; /* the instance-level ones */

private:
    void create(const Options &options);

    VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
};

/* One more messenger, until the end of the scope. */
class Messenger
{
public:
    Messenger(const Instance &instance, const VkDebugUtilsMessengerCreateInfoEXT &info);
    ~Messenger();
    Messenger(const Messenger &) = delete;
    Messenger &operator=(const Messenger &) = delete;

private:
    const Instance &instance_;
    VkDebugUtilsMessengerEXT handle_ = VK_NULL_HANDLE;
};

/* Passes information on to EXPECT_VUID, as an instance's own messenger does not. */
class Notices : Messenger
{
public:
    explicit Notices(const Instance &instance);
};

/* How many reports the instances' messengers got on this thread, and how many calls they had the
 * layer skip. */
struct ReportCounts {
    unsigned reports = 0, skips = 0;
};
ReportCounts report_counts();

/* Takes vkEnumerateInstanceExtensionProperties, or its device twin and a physical device. */
template <typename List, typename... Device>
std::vector<VkExtensionProperties> list_extensions(List list, Device... device)
{
    uint32_t count = 0;
    require(list(device..., nullptr, &count, nullptr), "counting extensions");
    std::vector<VkExtensionProperties> available(count);
    require(list(device..., nullptr, &count, available.data()), "listing extensions");
    return available;
}

/* Adds to `names` each of `wanted` that is `available` and not there yet. */
void add_available_extensions(std::vector<const char *> &names,
                              std::initializer_list<const char *> wanted,
                              const std::vector<VkExtensionProperties> &available);

} // namespace harness
