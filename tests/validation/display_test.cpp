/* Which physical device a display belongs to. */
#include "support.hpp"

#include "harness/loader.hpp"

using namespace harness;

namespace
{

constexpr const char *common_parent = "VUID-vkRegisterDisplayEventEXT-commonparent";

/* A loader may be built without Xlib. It then takes the command for one that it does not know. */
bool loader_knows_xlib()
{
    const auto list = reinterpret_cast<PFN_vkEnumerateInstanceExtensionProperties>(
        open_loader(scripted_driver())(nullptr, "vkEnumerateInstanceExtensionProperties"));
    std::vector<const char *> found;
    add_available_extensions(found, {"VK_EXT_acquire_xlib_display"}, list_extensions(list));
    return !found.empty();
}

Options with_displays()
{
    Options options = scripted_options();
    options.with_instance_extension("VK_KHR_display")
        .with_instance_extension("VK_KHR_get_display_properties2")
        .with_instance_extension("VK_EXT_direct_mode_display")
        .with_instance_extension("VK_EXT_acquire_drm_display");
    if (loader_knows_xlib())
        options.with_instance_extension("VK_EXT_acquire_xlib_display");
    return options;
}

struct TwoGpus : ScriptedGpu {
    TwoGpus() : ScriptedGpu(with_displays())
    {
        VkPhysicalDevice all[scripted::physical_device_count];
        uint32_t count = scripted::physical_device_count;
        require(vk.EnumeratePhysicalDevices(instance->handle, &count, all),
                "vkEnumeratePhysicalDevices");
        other = all[1];
    }

    template <class Function> Function command(const char *name) const
    {
        return reinterpret_cast<Function>(vk.GetInstanceProcAddr(instance->handle, name));
    }

    /* Asks for the count, and then for only one element, which is incomplete. */
    template <class Item, class... Arguments>
    Item first(const char *name, Item item, VkPhysicalDevice from, Arguments... arguments) const
    {
        const auto list =
            command<VkResult(VKAPI_PTR *)(VkPhysicalDevice, Arguments..., uint32_t *, Item *)>(
                name);
        uint32_t count = 0;
        EXPECT_EQ(list(from, arguments..., &count, nullptr), VK_SUCCESS);
        count = 1;
        EXPECT_EQ(list(from, arguments..., &count, &item), VK_INCOMPLETE);
        return item;
    }

    template <class... Arguments>
    VkDisplayKHR get(const char *name, VkPhysicalDevice from, Arguments... arguments) const
    {
        VkDisplayKHR display = VK_NULL_HANDLE;
        require(command<VkResult(VKAPI_PTR *)(VkPhysicalDevice, Arguments..., VkDisplayKHR *)>(
                    name)(from, arguments..., &display),
                name);
        return display;
    }

    VkDisplayKHR connector(VkPhysicalDevice from, uint32_t number) const
    {
        return get("vkGetDrmDisplayEXT", from, int32_t{-1}, number);
    }

    void register_on(VkDevice on, VkDisplayKHR display) const
    {
        VkFence made = VK_NULL_HANDLE;
        if (vk.RegisterDisplayEventEXT(on, display, &vblank, nullptr, &made) == VK_SUCCESS)
            vk.DestroyFence(on, made, nullptr);
    }

