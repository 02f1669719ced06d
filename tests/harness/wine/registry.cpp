#include "harness/wine/registry.hpp"

#include "harness/system.hpp"

#include <windows.h>

#include <filesystem>
#include <map>
#include <vector>

namespace harness::wine
{

/* The loader takes the manifests whose value is 0. */
static void enable_only(const std::string &list, const std::vector<std::string> &manifests)
{
    const std::string path = R"(SOFTWARE\Khronos\Vulkan\)" + list;
    HKEY key = nullptr;
    if (RegCreateKeyA(HKEY_LOCAL_MACHINE, path.c_str(), &key) != ERROR_SUCCESS)
        throw std::runtime_error("cannot create the registry key " + path);

    std::map<std::wstring, DWORD> values;
    wchar_t listed[MAX_PATH];
    for (DWORD i = 0, size = MAX_PATH;
         RegEnumValueW(key, i, listed, &size, nullptr, nullptr, nullptr, nullptr) == ERROR_SUCCESS;
         i++, size = MAX_PATH)
        values[listed] = 1;
    for (const std::string &manifest : manifests)
        values[std::filesystem::absolute(std::filesystem::u8path(manifest))] = 0;
    for (const auto &[name, value] : values)
        RegSetValueExW(key, name.c_str(), 0, REG_DWORD, reinterpret_cast<const BYTE *>(&value),
                       sizeof value);
    RegCloseKey(key);
}

void register_manifests(const std::string &driver)
{
    enable_only("Drivers", {driver.empty() ? R"(C:\windows\system32\winevulkan.json)" : driver});
    enable_only("ExplicitLayers", {manifest_folder() + "/VkLayer_fencewatch_validation.json",
                                   manifest_folder() + "/VkLayer_fencewatch_emulation.json"});
}

} // namespace harness::wine
