/* What each kind of value accepts, and what it becomes. */
#include "fixture.hpp"

using namespace settings_test;

namespace
{

/* The settings after one line of a file, which gives this many warnings. */
std::unique_ptr<Parsed> after(const std::string &line, size_t warnings = 0)
{
    const SettingsFile file("fencewatch_" + line);
    auto parsed = std::make_unique<Parsed>();
    EXPECT_EQ(parsed->warnings.size(), warnings) << line;
    return parsed;
}

std::vector<uint32_t> filter(const std::string &value, size_t warnings = 0)
{
    return after("validation.message_id_filter = " + value, warnings)->ids();
}

} // namespace

TEST(Value, Defaults)
{
    const Parsed parsed;
    EXPECT_EQ(parsed.debug_action, uint32_t(DEBUG_ACTION_LOG));
    EXPECT_EQ(parsed.report_flags,
              uint32_t(REPORT_FLAG_ERROR | REPORT_FLAG_WARN | REPORT_FLAG_INFO));
    EXPECT_EQ(parsed.duplicate_message_limit, 10U);
    EXPECT_TRUE(parsed.enable_message_limit && parsed.shared_fence_witness &&
                parsed.share_across_processes);
    EXPECT_FALSE(parsed.log_filename || parsed.json_filename || parsed.backtraces ||
                 parsed.message_id_filter.count || parsed.device_uuid.set ||
                 parsed.driver_uuid.set);
    EXPECT_EQ(parsed.handle_types & parsed.compatible_handle_types &
                  parsed.export_from_imported_handle_types,
              uint32_t(opaque_fd | sync_fd | opaque_win32 | opaque_kmt));
}

TEST(Value, Booleans)
{
    for (const std::string yes : {"true", "On", "YES", "1"})
        EXPECT_TRUE(after("validation.backtraces = " + yes)->backtraces);
    for (const std::string no : {"false", "Off", "NO", "0"})
        EXPECT_FALSE(after("validation.shared_fence_witness = " + no)->shared_fence_witness);
    for (const std::string bad : {"fals", "false,true", "0.0", "\"false"})
        EXPECT_TRUE(after("validation.shared_fence_witness = " + bad, 1)->shared_fence_witness);
}

TEST(Value, Choices)
{
    const auto chosen = [](const std::string &value, size_t warnings) {
        return after("emulation.signaled_sync_fd = " + value, warnings)->signaled_sync_fd;
    };
    EXPECT_EQ(chosen("fd", 0), uint32_t(SIGNALED_SYNC_FD_FD));
    for (const char *spelling : {"minus_one", "MINUS_ONE", "-1"})
        EXPECT_EQ(chosen(spelling, 0), uint32_t(SIGNALED_SYNC_FD_MINUS_ONE));
    for (const char *bad : {"minus", "minus_one,fd", "1"})
        EXPECT_EQ(chosen(bad, 1), uint32_t(SIGNALED_SYNC_FD_FD));
}

TEST(Value, Numbers)
{
    const auto limit = [](const std::string &value, size_t warnings) {
        return after("validation.duplicate_message_limit=" + value, warnings)
            ->duplicate_message_limit;
    };
    EXPECT_EQ(limit("0", 0), 0U);
    EXPECT_EQ(limit("+020", 0), 20U);
    EXPECT_EQ(limit("0x20", 0), 32U);
    EXPECT_EQ(limit("4294967295", 0), UINT32_MAX);
    for (const char *bad : {"-1", "4294967296", "18446744073709551617", "1,000", "1.5", "2a", "0x"})
        EXPECT_EQ(limit(bad, 1), 10U);
}

TEST(Value, EveryActionOfTheKhronosLayer)
{
    const std::pair<std::string, uint32_t> actions[] = {{"LOG_MSG", DEBUG_ACTION_LOG},
                                                        {"DEBUG_OUTPUT", DEBUG_ACTION_DEBUG_OUTPUT},
                                                        {"BREAK", DEBUG_ACTION_BREAK},
                                                        {"FAIL", DEBUG_ACTION_FAIL},
                                                        {"DEFAULT", DEBUG_ACTION_LOG},
                                                        {"IGNORE", 0},
                                                        {"CALLBACK", 0}};
    for (const auto &[name, bits] : actions)
        EXPECT_EQ(after("validation.debug_action=VK_DBG_LAYER_ACTION_" + name)->debug_action, bits);
    EXPECT_EQ(after("validation.debug_action = break,fail")->debug_action,
              uint32_t(DEBUG_ACTION_BREAK | DEBUG_ACTION_FAIL));
}

TEST(Value, OneBadItemRejectsTheWholeList)
{
    EXPECT_EQ(after("validation.debug_action = fail,explode", 1)->debug_action,
              uint32_t(DEBUG_ACTION_LOG));
    EXPECT_TRUE(filter("0x1,0x2,?", 1).empty());
}

TEST(Value, AMessageByNameHexOrDecimal)
{
    EXPECT_EQ(filter("VUID-vkQueueSubmit-fence-00063 0x6f35a2b3 1865786035"),
              std::vector<uint32_t>(3, 0x6f35a2b3));
    EXPECT_EQ(filter("-2147483648,2147483648"), std::vector<uint32_t>(2, 0x80000000));
    EXPECT_EQ(filter("BestPractices-vkBindMemory-small-dedicated-allocation").size(), 1U);
    EXPECT_TRUE(filter(",").empty());
}

TEST(Value, AMessageNameInAnyLetterCase)
{
    EXPECT_EQ(filter("vuid-vkqueuesubmit-fence-00063,VUID-VKQUEUESUBMIT-FENCE-00063"),
              std::vector<uint32_t>(2, 0x6f35a2b3));
}

TEST(Value, WhatCouldNeverMatchAMessageIsRefused)
{
    for (const char *bad : {"01454", "10066", "6f35a2b3", "vkResetFences", "-2147483649", "VUID-"})
        EXPECT_TRUE(filter(bad, 1).empty());
}

TEST(Value, Uuids)
{
    const auto parsed = after("emulation.device_uuid = 0A1b" + std::string(28, '0'));
    EXPECT_EQ(parsed->device_uuid.bytes[0], 0x0a);
    EXPECT_EQ(parsed->device_uuid.bytes[1], 0x1b);
    for (const std::string &bad : {uuid(10), uuid(1).substr(1), "g" + uuid(1).substr(1)})
        EXPECT_FALSE(after("emulation.device_uuid = " + bad, 1)->device_uuid.set);
}
