/* The parser leaks nothing, and survives any allocation failing. */
#include "fixture.hpp"

#include <cstdlib>
#include <cstring>

using namespace settings_test;

namespace
{

int allocations_until_failure = -1;
int live_blocks = 0;

} // namespace

/* What meson.build has the parser call in place of the C library. */
extern "C" void *parser_calloc(size_t count, size_t size)
{
    if (allocations_until_failure >= 0 && allocations_until_failure-- == 0)
        return nullptr;
    live_blocks++;
    return std::calloc(count, size);
}

extern "C" void *parser_malloc(size_t size)
{
    return parser_calloc(1, size);
}

extern "C" char *parser_strdup(const char *text)
{
    const size_t size = std::strlen(text) + 1;
    void *copy = parser_malloc(size);
    return static_cast<char *>(copy ? std::memcpy(copy, text, size) : nullptr);
}

extern "C" void parser_free(void *block)
{
    live_blocks -= block ? 1 : 0;
    std::free(block);
}

TEST(Memory, EachAllocationFailsInTurn)
{
    std::string utf16 = "\xff\xfe";
    for (const char letter : std::string("fencewatch_validation.message_id_filter = 1,2\n"
                                         "fencewatch_validation.log_filename = file\n"))
        utf16 += {letter, '\0'};
    const SettingsFile file(utf16);
    const ScopedVariable variable("VK_FENCEWATCH_VALIDATION_LOG_FILENAME", "variable");
    const char *const path = "extension";
    const OneSetting given("json_filename", VK_LAYER_SETTING_TYPE_STRING_EXT, 1, &path);

    int failed = 0;
    for (bool fails = true; fails; failed++) {
        allocations_until_failure = failed;
        {
            const Parsed parsed(&given);
            fails = std::exchange(allocations_until_failure, -1) < 0;
            EXPECT_TRUE(parsed.ids().empty() || parsed.ids() == std::vector<uint32_t>({1, 2}));
            EXPECT_TRUE(parsed.log() == "variable" || !parsed.warnings.empty());
            EXPECT_TRUE(parsed.json_filename || !parsed.warnings.empty());
            for (const std::string &warning : parsed.warnings)
                EXPECT_CONTAINS(warning, "memory");
        }
        ASSERT_EQ(live_blocks, 0) << "with allocation " << failed << " failing";
    }
    EXPECT_GT(failed, 10);
}

TEST(Memory, WarningsNeedNoListenerAndFreeingTwiceIsHarmless)
{
    const SettingsFile file(
        "fencewatch_validation.bad = 1\nfencewatch_validation.log_filename = x");
    ValidationSettings settings;
    validation_settings_load(&settings, nullptr, nullptr, nullptr);
    EXPECT_EQ(live_blocks, 1);
    validation_settings_free(&settings);
    validation_settings_free(&settings);
    EXPECT_EQ(live_blocks, 0);
}
