/* Logs under strain. */
#include "clock/stepped_clock.hpp"
#include "support.hpp"

#include <csignal>
#ifndef _WIN32
#include <unistd.h>
#endif

using namespace robustness;

namespace
{

Options logging_to(const std::string &stem)
{
    fresh_driver();
    return validation_only()
        .without_messenger()
        .with_setting("debug_action", "log,fail")
        .with_setting("log_filename", stem + ".txt")
        .with_setting("json_filename", stem + ".json");
}

/* Each record, with its ending. What follows the last ending counts as one too. */
std::vector<std::string> records_in(const std::string &path, const std::string &ending)
{
    const std::string log = read_file(path);
    std::vector<std::string> records;
    for (size_t start = 0; start < log.size(); start += records.back().size())
        records.push_back(log.substr(start, std::min(log.find(ending, start), log.size()) - start +
                                                ending.size()));
    return records;
}

void expect_whole(const std::vector<std::string> &records, size_t count, const std::string &start,
                  const std::string &end)
{
    EXPECT_EQ(records.size(), count);
    for (const std::string &record : records) {
        ASSERT_EQ(record.rfind(start), 0U) << record;
        ASSERT_EQ(record.find(end), record.size() - end.size()) << record;
    }
}

void expect_whole_logs(const std::string &stem, size_t count)
{
    expect_whole(records_in(stem + ".txt", "\n\n"), count, "Fencewatch error: ", "00063)\n\n");
    expect_whole(records_in(stem + ".json", "\n"), count, R"({"format_version":1,)", "}\n");
}

constexpr size_t writers = 4, reports_each = 100;

CHILD_PROCESS(log_writer)
{
    const Options options = logging_to(parent.receive_text());
    const Gpu first(options);
    parent.send();
    parent.receive();
    on_threads(writers, [&](unsigned) {
        Gpu gpu(options);
        VkFence fence = gpu.signaled_fence();
        for (size_t i = 0; i < reports_each; i++)
            submit_signaled(gpu, fence);
    });
}

TEST(Logs, AreSharedByThreadsAndProcessesWithEveryRecordWhole)
{
#ifdef _WIN32
    const SteppedClock clock; /* a writer gives up on the file's lock after some seconds */
#endif
    const TemporaryFolder folder;
    std::array<std::optional<Child>, writers> children;
    for (std::optional<Child> &child : children)
        child.emplace("log_writer").send_text(folder / "log");
    for (std::optional<Child> &child : children)
        child->receive();
    for (std::optional<Child> &child : children)
        child->send();
    for (std::optional<Child> &child : children)
        child.reset();
    expect_whole_logs(folder / "log", writers * writers * reports_each);
}

VKAPI_ATTR VkBool32 VKAPI_CALL abort_on_report(VkDebugUtilsMessageSeverityFlagBitsEXT,
                                               VkDebugUtilsMessageTypeFlagsEXT,
                                               const VkDebugUtilsMessengerCallbackDataEXT *, void *)
{
    std::abort();
}

CHILD_PROCESS(aborter)
{
#ifndef _WIN32
    const ScopedLimit no_core(RLIMIT_CORE, 0);
#endif
    VkDebugUtilsMessengerCreateInfoEXT messenger = fencewatch::messenger_info();
    messenger.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
    messenger.pfnUserCallback = abort_on_report;
    Gpu gpu(logging_to(parent.receive_text()));
    const Messenger aborting(*gpu.instance, messenger);
    gpu.submit(gpu.signaled_fence());
}

TEST(Logs, KeepARecordWhoseCallbackAborts)
{
    const TemporaryFolder folder;
    Child child("aborter");
    child.send_text(folder / "log");
    EXPECT_EQ(child.wait(), fd_or_win32(128 + SIGABRT, 3));
    expect_whole_logs(folder / "log", 1);
}

#ifndef _WIN32

TEST(Logs, OnAFullDiskGoToStderrWithTheReasonOnce)
{
    const StderrCapture errors;
    Gpu gpu(logging_to("log").with_setting("log_filename", "/dev/full"));
    submit_signaled(gpu, gpu.signaled_fence());
    submit_signaled(gpu, gpu.signaled_fence());
    EXPECT_EQ(count_of(errors.text(), "No space left on device"), 1U);
    EXPECT_EQ(count_of(errors.text(), "Fencewatch error: "), 2U);
}

/* A limit on file size also raises SIGXFSZ, which would end the program. */
TEST(Logs, ThatFillUpInMidRecordStayWholeAndResume)
{
    const TemporaryFolder folder;
    const StderrCapture errors;
    Gpu gpu(logging_to(folder / "log"));
    VkFence fence = gpu.signaled_fence();
    for (int i = 0; i < 10; i++)
        submit_signaled(gpu, fence);
    for (const char *name : {"log.json", "log.txt"}) {
        const std::string before = read_file(folder / name);
        const ScopedLimit full(RLIMIT_FSIZE, before.size() + 100);
        submit_signaled(gpu, fence);
        EXPECT_EQ(read_file(folder / name), before);
    }
    submit_signaled(gpu, fence);
    expect_whole(records_in(folder / "log.json", "\n"), 11, "{\"format_version\"", "}\n");
    EXPECT_CONTAINS(errors.text(), "File too large");
}

CHILD_PROCESS(writer_to_a_closed_pipe)
{
    dup2(Pipe().write_end.get(), STDERR_FILENO);
    ASSERT_NE(std::signal(SIGPIPE, SIG_DFL), SIG_ERR);
    Gpu gpu(logging_to("log")
                .with_layers({validation, emulation})
                .with_setting("log_filename", "stderr")
                .with_emulation_setting(parent.receive_text(), "none"));
    submit_signaled(gpu, gpu.signaled_fence());
}

TEST(Logs, ToAClosedPipeDoNotEndTheProgram)
{
    Child("writer_to_a_closed_pipe").send_text("handle_types");
}

TEST(Logs, ToAClosedPipeLeaveABlockedSignalAsItWas)
{
    for (const bool was_pending : {false, true}) {
        in_fork([&] {
            dup2(Pipe().write_end.get(), STDERR_FILENO);
            sigset_t signals;
            sigemptyset(&signals);
            sigaddset(&signals, SIGPIPE);
            pthread_sigmask(SIG_BLOCK, &signals, nullptr);
            if (was_pending)
                raise(SIGPIPE);
            Gpu gpu(logging_to("log").with_setting("log_filename", "stderr"));
            submit_signaled(gpu, gpu.signaled_fence());
            sigpending(&signals);
            EXPECT_EQ(sigismember(&signals, SIGPIPE), was_pending);
        });
    }
}

TEST(Logs, AnEmulationWarningToAClosedPipeDoesNotEndTheProgram)
{
    Child("writer_to_a_closed_pipe").send_text("no_such_setting");
}

#endif

} // namespace
