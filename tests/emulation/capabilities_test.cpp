/* What the layer advertises, and the settings that change it. */
#include "support.hpp"

#include <cstring>

using namespace emulation_test;

namespace
{

const char *const extension =
    fd_or_win32("VK_KHR_external_fence_fd", "VK_KHR_external_fence_win32");
const char *const export_function = fd_or_win32("vkGetFenceFdKHR", "vkGetFenceWin32HandleKHR");
const char *const reference_keyword = fd_or_win32("opaque_fd", "opaque_win32");
const char *const some_uuid = "00112233-4455-6677-8899-aabbccddeeff";

std::vector<std::string> extensions(const Instance &instance, const char *layer = nullptr)
{
    const auto list = instance.vk.EnumerateDeviceExtensionProperties;
    uint32_t count = 0;
    EXPECT_EQ(list(instance.physical_device, layer, &count, nullptr), VK_SUCCESS);
    std::vector<VkExtensionProperties> found(++count);
    EXPECT_EQ(list(instance.physical_device, layer, &count, found.data()), VK_SUCCESS);
    std::vector<std::string> names(count);
    for (uint32_t i = 0; i < count; i++)
        names[i] = found[i].extensionName;
    return names;
}

auto times_listed(const std::vector<std::string> &names)
{
    return std::count(names.begin(), names.end(), extension);
}

VkExternalFenceProperties properties(const Instance &instance, VkFlags type)
{
    const VkPhysicalDeviceExternalFenceInfo info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr,
        static_cast<HandleType>(type)};
    VkExternalFenceProperties answer = {VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES, nullptr, 99,
                                        99, 99};
    instance.vk.GetPhysicalDeviceExternalFencePropertiesKHR(instance.physical_device, &info,
                                                            &answer);
    EXPECT_EQ(answer.sType, VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES);
    return answer;
}

bool can_export(Gpu &gpu, VkFence fence)
{
    const MayFail may_fail;
    return gpu.export_reference(fence).get() != no_handle;
}

void expect_a_payload_to_be_shared(const Options &options)
{
    Gpu gpu(options);
    const SharedPair pair(gpu);
    gpu.submit(pair.exporter);
    EXPECT_EQ(gpu.wait(pair.importer), VK_SUCCESS);
    gpu.queue_idle();
}

} // namespace

TEST(Extensions, ThoseThatTheDriverLacksAreAdded)
{
    std::vector<std::string> expected = extensions(Instance(emulation_only().with_layers({})));
    std::vector<std::string> own = {
        VK_KHR_EXTERNAL_FENCE_EXTENSION_NAME, extension, "VK_KHR_external_semaphore",
        fd_or_win32("VK_KHR_external_semaphore_fd", "VK_KHR_external_semaphore_win32")};
    for (const std::string &name : own) {
        if (std::count(expected.begin(), expected.end(), name) == 0)
            expected.push_back(name);
    }
    const Instance instance(emulation_only());
    EXPECT_EQ(extensions(instance), expected);
    EXPECT_EQ(extensions(instance, emulation), own);
    uint32_t count = 0;
    instance.vk.EnumerateDeviceExtensionProperties(instance.physical_device, "VK_LAYER_OTHER",
                                                   &count, nullptr);
    EXPECT_EQ(count, 0U);
}

TEST(Extensions, ShortArrayIsIncomplete)
{
    const Instance instance(emulation_only());
    std::vector<VkExtensionProperties> found(extensions(instance).size());
    auto count = static_cast<uint32_t>(found.size() - 1);
    EXPECT_EQ(instance.vk.EnumerateDeviceExtensionProperties(instance.physical_device, nullptr,
                                                             &count, found.data()),
              VK_INCOMPLETE);
    EXPECT_EQ(count, found.size() - 1);
    EXPECT_STREQ(found.back().extensionName, "");
}

TEST(Extensions, DriversOwnIsReplaced)
{
    Gpu gpu(on_scripted_driver());
    EXPECT_EQ(times_listed(extensions(*gpu.instance)), 1);
    EXPECT_TRUE(can_export(gpu, gpu.fence(reference_type)));
    EXPECT_EQ(scripted::driver().calls(export_function), 0U);
}

TEST(Extensions, FunctionsComeOnlyWithTheExtension)
{
    const Gpu gpu(emulation_only().without_usual_extensions());
    EXPECT_EQ(gpu.vk.GetDeviceProcAddr(gpu.device, export_function), nullptr);
}

TEST(Extensions, DriversFailureToCreateADeviceIsPassedUp)
{
    const auto instance = std::make_shared<Instance>(on_scripted_driver());
    scripted::driver().fail("vkCreateDevice", VK_ERROR_TOO_MANY_OBJECTS);
    EXPECT_THROW(Gpu{instance}, std::runtime_error);
}

TEST(Versions, Vulkan10WithTheKhrExtensions)
{
    expect_a_payload_to_be_shared(checked().with_api_version(VK_API_VERSION_1_0));
}

TEST(Versions, Vulkan11AndOnlyTheOneExtension)
{
    expect_a_payload_to_be_shared(
        checked().without_usual_extensions().with_device_extension(extension));
}

