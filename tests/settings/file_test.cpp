/* A settings file as people save it means the same as a clean one. */
#include "fixture.hpp"

using namespace settings_test;

namespace
{

std::string replaced(std::string text, const std::string &from, const std::string &to)
{
    for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
        text.replace(at, from.size(), to);
    return text;
}

/* The stored file's only character beyond ASCII is U+00E9. */
std::string utf16(const std::string &text, bool big_endian)
{
    std::string bytes;
    for (const char letter : replaced(text, "\xc3\xa9", "\xe9"))
        bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
    return bytes;
}

std::string stored()
{
    return replaced(read_file(STORED_SETTINGS), "\r", "");
}

/* From its first key of ours to its last value, so that damage to either end would show. */
std::string bare()
{
    const std::string text = stored();
    const size_t start = text.find("fencewatch_validation.");
    return text.substr(start, text.size() - start - 1);
}

void expect_stored_meaning(const std::string &bytes)
{
    const SettingsFile file(bytes);
    const Parsed parsed;
    EXPECT_EQ(parsed.warnings, Warnings());
    EXPECT_EQ(parsed.debug_action, uint32_t(DEBUG_ACTION_LOG | DEBUG_ACTION_FAIL));
    EXPECT_EQ(parsed.log(), "journal d'\xc3\xa9t\xc3\xa9.txt");
    EXPECT_EQ(parsed.report_flags,
              uint32_t(REPORT_FLAG_ERROR | REPORT_FLAG_WARN | REPORT_FLAG_INFO));
    EXPECT_EQ(parsed.ids(), std::vector<uint32_t>({0x6f35a2b3, 0x1234abcd, 0x12345678}));
    EXPECT_EQ(parsed.duplicate_message_limit, 3U);
    EXPECT_STREQ(parsed.json_filename, "reports.jsonl");
    EXPECT_TRUE(parsed.backtraces);
    EXPECT_FALSE(parsed.enable_message_limit || parsed.shared_fence_witness ||
                 parsed.share_across_processes);
    EXPECT_EQ(parsed.handle_types, uint32_t(opaque_fd | opaque_win32));
    EXPECT_EQ(parsed.compatible_handle_types, uint32_t(sync_fd | opaque_kmt));
    EXPECT_EQ(parsed.export_from_imported_handle_types, 0U);
    EXPECT_TRUE(parsed.driver_uuid.set);
    EXPECT_EQ(parsed.driver_uuid.bytes[1], 0xee);
    EXPECT_EQ(Seen().uuid_end, 0xff);
}

std::string log_of(const std::string &value)
{
    const SettingsFile file("fencewatch_validation.log_filename = " + value);
    return Parsed().log();
}

} // namespace

TEST(File, OfTheFirstVersion)
{
    expect_stored_meaning(stored());
}

TEST(File, WithAByteOrderMarkAndNoLastNewline)
{
    expect_stored_meaning("\xef\xbb\xbf" + bare());
}

TEST(File, InUtf16WithOrWithoutAMark)
{
    expect_stored_meaning("\xff\xfe" + utf16(replaced(bare(), "\n", "\r\n"), false));
    expect_stored_meaning("\xfe\xff" + utf16(bare(), true));
    expect_stored_meaning(utf16(bare(), false));
    expect_stored_meaning(utf16(bare(), true));
}

TEST(File, WithAnyLineEnding)
{
    expect_stored_meaning(replaced(bare(), "\n", "\r\n") + "\x1a");
    expect_stored_meaning(replaced(bare(), "\n", "\r"));
}

TEST(File, WithAnySpacing)
{
    expect_stored_meaning(replaced(replaced(bare(), " = ", "\t=\t"), "\n", " \t\n\t"));
    expect_stored_meaning(replaced(bare(), " = ", "="));
    expect_stored_meaning(replaced(bare(), " = ", "\xc2\xa0=\xc2\xa0"));
}

TEST(File, WithAnyListSeparator)
{
    for (const char *separator : {", ", ":", ";", " ", ",,"})
        expect_stored_meaning(replaced(bare(), ",", separator));
}

TEST(File, InAnyLetterCase)
{
    std::string text = replaced(bare(), "fencewatch_validation.d", "FENCEWATCH_Validation.D");
    text = replaced(replaced(text, "VK_DBG_LAYER", "vk_dbg_layer"), "false", "FALSE");
    expect_stored_meaning(replaced(replaced(text, "0x1234abcd", "0X1234ABCD"), "warn", "Warn"));
}

