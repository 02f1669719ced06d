/* Two ways to see what settings did: through the loader and both layers, and, for the exact values
 * that no Vulkan call shows, from the parser itself. */
#pragma once

#include "harness/harness.hpp"
#include "settings/layer_settings_ext.h"

extern "C" {
#include "settings/settings.h"
}

namespace settings_test
{

using namespace harness;
using Warnings = std::vector<std::string>;

/* Until the end of the scope, the settings file is one with these bytes. */
struct SettingsFile {
    explicit SettingsFile(const std::string &bytes) { write_file(path, bytes); }

    TemporaryFolder folder;
    std::string path = folder / "my settings.txt";
    ScopedVariable variable{"VK_LAYER_SETTINGS_PATH", path};
};

/* What an application sees of an instance's settings. */
struct Seen {
    explicit Seen(const Options &options = Options())
    {
        Capture capture;
        const Instance instance(options);
        auto ids = structure<VkPhysicalDeviceIDProperties>(
            VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES);
        auto properties =
            structure<VkPhysicalDeviceProperties2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2);
        properties.pNext = &ids;
        instance.vk.GetPhysicalDeviceProperties2(instance.physical_device, &properties);
        uuid_end = ids.deviceUUID[VK_UUID_SIZE - 1];
        for (const Report &report : capture.take()) {
            EXPECT_EQ(report.id, "WARNING-Fencewatch-settings");
            note_triggered_rule(report.id);
            warnings.push_back(report.message);
        }
    }

    /* Fails the test unless there is exactly one. */
    std::string warning() const
    {
        EXPECT_EQ(warnings.size(), 1U) << testing::PrintToString(warnings);
        return warnings.empty() ? "" : warnings.front();
    }

    int uuid_end; /* the last byte of the emulation layer's device_uuid */
    Warnings warnings;
};

/* A value for device_uuid that ends in this digit, and a line that sets it. */
inline std::string uuid(int digit)
{
    return std::string(31, '0') + std::to_string(digit);
}
inline std::string uuid_line(int digit)
{
    return "fencewatch_emulation.device_uuid = " + uuid(digit) + "\n";
}

/* Both layers' settings, as the parser gives them. */
struct Parsed : ValidationSettings, EmulationSettings {
    explicit Parsed(const void *next = nullptr)
    {
        auto info = structure<VkInstanceCreateInfo>(VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO);
        info.pNext = next;
        const auto collect = [](void *list, const char *text) {
            static_cast<Warnings *>(list)->emplace_back(text);
        };
        validation_settings_load(this, &info, collect, &warnings);
        emulation_settings_load(this, &info, collect, &warnings);
    }
    ~Parsed()
    {
        validation_settings_free(this);
        emulation_settings_free(this);
    }
    Parsed(const Parsed &) = delete;
    Parsed &operator=(const Parsed &) = delete;

    std::string log() const { return log_filename ? log_filename : "(unset)"; }
    std::vector<uint32_t> ids() const
    {
        return {message_id_filter.ids, message_id_filter.ids + message_id_filter.count};
    }

    Warnings warnings;
};

/* A VkLayerSettingsCreateInfoEXT with one setting of the validation layer. */
struct OneSetting : VkLayerSettingsCreateInfoEXT {
    OneSetting(const char *key, VkLayerSettingTypeEXT type, uint32_t count, const void *values)
        : VkLayerSettingsCreateInfoEXT{VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT, nullptr, 1,
                                       &setting},
          setting{validation, key, type, count, values}
    {
    }

    VkLayerSettingEXT setting;
};

} // namespace settings_test
