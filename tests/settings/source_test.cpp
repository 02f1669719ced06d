/* Where settings come from, and which source wins. */
#include "fixture.hpp"

#include <filesystem>

#ifdef _WIN32
#include <windows.h>
#else
#include <sys/stat.h>
#endif

using namespace settings_test;

namespace
{

const char *const uuid_variable = "VK_FENCEWATCH_EMULATION_DEVICE_UUID";

Options with_uuid(int digit)
{
    return Options().with_emulation_setting("device_uuid", uuid(digit));
}

Options with_chain(const void *next)
{
    Options options = Options().without_settings();
    options.instance_next = next;
    return options;
}

struct WorkingDirectoryFile {
    explicit WorkingDirectoryFile(const std::string &bytes) { write_file(path, bytes); }
    ~WorkingDirectoryFile() { std::filesystem::remove(path); }

    std::string path = "./vk_layer_settings.txt";
};

/* What Vulkan Configurator sets up while it runs. */
struct ConfiguratorFile {
    TemporaryFolder folder;
    std::string path = folder / "vulkan/settings.d/vk_layer_settings.txt";
#ifdef _WIN32
    /* The hives are redirected for this process alone, so that no other one sees the file. */
    explicit ConfiguratorFile(const std::string &bytes, DWORD disabled = 0)
    {
        write_file(path, bytes);
        RegCreateKeyA(HKEY_CURRENT_USER, name.c_str(), &hive);
        RegSetKeyValueW(hive, L"Software\\Khronos\\Vulkan\\Settings",
                        std::filesystem::u8path(path).c_str(), REG_DWORD, &disabled, 4);
        RegOverridePredefKey(HKEY_LOCAL_MACHINE, hive);
    }
    ~ConfiguratorFile()
    {
        RegOverridePredefKey(HKEY_LOCAL_MACHINE, nullptr);
        RegCloseKey(hive);
        RegDeleteTreeA(HKEY_CURRENT_USER, name.c_str());
    }

    std::string name = "Software\\" + unique_name();
    HKEY hive = nullptr;
#else
    explicit ConfiguratorFile(const std::string &bytes)
    {
        write_file(path, bytes);
    }

    ScopedVariable variable{"XDG_DATA_HOME", folder.path()};
#endif
};

} // namespace

TEST(Source, TheEnvironmentBeatsTheFileWhichBeatsTheExtension)
{
    EXPECT_EQ(Seen(with_uuid(1)).uuid_end, 1);
    SettingsFile file(uuid_line(2));
    EXPECT_EQ(Seen(with_uuid(1)).uuid_end, 2);
    ScopedVariable variable(uuid_variable, uuid(3));
    EXPECT_EQ(Seen(with_uuid(1)).uuid_end, 3);
}

TEST(Source, AnEmptyValueLeavesTheWeakerSourceInForce)
{
    SettingsFile file("fencewatch_emulation.device_uuid =\n");
    ScopedVariable variable(uuid_variable, "\"\"");
    EXPECT_EQ(Seen(with_uuid(1)).uuid_end, 1);
}

TEST(Source, KeysAreMergedOneByOne)
{
    SettingsFile file("fencewatch_validation.backtraces = true\n");
    ScopedVariable variable("VK_FENCEWATCH_VALIDATION_LOG_FILENAME", "\"caf\xc3\xa9 1.log\" ");
    const Parsed parsed;
    EXPECT_TRUE(parsed.backtraces);
    EXPECT_EQ(parsed.log(), "caf\xc3\xa9 1.log");
}

TEST(Source, ABadValueGivesTheDefaultAndNotTheWeakerSource)
{
    SettingsFile file("fencewatch_validation.duplicate_message_limit = 3\n");
    ScopedVariable variable("VK_FENCEWATCH_VALIDATION_DUPLICATE_MESSAGE_LIMIT", "many");
    EXPECT_EQ(Parsed().duplicate_message_limit, 10U);
    EXPECT_CONTAINS(Seen().warning(), "VK_FENCEWATCH_VALIDATION_DUPLICATE_MESSAGE_LIMIT: ");
}

TEST(Source, AnUnknownVariableUnderOurPrefixIsNamed)
{
    ScopedVariable variable("VK_FENCEWATCH_VALIDATION_BACKTRACE", "1");
    EXPECT_CONTAINS(Seen().warning(), "\"BACKTRACE\" is not a setting");
}

TEST(Source, TheKhronosLayersVariablesAreLeftToIt)
{
    ScopedVariable full("VK_KHRONOS_VALIDATION_LOG_FILENAME", "theirs.log");
    ScopedVariable brief("VK_VALIDATION_LOG_FILENAME", "theirs.log");
    EXPECT_EQ(Parsed().log(), "(unset)");
}