    VkPhysicalDevice own = instance->physical_device, other = VK_NULL_HANDLE;
};

using Source = VkDisplayKHR (*)(const TwoGpus &, VkPhysicalDevice);

void expect_followed(Source source)
{
    const TwoGpus gpus;
    VkDisplayKHR own = source(gpus, gpus.own);
    VkDisplayKHR other = source(gpus, gpus.other);
    EXPECT_NO_VUID(gpus.register_on(gpus.device, own));
    const Report report =
        EXPECT_VUID_UNBLOCKED(common_parent, gpus.register_on(gpus.device, other));
    EXPECT_CONTAINS(report.message, "came from VkPhysicalDevice 0x");
    EXPECT_EQ(gpus.driver.calls("vkRegisterDisplayEventEXT"), 1U);
}

TEST(Display, FromTheListOfDisplays)
{
    expect_followed([](const TwoGpus &gpus, VkPhysicalDevice from) {
        return gpus.first("vkGetPhysicalDeviceDisplayPropertiesKHR", VkDisplayPropertiesKHR{}, from)
            .display;
    });
    expect_followed([](const TwoGpus &gpus, VkPhysicalDevice from) {
        const auto empty =
            structure<VkDisplayProperties2KHR>(VK_STRUCTURE_TYPE_DISPLAY_PROPERTIES_2_KHR);
        return gpus.first("vkGetPhysicalDeviceDisplayProperties2KHR", empty, from)
            .displayProperties.display;
    });
}

TEST(Display, FromAPlane)
{
    expect_followed([](const TwoGpus &gpus, VkPhysicalDevice from) {
        return gpus
            .first("vkGetPhysicalDeviceDisplayPlanePropertiesKHR", VkDisplayPlanePropertiesKHR{},
                   from)
            .currentDisplay;
    });
    expect_followed([](const TwoGpus &gpus, VkPhysicalDevice from) {
        const auto empty = structure<VkDisplayPlaneProperties2KHR>(
            VK_STRUCTURE_TYPE_DISPLAY_PLANE_PROPERTIES_2_KHR);
        return gpus.first("vkGetPhysicalDeviceDisplayPlaneProperties2KHR", empty, from)
            .displayPlaneProperties.currentDisplay;
    });
    expect_followed([](const TwoGpus &gpus, VkPhysicalDevice from) {
        return gpus.first("vkGetDisplayPlaneSupportedDisplaysKHR", VkDisplayKHR{}, from,
                          uint32_t{0});
    });
}

TEST(Display, FromADrmConnector)
{
    expect_followed(
        [](const TwoGpus &gpus, VkPhysicalDevice from) { return gpus.connector(from, 0); });
}

#ifdef _WIN32
TEST(Display, FromWinrt)
{
    expect_followed([](const TwoGpus &gpus, VkPhysicalDevice from) {
        return gpus.get("vkGetWinrtDisplayNV", from, uint32_t{0});
    });
}
#else
TEST(Display, FromARandrOutput)
{
    const Source source = [](const TwoGpus &gpus, VkPhysicalDevice from) {
        return gpus.get("vkGetRandROutputDisplayEXT", from, static_cast<void *>(nullptr), 0UL);
    };
    if (loader_knows_xlib()) {
        expect_followed(source);
        return;
    }
    const auto is_offered = [](std::vector<const char *> layers) {
        const Gpu gpu(scripted_options(std::move(layers)).without_settings());
        return gpu.vk.GetInstanceProcAddr(gpu.instance->handle, "vkGetRandROutputDisplayEXT") !=
               nullptr;
    };
    EXPECT_EQ(is_offered({validation}), is_offered({}));
}
#endif

TEST(Display, ThatTwoDriversHaveOneValueForIsTheDevicesOwn)
{
    const TwoGpus gpus;
    VkDisplayKHR own = gpus.connector(gpus.own, 1);
    ASSERT_EQ(gpus.connector(gpus.other, 1), own);
    EXPECT_NO_VUID(gpus.register_on(gpus.device, own));
}

TEST(Display, ThatTheLayerHasNotSeenIsNotReported)
{
    const TwoGpus gpus;
    gpus.connector(gpus.other, 0);
    EXPECT_NO_VUID(gpus.register_on(gpus.device, ScriptedGpu::display()));
}

TEST(Display, OfAnotherInstanceIsLegalOnlyOnceThisOneHasGivenItOutToo)
{
    const TwoGpus first, second;
    VkDisplayKHR display = first.connector(first.own, 0);
    const Report report =
        EXPECT_VUID_UNBLOCKED(common_parent, second.register_on(second.device, display));
    EXPECT_CONTAINS(report.message, "came from VkInstance 0x");
    EXPECT_EQ(second.driver.calls("vkRegisterDisplayEventEXT"), 0U);
    ASSERT_EQ(second.connector(second.own, 0), display);
    EXPECT_NO_VUID(second.register_on(second.device, display));
}

TEST(Display, OfAnyMemberOfADeviceGroupIsLegal)
{
    Options options = scripted_options();
    const TwoGpus gpus;
    const VkPhysicalDevice members[] = {gpus.own, gpus.other};
    const VkDeviceGroupDeviceCreateInfo both = {VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO,
                                                nullptr, 2, members};
    options.device_next = &both;
    const Gpu group(gpus.instance, options);
    EXPECT_NO_VUID(gpus.register_on(group.device, gpus.connector(gpus.other, 0)));

    const TwoGpus outside;
    VkDisplayKHR foreign = outside.connector(outside.own, 0);
    EXPECT_VUID(common_parent, gpus.register_on(group.device, foreign));
}

} // namespace