#ifndef _WIN32
TEST(Versions, UnderTheKhronosLayer)
{
    expect_a_payload_to_be_shared(emulation_only().with_layers({khronos, emulation}));
}
#endif

TEST(Properties, ByDefaultThePlatformsTypesDoEverything)
{
    const Instance instance(emulation_only());
    for (const HandleType type : {reference_type, second_type}) {
        const auto answer = properties(instance, type);
        EXPECT_EQ(answer.compatibleHandleTypes, both_types);
        EXPECT_EQ(answer.exportFromImportedHandleTypes, both_types);
        EXPECT_EQ(answer.externalFenceFeatures, VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT |
                                                    VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT);
    }
    for (const VkFlags type : {0U, both_types, VkFlags(fd_or_win32(opaque_win32, opaque_fd))})
        EXPECT_EQ(properties(instance, type).externalFenceFeatures, 0U);
}

TEST(Settings, HandleTypes)
{
    Gpu able(emulation_only());
    Gpu gpu(emulation_only().with_emulation_setting("handle_types", "sync_fd,opaque_win32_kmt"));
    EXPECT_EQ(properties(*gpu.instance, reference_type).externalFenceFeatures, 0U);
    EXPECT_EQ(properties(*gpu.instance, second_type).compatibleHandleTypes, second_type);
    EXPECT_FALSE(can_export(gpu, gpu.fence(both_types)));
    const Handle handle = able.export_reference(able.fence(reference_type));
    EXPECT_RESULT(invalid_handle, gpu.import_reference(gpu.fence(), handle));
}

TEST(Settings, CompatibleTypes)
{
    const Instance instance(
        emulation_only().with_emulation_setting("compatible_handle_types", reference_keyword));
    EXPECT_EQ(properties(instance, reference_type).compatibleHandleTypes, reference_type);
    EXPECT_EQ(properties(instance, second_type).compatibleHandleTypes, second_type);
}

TEST(Settings, ExportFromImportedTypes)
{
    Gpu gpu(emulation_only().with_emulation_setting("export_from_imported_handle_types", "none"));
    EXPECT_EQ(properties(*gpu.instance, reference_type).exportFromImportedHandleTypes, 0U);
    EXPECT_FALSE(can_export(gpu, SharedPair(gpu).importer));
}

TEST(Settings, UuidsAreReportedInBothStructures)
{
    const Instance instance(emulation_only()
                                .with_api_version(VK_API_VERSION_1_2)
                                .with_emulation_setting("device_uuid", some_uuid)
                                .with_emulation_setting("driver_uuid", std::string(32, '7')));
    for (auto query :
         {instance.vk.GetPhysicalDeviceProperties2, instance.vk.GetPhysicalDeviceProperties2KHR}) {
        auto core = structure<VkPhysicalDeviceVulkan11Properties>(
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES);
        auto id = structure<VkPhysicalDeviceIDProperties>(
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES);
        id.pNext = &core;
        VkPhysicalDeviceProperties2 all = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &id, {}};
        query(instance.physical_device, &all);
        EXPECT_EQ(id.deviceUUID[15], 0xff);
        EXPECT_EQ(id.driverUUID[0], 0x77);
        EXPECT_EQ(std::memcmp(core.deviceUUID, id.deviceUUID, VK_UUID_SIZE), 0);
        EXPECT_EQ(std::memcmp(core.driverUUID, id.driverUUID, VK_UUID_SIZE), 0);
    }
}

TEST(Settings, ImportNeedsBothUuidsToMatch)
{
    Gpu exporter(emulation_only());
    const Handle handle = exporter.export_reference(exporter.signaled_fence(reference_type));
    for (const char *key : {"device_uuid", "driver_uuid"}) {
        Gpu gpu(emulation_only().with_emulation_setting(key, some_uuid));
        VkFence fence = gpu.fence();
        EXPECT_RESULT(invalid_handle, gpu.import_reference(fence, handle));
        EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
    }
}

TEST(Settings, WithoutThemTheDriversUuidsCount)
{
    Gpu exporter(on_scripted_driver());
    const Handle handle = exporter.export_reference(exporter.fence(reference_type));
    scripted::driver().set_uuids(0, scripted::driver().uuids(1));
    Gpu gpu(exporter.instance);
    EXPECT_RESULT(invalid_handle, gpu.import_reference(gpu.fence(), handle));
}

TEST(Settings, WarningGoesToStandardError)
{
    const StderrCapture errors;
    const Instance instance(emulation_only().with_emulation_setting("handle_types", "teapot"));
    EXPECT_CONTAINS(errors.text(), "teapot");
    EXPECT_EQ(properties(instance, reference_type).compatibleHandleTypes, both_types);
}

TEST(ExportTypes, FollowThePayload)
{
    Gpu gpu(emulation_only());
    EXPECT_FALSE(can_export(gpu, gpu.fence()));
    EXPECT_FALSE(can_export(gpu, gpu.fence(second_type)));
    EXPECT_FALSE(can_export(gpu, gpu.fence(0x7ffffff0)));
    EXPECT_TRUE(can_export(gpu, SharedPair(gpu).importer));
}
