/* "fencewatch register" and "unregister", and what a run says of the registry. Like every process
 * under Wine, the tests must be elevated. */
#include "harness/text.hpp"
#include "installed_win32.hpp"

#include <windows.h>

#include <filesystem>
#include <map>

using namespace harness;
namespace fs = std::filesystem;

namespace
{

using Values = std::map<std::wstring, DWORD>;

/* One of the loader's lists of layers, which is emptied for the test and then restored. */
class LayerList
{
public:
    LayerList(HKEY hive, REGSAM view)
    {
        if (RegCreateKeyExW(hive, LR"(SOFTWARE\Khronos\Vulkan\ExplicitLayers)", 0, nullptr, 0,
                            KEY_READ | KEY_SET_VALUE | view, nullptr, &key_, nullptr) != 0)
            throw std::runtime_error("cannot open the list of layers: is the test elevated?");
        before_ = values();
        assign({});
    }
    ~LayerList()
    {
        assign(before_);
        RegCloseKey(key_);
    }
    LayerList(const LayerList &) = delete;
    LayerList &operator=(const LayerList &) = delete;

    Values values() const
    {
        Values all;
        wchar_t name[1024];
        DWORD value = 0;
        for (DWORD i = 0, length = ARRAYSIZE(name), size = sizeof value;
             RegEnumValueW(key_, i, name, &length, nullptr, nullptr,
                           reinterpret_cast<BYTE *>(&value), &size) == 0;
             i++, length = ARRAYSIZE(name))
            all[name] = value;
        return all;
    }

    void assign(const Values &wanted) const
    {
        for (const auto &value : values())
            RegDeleteValueW(key_, value.first.c_str());
        for (const auto &[name, value] : wanted)
            RegSetValueExW(key_, name.c_str(), 0, REG_DWORD, reinterpret_cast<const BYTE *>(&value),
                           sizeof value);
    }

private:
    HKEY key_ = nullptr;
    Values before_;
};

class Registration : public Launcher
{
protected:
    /* A path of ASCII letters is registered as it is. */
    Registration()
    {
        fs::copy(fs::u8path(bin).parent_path(), "plain", fs::copy_options::recursive);
    }

    static std::string plain(uint32_t code, const std::string &arguments)
    {
        return Process(R"(plain\bin\fencewatch )" + arguments).finish(code);
    }

    static fs::path manifest(const std::string &name)
    {
        return (fs::absolute("plain/bin") / DATA_FROM_BIN / "vulkan/explicit_layer.d" /
                ("VkLayer_fencewatch_" + name + ".json"))
            .lexically_normal();
    }

    static Values own(const std::string &suffix = "")
    {
        return {{manifest("validation" + suffix), 0}, {manifest("emulation" + suffix), 0}};
    }

    static constexpr bool is_64bit = sizeof(void *) == 8;
    LayerList machine{HKEY_LOCAL_MACHINE, 0}, user{HKEY_CURRENT_USER, 0};
    LayerList other_width{HKEY_LOCAL_MACHINE, is_64bit ? KEY_WOW64_32KEY : KEY_WOW64_64KEY};
};

const Values strangers = {{LR"(C:\sdk\VkLayer_khronos_validation.json)", 0},
                          {LR"(C:\fencewatch\VkLayer_other.json)", 1}};
const std::wstring rival = LR"(C:\old\vklayer_FENCEWATCH_validation.json)";

Values both(Values first, const Values &second)
{
    first.insert(second.begin(), second.end());
    return first;
}

} // namespace

TEST_F(Registration, CanBeRepeatedAndLeavesOtherLayersAlone)
{
    machine.assign(strangers);
    for (int i = 0; i < 2; i++) {
        EXPECT_EQ(count_of(plain(0, "register"), "registered under HKLM"), 2U);
        EXPECT_EQ(machine.values(), both(strangers, own()));
    }
    EXPECT_EQ(count_of(plain(0, "unregister"), "removed from HKLM"), 2U);
    EXPECT_CONTAINS(plain(0, "unregister"), "was not registered");
    EXPECT_EQ(machine.values(), strangers);
    EXPECT_EQ(both(user.values(), other_width.values()), Values());
}

TEST_F(Registration, IsWhatARunThatNeverLoadedTheLayerAsksFor)
{
    const std::string output = plain(112, "subject");
    EXPECT_CONTAINS(output, fs::absolute(R"(plain\bin\fencewatch.exe)").u8string() + " register\n");
    EXPECT_CONTAINS(output, R"(Vulkan\Drivers)");

    plain(0, "register");
    const std::string registered = plain(112, "subject");
    EXPECT_LACKS(registered, " register\n");
    EXPECT_CONTAINS(registered, R"(Vulkan\Drivers)");
    EXPECT_EQ(plain(0, "subject load"),
              "fencewatch: passed: 0 errors and 0 warnings in 1 process\n");
}

