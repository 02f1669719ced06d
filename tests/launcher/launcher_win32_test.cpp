/* The installed launcher on Windows, from outside. */
#include "harness/text.hpp"
#include "installed_win32.hpp"

#include <windows.h>

#include <filesystem>

using namespace harness;
namespace fs = std::filesystem;

static const std::string misuse = "VUID-VkFenceCreateInfo-flags-parameter";

TEST_F(Launcher, PassesACleanRun)
{
    EXPECT_EQ(exits(0, "-- subject load"),
              "fencewatch: passed: 0 errors and 0 warnings in 1 process\n");
}

TEST_F(Launcher, JudgesReportsByWhatIsExpected)
{
    EXPECT_CONTAINS(exits(110, "--emulate subject misuse misuse exit 7"),
                    "error: " + misuse + ", 2 times");
    exits(0, "--expect " + misuse + " subject misuse");
    EXPECT_CONTAINS(exits(111, "--expect 01448 subject load"), "missing: ");
}

TEST_F(Launcher, GivesSourceLinesWhereThereIsDebugInformation)
{
    const std::string output = exits(110, "--backtraces --json out subject wrapped");
    EXPECT_CONTAINS(output, "wrapper_win32.c:4 in call_through");
    EXPECT_CONTAINS(read_file("out"), R"("function":"call_through","file":")");
    EXPECT_CONTAINS(output, "subject.exe+0x"); /* which has none */
}

TEST_F(Launcher, GivesTheProgramsWholeExitCode)
{
    exits(1000, "subject exit 1000");
    EXPECT_CONTAINS(exits(0xC0000005, "subject exit 0xC0000005"), "ended with code 0xC0000005");
}

TEST_F(Launcher, SaysWhyTheLayerNeverLoaded)
{
    const std::string output = exits(112, "subject");
    EXPECT_CONTAINS(output, "never loaded");
    if (under_wine()) { /* where every process is elevated */
        EXPECT_CONTAINS(output, "elevated");
    }
}

TEST_F(Launcher, CannotPassOnceTheLogIsDeleted)
{
    EXPECT_CONTAINS(exits(113, "subject load unlog"), "deleted");
}

TEST_F(Launcher, TellsAMissingProgramFromOneThatCannotRun)
{
    EXPECT_CONTAINS(exits(127, "no\\é"), "cannot run no\\é: ");
    write_file("text.exe", "not a program");
    exits(126, "text");
}

TEST_F(Launcher, ExplainsRulesAndRefusesMistakes)
{
    EXPECT_CONTAINS(exits(0, "explain 01448"), "Usual cause:");
    EXPECT_CONTAINS(exits(0, "explain 0x6F35A2B3"), "fence-00063");
    EXPECT_CONTAINS(exits(2, ""), "usage:");
    EXPECT_CONTAINS(exits(2, "--json a --junit .\\A subject"), "the same file");
}

TEST_F(Launcher, WritesResultsToPathsWithSpacesAndAnyLetters)
{
    write_file("t 日.json", "of an earlier run");
    const std::string output =
        exits(110, R"(--json "r 日.jsonl" --junit="r é.xml" --trace t" "日.json subject )"
                   "get VK_FENCEWATCH_VALIDATION_TRACE_FILENAME misuse");
    EXPECT_EQ(count_of(read_file("r 日.jsonl"), "{\"format_version\":1,\"id\":\"" + misuse), 1U);
    EXPECT_LACKS(read_file("r 日.jsonl"), "\r");
    EXPECT_CONTAINS(read_file("r é.xml"), "<failure message=\"error: " + misuse);
    EXPECT_CONTAINS(output, "=" + fs::absolute(fs::u8path("t 日.json")).u8string() + "\n");
    EXPECT_LACKS(read_file("t 日.json"), "earlier");
    EXPECT_CONTAINS(exits(125, "--json no\\such subject"), "cannot write no\\such");
    EXPECT_CONTAINS(exits(125, "--trace NUL subject"), "regular file");
}