TEST(Source, TheEmulationLayerWarnsOnStderr)
{
    ScopedVariable variable(uuid_variable, "12");
    const StderrCapture output;
    const Instance instance(Options().with_layers({emulation}));
    EXPECT_CONTAINS(output.text(), "device_uuid cannot be \"12\". It accepts 32 hex digits");
}

TEST(Search, TheNamedPathBeatsTheWorkingDirectory)
{
    WorkingDirectoryFile here(uuid_line(1) + "fencewatch_validation.backtraces = true\n");
    EXPECT_EQ(Seen().uuid_end, 1);
    SettingsFile named(uuid_line(2));
    EXPECT_EQ(Seen().uuid_end, 2);
    EXPECT_FALSE(Parsed().backtraces) << "only one file is read";
}

TEST(Search, VulkanConfiguratorBeatsTheNamedPath)
{
    SettingsFile named("fencewatch_validation.log_filename = named");
    ConfiguratorFile configurator("fencewatch_validation.log_filename = configurator");
    EXPECT_EQ(Parsed().log(), "configurator");
}

TEST(Search, ThePathMayBeAFolderWithAccents)
{
    TemporaryFolder folder;
    write_file(folder / "r\xc3\xa9glages \xe8\xa8\xad/vk_layer_settings.txt", uuid_line(4));
    ScopedVariable variable("VK_LAYER_SETTINGS_PATH", folder / "r\xc3\xa9glages \xe8\xa8\xad");
    EXPECT_EQ(Seen().uuid_end, 4);
}

TEST(Search, AMissingPathIsNamedAndTheSearchGoesOn)
{
    WorkingDirectoryFile here(uuid_line(5));
    ScopedVariable variable("VK_LAYER_SETTINGS_PATH", "nowhere.txt");
    const Seen seen;
    EXPECT_CONTAINS(seen.warning(), "nowhere.txt: this settings file is ignored");
    EXPECT_EQ(seen.uuid_end, 5);
}

TEST(Search, AnEmptyFolderOrTheNullDeviceMeansNoFile)
{
    WorkingDirectoryFile here("fencewatch_validation.bad = 1");
    TemporaryFolder empty;
    for (const std::string &path : {empty.path(), std::string(fd_or_win32("/dev/null", "NUL"))}) {
        ScopedVariable variable("VK_LAYER_SETTINGS_PATH", path);
        EXPECT_EQ(Seen().warnings, Warnings());
    }
}

TEST(Search, AFolderInTheFilesPlace)
{
    TemporaryFolder folder;
    write_file(folder / "vk_layer_settings.txt/inside", "");
    ScopedVariable variable("VK_LAYER_SETTINGS_PATH", folder.path());
    EXPECT_CONTAINS(Seen().warning(), "it is a folder");
}

#ifdef _WIN32
TEST(Search, ADisabledConfiguratorFileIsPassedOver)
{
    ConfiguratorFile configurator("fencewatch_validation.log_filename = configurator", 1);
    EXPECT_EQ(Parsed().log(), "(unset)");
}

TEST(Search, APipeDoesNotBlock)
{
    const std::string name = "\\\\.\\pipe\\" + unique_name();
    const Handle pipe(CreateNamedPipeA(name.c_str(), PIPE_ACCESS_DUPLEX, 0, 9, 0, 0, 0, nullptr));
    ScopedVariable variable("VK_LAYER_SETTINGS_PATH", name);
    EXPECT_CONTAINS(Seen().warning(), "this settings file is ignored");
}
#else
TEST(Search, VulkanConfiguratorsFileIsUnderHomeByDefault)
{
    TemporaryFolder folder;
    write_file(folder / ".local/share/vulkan/settings.d/vk_layer_settings.txt", uuid_line(6));
    ScopedVariable home("HOME", folder.path());
    ScopedVariable data("XDG_DATA_HOME", std::nullopt);
    EXPECT_EQ(Seen().uuid_end, 6);
}

TEST(Search, APipeOrAnEndlessDeviceDoesNotBlock)
{
    TemporaryFolder folder;
    ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
    for (const std::string &path : {folder / "pipe", std::string("/dev/zero")}) {
        ScopedVariable variable("VK_LAYER_SETTINGS_PATH", path);
        EXPECT_CONTAINS(Seen().warning(), "not a regular file");
    }
}

TEST(Search, ALinkToItself)
{
    TemporaryFolder folder;
    std::filesystem::create_symlink("loop", folder / "loop");
    ScopedVariable variable("VK_LAYER_SETTINGS_PATH", folder / "loop");
    EXPECT_CONTAINS(Seen().warning(), "could not be read");
}
#endif