TEST_F(Registration, OfAnotherInstallationIsNoticedAndReplaced)
{
    machine.assign({{rival, 0}});
    EXPECT_CONTAINS(plain(112, "subject"), "another installation:\n      C:\\old\\");
    EXPECT_CONTAINS(plain(0, "subject load"), "may not have had this launcher's layer");

    EXPECT_CONTAINS(plain(0, "register"), "removed from HKLM: C:\\old\\");
    EXPECT_EQ(machine.values(), own());
}

TEST_F(Registration, OfAnotherInstallationIsUndoneOnlyOnceThatIsGone)
{
    plain(0, "register");
    exits(0, "unregister");
    EXPECT_EQ(machine.values(), own());
    fs::rename("plain/share", "moved");
    exits(0, "unregister");
    EXPECT_EQ(machine.values(), Values());
}

TEST_F(Registration, OfAnInstallationForTheOtherWidthIsNoRival)
{
    other_width.assign({{rival, 0}});
    plain(0, "register");
    EXPECT_EQ(other_width.values(), Values({{rival, 0}}));
    EXPECT_LACKS(plain(0, "subject load"), "registry");
}

TEST_F(Registration, ThatIsDisabledDoesNotCount)
{
    machine.assign(both({{rival, 1}, {manifest("emulation"), 1}}, own()));
    const std::string output = plain(0, "subject load");
    EXPECT_CONTAINS(output, "lacks:\n      " + manifest("emulation").u8string());
    EXPECT_LACKS(output, "C:\\old");
    plain(0, "register");
    EXPECT_EQ(machine.values(), both({{rival, 1}}, own()));
}

TEST_F(Registration, ThatWasMadeByHandIsRecognized)
{
    const std::wstring folder = fs::absolute(R"(PLAIN\bin\..\share\vulkan\explicit_layer.d\)");
    machine.assign({{folder + L"VkLayer_fencewatch_validation.json", 0},
                    {folder + L"VkLayer_fencewatch_emulation.json", 0}});
    EXPECT_LACKS(plain(0, "subject load"), "registry");
    plain(0, "unregister");
    EXPECT_EQ(machine.values(), Values());
}

TEST_F(Registration, ForTheUserDoesNotServeAnElevatedRun)
{
    EXPECT_CONTAINS(plain(0, "register --user"), "elevated programs do not look there");
    EXPECT_EQ(user.values(), own());
    EXPECT_EQ(machine.values(), Values());
    EXPECT_CONTAINS(plain(112, "subject"), " register\n");

    plain(0, "register");
    plain(0, "unregister --user");
    EXPECT_EQ(user.values(), Values());
    EXPECT_EQ(machine.values(), own());
}

#ifdef _WIN64
TEST_F(Registration, Puts32BitLayersWhere32BitProgramsLook)
{
    plain(0, "register");
    for (const std::string layer : {"validation", "emulation"})
        fs::copy_file(manifest(layer), manifest(layer + "_32"));
    EXPECT_CONTAINS(plain(0, "subject load"),
                    "lacks:\n      " + manifest("validation_32").u8string());

    plain(0, "register");
    EXPECT_EQ(machine.values(), own());
    EXPECT_EQ(other_width.values(), own("_32"));
    plain(0, "unregister");
    EXPECT_EQ(both(machine.values(), other_width.values()), Values());
}
#endif

/* The loader reads the names in its program's code page. */
TEST_F(Registration, OfAPathWithOtherLettersUsesItsShortName)
{
    exits(0, "register");
    ASSERT_EQ(machine.values().size(), 2U);
    for (const auto &[name, value] : machine.values()) {
        EXPECT_EQ(fs::path(name).u8string().size(), name.size());
        EXPECT_TRUE(fs::exists(name));
    }
    EXPECT_LACKS(exits(0, "subject load"), "registry");
    exits(0, "unregister");
    EXPECT_EQ(machine.values(), Values());
}

TEST_F(Registration, RefusesMistakesAndADamagedInstallation)
{
    EXPECT_CONTAINS(plain(2, "register --all"), "takes only --user");
    EXPECT_CONTAINS(plain(127, "-- register"), "cannot run register");
    fs::remove("plain/bin/VkLayer_fencewatch_emulation.dll");
    EXPECT_CONTAINS(plain(125, "register"), "installation is damaged");
    EXPECT_EQ(machine.values(), Values());
}