TEST_F(Launcher, HandsOnTheArgumentsUnchanged)
{
    const std::string awkward = R"( "a b" "" \"q\" "c:\d e\\" é日本😀  --help -- %PATH% ^&*)";
    EXPECT_CONTAINS(exits(112, "-- subject echo" + awkward),
                    R"(<a b><><"q"><c:\d e\><é日本😀><--help><--><%PATH%><^&*>)");
    const std::string unusual = R"( line a"b  c"d /x:"y z" "open)";
    EXPECT_CONTAINS(exits(112, "subject" + unusual), unusual + "\n");
}

TEST_F(Launcher, SplitsItsOwnArgumentsAsTheCLibraryDoes)
{
    EXPECT_CONTAINS(exits(2, R"(explain "a\\b \"c\" ""d"" \\"e)"), R"(called "a\\b "c" "d" \e")");
}

TEST_F(Launcher, FindsProgramsAsACommandPromptDoes)
{
    fs::create_directory(fs::u8path("my 日本"));
    fs::copy_file(fs::u8path(build_path("tests/launcher/subject.exe")),
                  fs::u8path("my 日本/é 1.0.exe"));
    EXPECT_CONTAINS(exits(110, R"("my 日本/é 1.0" misuse)"), ", é 1.0.exe)");
    write_file("a script.cmd", "@subject echo %*\r\n@exit /b 5\r\n");
    EXPECT_CONTAINS(exits(5, R"("a script" "a b" c)"), "<a b><c>");
}

TEST_F(Launcher, IsAlsoReachedThroughItsCmdFile)
{
    fs::rename(fs::u8path(bin).parent_path(), "a prefix");
    EXPECT_CONTAINS(
        Process(R"("a prefix\bin\fencewatch.cmd" -- subject misuse echo "a b")").finish(110),
        "<a b>");
}

TEST_F(Launcher, KeepsTheUsersVariables)
{
    const ScopedVariable layers("VK_INSTANCE_LAYERS", "A;VK_LAYER_FENCEWATCH_emulation;B");
    const ScopedVariable path("VK_LAYER_PATH", "C:\\é");
    const std::string output =
        exits(112, "subject get VK_INSTANCE_LAYERS get VK_LAYER_PATH get XDG_DATA_DIRS");
    EXPECT_CONTAINS(output, "=VK_LAYER_FENCEWATCH_validation;A;B;VK_LAYER_FENCEWATCH_emulation\n");
    EXPECT_CONTAINS(output, "explicit_layer.d\\VkLayer_fencewatch_emulation.json;C:\\é");
    EXPECT_LACKS(output, "/usr/share");
}

TEST_F(Launcher, SaysThatItsInstallationIsDamaged)
{
    fs::remove(fs::u8path(bin) / "VkLayer_fencewatch_validation.dll");
    EXPECT_CONTAINS(exits(125, "subject"), "installation is damaged");
    fs::copy_file(fs::u8path(bin) / "fencewatch.exe", "alone.exe");
    EXPECT_CONTAINS(Process("alone subject").finish(125), "Move the whole installation");
}

TEST_F(Launcher, CountsTheReportsOfChildrenThatRunAtOnce)
{
    EXPECT_CONTAINS(exits(110, R"(--wait inf subject start misuse start "run misuse" misuse)"),
                    "3 errors and 0 warnings in 3 processes");
}

TEST_F(Launcher, WaitsForAChildThatReportsAfterTheProgramHasEnded)
{
    Process launcher(R"(fencewatch --wait inf subject start "hold misuse")");
    launcher.await_output("waiting up to");
    EXPECT_CONTAINS(launcher.finish(110), misuse);
}

TEST_F(Launcher, LeavesADaemonRunningAndFailsOnlyIfItHasTheLayer)
{
    Process without("fencewatch --wait 0 subject load start hold");
    EXPECT_CONTAINS(without.await_exit(0), "not followed further: 1 process");

    {
        Process with(R"(fencewatch --wait 0 subject start "load touch up hold" await up)");
        EXPECT_CONTAINS(with.await_exit(113), "still running in process");
    }
    /* The launcher could not remove a log that the daemon had mapped. */
    await("the daemon's end", [&] {
        std::error_code error;
        for (const auto &left : fs::directory_iterator(fs::u8path(scratch)))
            fs::remove_all(left, error);
        return fs::is_empty(fs::u8path(scratch));
    });
}

static void expect_explained(const std::string &output, size_t count)
{
    EXPECT_EQ(count_of(output, "(subject.exe) was waiting"), count) << output;
    const std::string waits = output.substr(output.find("was waiting") + 1);
    EXPECT_EQ(count_of(waits, "\"frame 7\", in vkWaitForFences()"), count);
    EXPECT_EQ(count_of(waits, "  vkResetFences"), count);
}

TEST_F(Launcher, ExplainsAndEndsEveryProcessAtTheTimeout)
{
    Process launcher("fencewatch --timeout 10 subject ready start hang misuse hang");
    /* It stands still until both are waiting, however slowly they start. */
    launcher.await_output("ready");
    SuspendThread(launcher.main_thread());
    await_waits(2);
    ResumeThread(launcher.main_thread());
    const std::string output = launcher.await_exit(124);
    EXPECT_CONTAINS(output, "timed out after 10 s");
    EXPECT_LACKS(output, "still running");
    expect_explained(output, 2);
    /* Windows does not remove a library that a process has loaded. */
    EXPECT_TRUE(DeleteFileW((fs::u8path(bin) / "VkLayer_fencewatch_validation.dll").c_str()));
}

TEST_F(Launcher, ExplainsAHangAfterCtrlC)
{
    const OwnConsole console;
    Process launcher("fencewatch subject hang");
    await_waits(1);
    OwnConsole::press_ctrl_c();
    /* A program that is slow to end is explained before the summary too. */
    const std::string output = launcher.await_exit(STATUS_CONTROL_C_EXIT);
    expect_explained(output.substr(output.find("fencewatch: FAILED")), 1);
}

TEST_F(Launcher, JoinsADeadlockThroughSemaphoresThatAreSharedByName)
{
    const OwnConsole console;
    Process launcher("fencewatch --emulate subject client " + unique_name());
    await_waits(2);
    OwnConsole::press_ctrl_c();
    EXPECT_CONTAINS(launcher.await_exit(STATUS_CONTROL_C_EXIT), "2 processes are deadlocked");
}

TEST_F(Launcher, NamesTheMakerOfAFenceThatIsSharedByName)
{
    const OwnConsole console;
    Process launcher("fencewatch --emulate subject maker " + unique_name());
    await_waits(1);
    OwnConsole::press_ctrl_c();
    EXPECT_CONTAINS(launcher.await_exit(STATUS_CONTROL_C_EXIT), "It is shared with process");
}

TEST_F(Launcher, LetsTheProgramHandleCtrlCWhichReachesItOnce)
{
    const OwnConsole console;
    Process launcher("fencewatch subject load stubborn ready hold");
    launcher.await_output("ready");
    OwnConsole::press_ctrl_c();
    launcher.await_output("interrupted");
    EXPECT_EQ(count_of(launcher.finish(0), "interrupted"), 1U);
}

TEST_F(Launcher, StopsWaitingForChildrenAfterCtrlC)
{
    const OwnConsole console;
    Process launcher(R"(fencewatch --wait inf subject load start "stubborn ready hold")");
    launcher.await_output("ready");
    launcher.await_output("waiting up to");
    OwnConsole::press_ctrl_c();
    EXPECT_CONTAINS(launcher.await_exit(113), "children was interrupted");
}

TEST_F(Launcher, WritesColoursAndAnyLettersToAConsole)
{
    const OwnConsole console;
    Process("fencewatch Ωmega", false).finish(127);
    const int usual = OwnConsole::attributes_of(L"cannot run Ωmega");
    ASSERT_NE(usual, -1);
    Process("fencewatch subject", false).finish(112);
    EXPECT_EQ(OwnConsole::attributes_of(L"FAILED") & 0xf, FOREGROUND_RED | FOREGROUND_INTENSITY);
    EXPECT_EQ(OwnConsole::attributes_of(L"0 errors"), usual);

    const ScopedVariable refusal("NO_COLOR", "1");
    Process("fencewatch subject load", false).finish(0);
    EXPECT_EQ(OwnConsole::attributes_of(L"passed"), usual);
}

TEST_F(Launcher, DoesNotRepeatAReportOnAConsole)
{
    const OwnConsole console;
    Process("fencewatch subject misuse", false).finish(110);
    EXPECT_NE(OwnConsole::attributes_of(L"in full above"), -1);
}
