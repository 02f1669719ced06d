/* What each setting of the validation layer does to its output. */
#include "harness/launcher_log.hpp"
#include "support.hpp"

#include <csignal>
#include <filesystem>

using namespace harness;

static constexpr const char *error_line = "Fencewatch error: VUID-vkQueueSubmit-fence-00063";

static std::string stderr_of_a_mistake(Options options, int times = 1)
{
    const StderrCapture errors;
    Gpu gpu(options.without_messenger());
    for (int i = 0; i < times; i++)
        submit_a_signaled_fence(gpu);
    return errors.text();
}

TEST(LogFile, IsWrittenBesideAMessengerAndAppendedTo)
{
    const TemporaryFolder folder;
    const std::string path = folder / "caf\xc3\xa9 log.txt";
    write_file(path, "before\n");
    Gpu gpu(scripted_options().with_setting("log_filename", path));
    Report report = EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu));
    EXPECT_EQ(read_file(path), "before\nFencewatch error: " + report.message + "\n\n");
}

TEST(LogFile, ReplacesStderrAndStaysPutWhenTheProgramMoves)
{
    const TemporaryFolder elsewhere;
    const std::string name = unique_name();
    const auto start = std::filesystem::current_path();
    const StderrCapture errors;
    Gpu gpu(scripted_options().without_messenger().with_setting("log_filename", name));
    EXPECT_TRUE(std::filesystem::exists(name));
    std::filesystem::current_path(elsewhere.path());
    submit_a_signaled_fence(gpu);
    std::filesystem::current_path(start);
    EXPECT_CONTAINS(read_file(name), error_line);
    EXPECT_EQ(errors.text(), "");
}

TEST(LogFile, MayBeAStandardStream)
{
    Gpu gpu(scripted_options().with_setting("log_filename", "stderr"));
    {
        const StderrCapture errors;
        EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu));
        EXPECT_EQ(count_of(errors.text(), error_line), 1U);
    }
    testing::internal::CaptureStdout();
    const std::string errors =
        stderr_of_a_mistake(scripted_options().with_setting("log_filename", "stdout"));
    EXPECT_CONTAINS(testing::internal::GetCapturedStdout(), error_line);
    EXPECT_EQ(errors, "");
}

TEST(LogFile, ThatCannotBeOpenedFallsBackToStderrWithTheReasonOnce)
{
    const std::string errors =
        stderr_of_a_mistake(scripted_options().with_setting("log_filename", "no/such/folder"), 2);
    EXPECT_EQ(count_of(errors, "cannot write to"), 1U);
    EXPECT_CONTAINS(
        errors, fd_or_win32("folder\": No such file or directory.", "folder\": Path not found."));
    EXPECT_EQ(count_of(errors, error_line), 2U);
}

TEST(Json, HasOneWholeRecordALine)
{
    const TemporaryFolder folder;
    ScriptedGpu gpu(scripted_options().with_setting("json_filename", folder / "reports"));
    const char *name = "\"a\\b\" \n\x1b\x7f\xc2\x9b \xff \xc3\xa9";
    Report report = EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu, name));
    const std::string line = read_file(folder / "reports");
    EXPECT_EQ(line.find(R"({"format_version":1,"id":"VUID-vkQueueSubmit-fence-00063",)"
                        R"("id_number":1865786035,"severity":"error","call":"vkQueueSubmit",)"
                        R"("message":"VUID-vkQueueSubmit-fence-00063 (0x6f35a2b3)\nvkQueueSubmit)"),
              0U);
    EXPECT_CONTAINS(
        line,
        R"("objects":[{"type":"VkFence","handle":")" + hex(report.objects.at(0).handle) +
            "\",\"name\":\"\\\"a\\\\b\\\" \\n\\u001b\\u007f\\u009b \\ufffd \xc3\xa9\"},{\"type\":\"VkQueue\"");
    EXPECT_CONTAINS(
        line,
        R"("name":null}],"history":[{"call":"vkCreateFence",)"
        R"("detail":"signaled, not exportable","site":null,"function":null,"file":null,"line":null}],)"
        R"("site":null,"function":null,"file":null,"line":null,"stack":[],"process":{"id":)" +
            std::to_string(process_id()) + R"(,"name":"validation_test)");
    EXPECT_CONTAINS(line, R"("},"thread":)");
    EXPECT_EQ(line.find('\n'), line.size() - 1);
}

TEST(Json, ALongRecordIsWholeToo)
{
    const TemporaryFolder folder;
    ScriptedGpu gpu(scripted_options().with_setting("json_filename", folder / "reports"));
    EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu, std::string(1000, '\x01').c_str()));
    EXPECT_EQ(count_of(read_file(folder / "reports"), "\\u0001"), 1000U);
}

TEST(DebugAction, FailSkipsEveryCallWithAnErrorEvenPastTheLimit)
{
    Gpu gpu(scripted_options()
                .without_messenger()
                .with_setting("debug_action", "VK_DBG_LAYER_ACTION_FAIL")
                .with_setting("duplicate_message_limit", "1"));
    const StderrCapture errors;
    EXPECT_EQ(submit_a_signaled_fence(gpu), skipped);
    EXPECT_EQ(submit_a_signaled_fence(gpu), skipped);
    EXPECT_EQ(gpu.submit(gpu.fence()), VK_SUCCESS);
    EXPECT_EQ(errors.text(), "");
}