TEST(File, WithQuotedValues)
{
    const std::string lines = replaced(stored(), "\n\n", "\n");
    expect_stored_meaning(replaced(replaced(lines, " = ", " = \""), "\n", "\" # a comment\n"));
    expect_stored_meaning(
        replaced(replaced(lines, " = ", "=\xe2\x80\x9c"), "\n", "\xe2\x80\x9d\n"));
    expect_stored_meaning(replaced(lines, "error,warn,info", "'error', 'warn', 'info'"));
}

TEST(File, WithComments)
{
    expect_stored_meaning(replaced(replaced(bare(), "= 3", "= 3#three"), "\n", " # = 1\n") +
                          "\n#fencewatch_validation.backtraces = false");
}

TEST(File, APathKeepsItsCharacters)
{
    EXPECT_EQ(log_of("C:\\new\\c#\\a,b;c=d%s.log # comment"), "C:\\new\\c#\\a,b;c=d%s.log");
    EXPECT_EQ(log_of("\" run #1.log\"# comment"), " run #1.log");
    EXPECT_EQ(log_of("'tis \xf0\x9f\x98\x80.log"), "'tis \xf0\x9f\x98\x80.log");
    EXPECT_EQ(log_of("# comment"), "(unset)");
}

TEST(File, TheLastLineCounts)
{
    const SettingsFile file(uuid_line(1) + uuid_line(2));
    EXPECT_EQ(Seen().uuid_end, 2);
}

TEST(FileWarning, NamesTheFileTheLineAndWhatIsAccepted)
{
    const SettingsFile file("# one\r\n\r\nfencewatch_validation.report_flags = error,eror\r\n" +
                            uuid_line(1));
    const Seen seen;
    EXPECT_CONTAINS(seen.warning(), file.path + ":3: report_flags cannot be \"eror\". It accepts a "
                                                "list of error, warn, perf, info, debug. The "
                                                "default (error,warn,info)");
    EXPECT_EQ(seen.uuid_end, 1) << "the rest of the file still applies";
}

TEST(FileWarning, ListsTheKeysForAnUnknownOne)
{
    const SettingsFile file("other_layer.logfile = x\nfencewatch_validation.logfile = x\n");
    const std::string warning = Seen().warning();
    EXPECT_CONTAINS(warning, ":2: \"logfile\" is not a setting");
    EXPECT_CONTAINS(warning, "log_filename");
}

TEST(FileWarning, ALineWithoutAnEqualsSign)
{
    const SettingsFile file("a title\nfencewatch_validation.backtraces: true # a = b\n");
    EXPECT_CONTAINS(Seen().warning(), ":2: this line has no \"=\"");
}

TEST(FileWarning, APathInALegacyCodePageIsNotGuessed)
{
    const SettingsFile file("# caf\xe9\nfencewatch_validation.log_filename = caf\xe9.log\n");
    EXPECT_CONTAINS(Seen().warning(), ":2: log_filename is in an unknown code page");
    for (const char *malformed : {"\xc0\xaf", "\xed\xa0\x80", "\xf4\x90\x80\x80", "\x80", "a\xc3"})
        EXPECT_EQ(log_of(malformed), "(unset)");
}

TEST(FileWarning, Utf16AppendedToUtf8AsPowerShellDoes)
{
    const SettingsFile file(uuid_line(1) + utf16(uuid_line(2) + uuid_line(3), false));
    const Seen seen;
    EXPECT_CONTAINS(seen.warning(), ":2: a zero byte");
    EXPECT_EQ(seen.uuid_end, 1);
}

TEST(FileWarning, Utf32)
{
    const SettingsFile file(std::string("\xff\xfe\0\0#\0\0\0", 8));
    EXPECT_CONTAINS(Seen().warning(), "Save it as UTF-8");
}

TEST(FileWarning, QuotesLittleAndNoControlCharacters)
{
    const SettingsFile file("fencewatch_validation.backtraces = %n\x1b[2J\xc2\x9b\xff" +
                            replaced(std::string(10000, 'e'), "e", "\xc3\xa9"));
    const std::string warning = Seen().warning();
    EXPECT_CONTAINS(warning, "\"%n?[2J??\xc3\xa9");
    EXPECT_CONTAINS(warning, "\xc3\xa9...\"");
    EXPECT_LT(warning.size(), 1000U);
}

TEST(FileWarning, OneByteOverTheLimit)
{
    const std::string largest = std::string(1048576 - uuid_line(1).size(), '\n') + uuid_line(1);
    const SettingsFile fits(largest);
    EXPECT_EQ(Seen().uuid_end, 1);
    const SettingsFile too_large(largest + "\n");
    EXPECT_CONTAINS(Seen().warning(), "larger than the limit of 1 MiB");
    EXPECT_FALSE(Parsed().device_uuid.set);
}