TEST(Extension, EveryIntegerTypeIsANumber)
{
    const uint32_t narrow = 3;
    const uint64_t wide = 3;
    for (const auto &[type, value] :
         {std::pair<VkLayerSettingTypeEXT, const void *>{VK_LAYER_SETTING_TYPE_INT32_EXT, &narrow},
          {VK_LAYER_SETTING_TYPE_UINT32_EXT, &narrow},
          {VK_LAYER_SETTING_TYPE_INT64_EXT, &wide},
          {VK_LAYER_SETTING_TYPE_UINT64_EXT, &wide}}) {
        const OneSetting limit("duplicate_message_limit", type, 1, value);
        EXPECT_EQ(Parsed(&limit).duplicate_message_limit, 3U);
    }
}

TEST(Extension, ListsAreArrays)
{
    const char *const names[] = {"info", "error"};
    const int32_t numbers[] = {0x6f35a2b3, -2};
    OneSetting flags("report_flags", VK_LAYER_SETTING_TYPE_STRING_EXT, 2, names);
    const OneSetting filter("message_id_filter", VK_LAYER_SETTING_TYPE_INT32_EXT, 2, numbers);
    flags.pNext = &filter;
    const Parsed parsed(&flags);
    EXPECT_EQ(parsed.report_flags, uint32_t(REPORT_FLAG_INFO | REPORT_FLAG_ERROR));
    EXPECT_EQ(parsed.ids(), std::vector<uint32_t>({0x6f35a2b3, 0xfffffffe}));
}

TEST(Extension, AListMayBeEmpty)
{
    const OneSetting actions("debug_action", VK_LAYER_SETTING_TYPE_STRING_EXT, 0, nullptr);
    EXPECT_EQ(Parsed(&actions).debug_action, 0U);
}

TEST(Extension, TheFirstMentionCountsEvenInACircularChain)
{
    const VkBool32 yes = VK_TRUE;
    const VkBool32 no = VK_FALSE;
    OneSetting first("backtraces", VK_LAYER_SETTING_TYPE_BOOL32_EXT, 1, &yes);
    OneSetting second("backtraces", VK_LAYER_SETTING_TYPE_BOOL32_EXT, 1, &no);
    first.pNext = &second;
    second.pNext = &first;
    EXPECT_TRUE(Parsed(&first).backtraces);
}

TEST(Extension, OtherLayersSettingsAreLeftAlone)
{
    OneSetting theirs("validate_sync", VK_LAYER_SETTING_TYPE_BOOL32_EXT, 1, nullptr);
    for (const char *layer : {khronos, static_cast<const char *>(nullptr)}) {
        theirs.setting.pLayerName = layer;
        EXPECT_EQ(Seen(with_chain(&theirs)).warnings, Warnings());
    }
}

TEST(Extension, EachMalformedSettingGetsOneWarning)
{
    const auto warning = [](const char *key, VkLayerSettingTypeEXT type, uint32_t count,
                            const void *values) {
        const OneSetting given(key, type, count, values);
        return Seen(with_chain(&given)).warning();
    };
    const char *const texts[] = {"error", nullptr};
    const uint64_t huge = 1ULL << 32;
    const auto text = VK_LAYER_SETTING_TYPE_STRING_EXT;
    const auto number = VK_LAYER_SETTING_TYPE_UINT64_EXT;
    EXPECT_CONTAINS(warning("report_flags", text, 2, texts), "has a NULL string");
    EXPECT_CONTAINS(warning("report_flags", text, 1, nullptr), "has NULL as pValues");
    EXPECT_CONTAINS(warning("backtraces", text, 0, texts), "needs a valueCount of 1");
    EXPECT_CONTAINS(warning("log_filename", number, 1, &huge), "needs the type");
    EXPECT_CONTAINS(warning("duplicate_message_limit", number, 1, &huge), "be \"4294967296\"");
    EXPECT_CONTAINS(warning("backtraces", VK_LAYER_SETTING_TYPE_FLOAT64_EXT, 1, &huge),
                    "is not of");
    EXPECT_CONTAINS(warning(nullptr, text, 1, texts), "VkLayerSettingsCreateInfoEXT: \"\" is not");
}

TEST(Extension, NullSettings)
{
    OneSetting given(nullptr, VK_LAYER_SETTING_TYPE_STRING_EXT, 0, nullptr);
    given.pSettings = nullptr;
    EXPECT_CONTAINS(Seen(with_chain(&given)).warning(), "pSettings is NULL");
}