TEST(DebugAction, WithoutLogNoLogIsWritten)
{
    EXPECT_EQ(stderr_of_a_mistake(scripted_options()
                                      .with_setting("debug_action", "VK_DBG_LAYER_ACTION_IGNORE")
                                      .with_setting("log_filename", "stderr")),
              "");
}

static Options breaking()
{
    return scripted_options().with_setting("debug_action", "VK_DBG_LAYER_ACTION_BREAK");
}

TEST(DebugAction, BreakWithNoDebuggerDoesNotEndTheProgram)
{
    Gpu gpu(breaking());
    EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu));
}

#ifndef _WIN32
static volatile std::sig_atomic_t traps;

TEST(DebugAction, BreakRaisesSigtrapWhereSomethingCatchesIt)
{
    Gpu gpu(breaking());
    Gpu other(scripted_options());
    traps = 0;
    const auto before = std::signal(SIGTRAP, [](int) { traps = traps + 1; });
    EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu));
    EXPECT_VUID(submit_signaled, submit_a_signaled_fence(other));
    std::signal(SIGTRAP, before);
    EXPECT_EQ(traps, 1);
}
#endif

TEST(ReportFlags, ChooseWhatTheLayerWritesAndLeaveMessengersAlone)
{
    Options options = scripted_options().with_setting("backtraces", "perhaps");
    std::string errors = stderr_of_a_mistake(options.with_setting("report_flags", "warn"));
    EXPECT_CONTAINS(errors, "Fencewatch warning: WARNING-Fencewatch-settings");
    EXPECT_LACKS(errors, error_line);
    errors = stderr_of_a_mistake(options.with_setting("report_flags", "error"));
    EXPECT_EQ(errors.find(error_line), 0U);

    const TemporaryFolder folder;
    Gpu gpu(scripted_options()
                .with_setting("report_flags", "warn")
                .with_setting("json_filename", folder / "json"));
    EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu));
    EXPECT_EQ(read_file(folder / "json"), "");
}

TEST(Filter, SilencesARuleByNameOrNumberAndNoOther)
{
    for (const char *id : {submit_signaled, "0x6f35a2b3", "1865786035"}) {
        Gpu gpu(scripted_options().with_setting("message_id_filter", id));
        EXPECT_NO_VUID(submit_a_signaled_fence(gpu));
        EXPECT_VUID(not_exportable, gpu.export_reference(gpu.fence()));
    }
}

TEST(Filter, DoesNotLetADeadFenceThrough)
{
    Gpu gpu(scripted_options().with_setting("message_id_filter",
                                            "VUID-vkGetFenceStatus-fence-parameter"));
    EXPECT_RESULT(skipped, gpu.status(VK_NULL_HANDLE));
}

TEST(DuplicateLimit, IsTenByDefaultAndTheLastReportSaysSo)
{
    const std::string errors = stderr_of_a_mistake(scripted_options().without_settings(), 12);
    EXPECT_EQ(count_of(errors, error_line), 10U);
    EXPECT_EQ(count_of(errors, "has reached duplicate_message_limit (10)"), 1U);
}

TEST(DuplicateLimit, CountsEachRuleByItself)
{
    Gpu gpu(scripted_options().with_setting("duplicate_message_limit", "1"));
    EXPECT_VUID(submit_signaled, submit_a_signaled_fence(gpu));
    EXPECT_VUID(not_exportable, gpu.export_reference(gpu.fence()));
    EXPECT_NO_VUID(submit_a_signaled_fence(gpu));
}

TEST(DuplicateLimit, CanBeTurnedOff)
{
    const Options options =
        scripted_options().without_settings().with_setting("enable_message_limit", "false");
    EXPECT_EQ(count_of(stderr_of_a_mistake(options, 12), error_line), 12U);
}

TEST(DuplicateLimit, HidesNoFaultInTheSettings)
{
    const Options options = scripted_options()
                                .with_setting("duplicate_message_limit", "1")
                                .with_setting("one", "1")
                                .with_setting("two", "2");
    EXPECT_EQ(count_of(stderr_of_a_mistake(options, 0), "Fencewatch warning"), 2U);
}

TEST(TheLaunchersLog, HasEveryReportWhateverTheSettingsSay)
{
    const LauncherLog log;
    stderr_of_a_mistake(scripted_options()
                            .with_setting("duplicate_message_limit", "1")
                            .with_setting("report_flags", "warn"),
                        3);
    EXPECT_EQ(log.records().find("loaded"), 1U);
    EXPECT_EQ(count_of(log.records(), R"("id":"VUID-vkQueueSubmit-fence-00063")"), 3U);
}

/* The suites have no debug information. The launcher's tests have programs that do. */
TEST(Backtraces, GiveASiteInTheProgramForTheCallItsCallersAndEachEvent)
{
    const TemporaryFolder folder;
    Gpu gpu(scripted_options()
                .with_setting("backtraces", "true")
                .with_setting("json_filename", folder / "json"));
    VkFence fence = gpu.fence();
    gpu.submit(fence);
    Report report = EXPECT_VUID(reset_in_use, gpu.reset(fence));
    const char *site = fd_or_win32("validation_test+0x", "validation_test.exe+0x");
    EXPECT_CONTAINS(report.message, "\nCalled at ");
    EXPECT_EQ(count_of(report.message, "\n  from "), 4U);
    EXPECT_EQ(count_of(report.message, site), 7U);
    EXPECT_EQ(count_of(read_file(folder / "json"), site), 15U);
}
