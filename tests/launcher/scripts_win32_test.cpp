/* A .bat or .cmd file gets its arguments through cmd.exe, which must take them for text. */
#include "harness/text.hpp"
#include "installed_win32.hpp"

#include <filesystem>

using namespace harness;
namespace fs = std::filesystem;

class LauncherScripts : public Launcher
{
protected:
    LauncherScripts() { write_script("tool.cmd"); }

    /* A second command in a test's argument would make this file. */
    ~LauncherScripts() override { EXPECT_FALSE(fs::exists("second")); }

    /* It hands its arguments on, as most scripts do. */
    static void write_script(const std::string &name, const std::string &verb = "echo")
    {
        write_file(name, "@subject " + verb + " %*\r\n@exit /b 5\r\n");
    }

    static void expect_arrival(const std::string &command, const std::string &arguments)
    {
        const std::string output = exits(5, "-- " + command);
        EXPECT_EQ(output.substr(0, output.find("fencewatch: ")), arguments) << command;
    }

    static void expect_refusal(const std::string &command, const std::string &reason)
    {
        const std::string output = exits(126, "-- " + command);
        EXPECT_EQ(output.find("fencewatch: cannot run "), 0U) << command << "\n" << output;
        EXPECT_CONTAINS(output, reason);
    }
};

TEST_F(LauncherScripts, GetOrdinaryArgumentsAsTheyWereWritten)
{
    write_script("raw.cmd", "line");
    const std::string ordinary =
        R"( line a  "b c" "" /x:"y z" k=v,w;x f(1) c:\d\ "say \"hi\"" hi!)";
    EXPECT_CONTAINS(exits(5, "raw" + ordinary.substr(5)), ordinary + "\n");
    expect_arrival("tool", "");
}

TEST_F(LauncherScripts, GetOperatorsAsText)
{
    expect_arrival(R"(tool "a&echo>second")", "<a&echo>second>");
    expect_arrival("tool a&echo>second", "<a&echo>second>");
    expect_arrival("tool a|echo>second b<c >second", "<a|echo>second><b<c><>second>");
    expect_arrival("tool a && echo >second", "<a><&&><echo><>second>");
    expect_arrival("tool a^b ^&echo>second c^", "<a^b><^&echo>second><c^>");
    expect_arrival(R"(tool "a b"&echo>second --x="c&d")", "<a b&echo>second><--x=c&d>");
    expect_arrival(R"(tool R&D\ &echo>second)", R"(<R&D\><&echo>second>)");
    expect_arrival(R"(tool "open &echo>second)", "<open &echo>second>");
}

TEST_F(LauncherScripts, GetAnArgumentWithAnOperatorAsOneParameter)
{
    write_file("each.bat", "@subject echo %2 \"%~1\"\r\n@exit /b 5\r\n");
    expect_arrival("each a&echo>second b", "<b><a&echo>second>");
}

TEST_F(LauncherScripts, AreNotRunWithAQuotationMarkAndAnOperator)
{
    expect_refusal(R"(tool "a\"&echo>second")", "quotation mark");
    expect_refusal(R"(tool \" "&echo>second")", "quotation mark");
    expect_refusal(R"(tool "a""&echo>second")", "quotation mark");
}

TEST_F(LauncherScripts, AreNotRunWithTheNameOfAVariable)
{
    const ScopedVariable variable("TRAP 1", "\"&echo>second&\"");
    for (const std::string argument :
         {"\"%TRAP 1%\"", "%trap 1%", "\"%TRAP 1:~0%\"", "\"5%%TRAP 1%\"", "%CMDCMDLINE:~-1%&echo"})
        expect_refusal("tool " + argument, "%NAME%");
}

/* Wine's cmd.exe drops some of these signs, so what arrives is not compared. */
TEST_F(LauncherScripts, AreRunWithPercentSignsThatNameNoVariable)
{
    write_file("quiet.cmd", "@exit /b 5\r\n");
    expect_arrival("quiet 50%", "");
    expect_arrival("quiet a%20b%20c %Y%m%d frame%04d.png 100%%", "");
}

TEST_F(LauncherScripts, AreNotRunWithALineBreak)
{
    for (const std::string line_break : {"\n", "\r", "\x1a"})
        expect_refusal("tool \"a" + line_break + "echo>second\"", "line break");
}

TEST_F(LauncherScripts, AreKnownByAnySpellingOfTheirNames)
{
    write_script("old.bat");
    for (const std::string name : {"tool.cmd", "TOOL.CMD", "old", "./old.Bat", "tool.cmd.",
                                   "\"tool.cmd \"", "\"tool.cmd. .\"", "tool.cmd\\x\\.."})
        expect_arrival(name + " a&echo>second", "<a&echo>second>");
}

TEST_F(LauncherScripts, AreKnownEvenIfPathextLacksThem)
{
    const ScopedVariable extensions("PATHEXT", ".EXE");
    write_script(bin + "\\far.cmd");
    expect_arrival("far.cmd a&echo>second", "<a&echo>second>");
    exits(127, "missing.cmd a&echo>second");
}

TEST_F(LauncherScripts, HavePathsThatAreTextToo)
{
    fs::create_directory("R&D (x86)");
    write_script("R&D (x86)/a&b^c.cmd");
    expect_arrival(R"x("R&D (x86)/a&b^c" "d e")x", "<d e>");
    write_script("%OS%.cmd");
    expect_refusal("%OS%", "%NAME%");
    exits(127, R"("tool.cmd\" &echo>second \"")");
}

TEST_F(LauncherScripts, CanCallTheCmdFileWithQuotedOperators)
{
    fs::rename(fs::u8path(bin).parent_path(), "a prefix");
    write_file("caller.cmd", R"(@"a prefix\bin\fencewatch.cmd" -- tool "a&echo>second")"
                             "\r\n");
    EXPECT_CONTAINS(Process("caller.cmd").finish(5), "<a&echo>second>");
}

TEST_F(LauncherScripts, DoNotHaveTheCmdFileExpandExclamationMarks)
{
    fs::rename(fs::u8path(bin).parent_path(), "prefix");
    const ScopedVariable variable("TRAP", "expanded");
    const std::string output =
        Process(R"(cmd /v:on /c prefix\bin\fencewatch.cmd -- subject echo "^!TRAP^!")").finish(112);
    EXPECT_CONTAINS(output, "!TRAP");
    EXPECT_LACKS(output, "expanded");
}
