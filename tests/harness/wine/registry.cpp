#include "harness/wine/registry.hpp"

#include "harness/system.hpp"

#include <windows.h>

#include <filesystem>

namespace harness::wine
{

static HKEY create_key(HKEY parent, const std::string &name)
{
    HKEY key = nullptr;
    if (RegCreateKeyExA(parent, name.c_str(), 0, nullptr, REG_OPTION_VOLATILE, KEY_ALL_ACCESS,
                        nullptr, &key, nullptr) != ERROR_SUCCESS)
        throw std::runtime_error("cannot create the registry key " + name);
    return key;
}

static void add_manifest(HKEY root, const std::string &list, const std::string &manifest)
{
    const DWORD enabled = 0;
    HKEY key = create_key(root, R"(SOFTWARE\Khronos\Vulkan\)" + list);
    RegSetValueExW(key, std::filesystem::absolute(std::filesystem::u8path(manifest)).c_str(), 0,
                   REG_DWORD, reinterpret_cast<const BYTE *>(&enabled), sizeof enabled);
    RegCloseKey(key);
}

void register_manifests(const std::string &driver)
{
    static std::optional<std::string> registered;
    if (std::exchange(registered, driver) == driver)
        return;
    HKEY root = create_key(HKEY_CURRENT_USER, R"(Software\fencewatch-test-)" + unique_name());
    add_manifest(root, "Drivers",
                 driver.empty() ? R"(C:\windows\system32\winevulkan.json)" : driver);
    add_manifest(root, "ExplicitLayers", manifest_folder() + "/VkLayer_fencewatch_validation.json");
    add_manifest(root, "ExplicitLayers", manifest_folder() + "/VkLayer_fencewatch_emulation.json");
    RegOverridePredefKey(HKEY_LOCAL_MACHINE, root);
    RegCloseKey(root);
}

} // namespace harness::wine
