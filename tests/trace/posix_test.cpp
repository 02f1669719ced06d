/* What needs POSIX to arrange: limits, forks and locks. */
#include "harness/text.hpp"
#include "trace/timeline.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

using namespace harness;
using namespace timeline;

namespace
{

using Posix = Traced;

CHILD_PROCESS(runs_out_of_space)
{
    const ScopedLimit small(RLIMIT_FSIZE, 200'000);
    Gpu gpu(scripted_options());
    run_frames(gpu, gpu.fence(), 1000);
}

TEST_F(Posix, AWriteThatFailsEndsTheTraceAndNotTheProgram)
{
    const StderrCapture errors;
    Child("runs_out_of_space").join();
    const Timeline trace = read();
    EXPECT_EQ(trace.entries.back().name, "Trace ended: error");
    EXPECT_EQ(trace.entries.back().members.at("args.reason"), "File too large");
    EXPECT_GT(trace.all("vkQueueSubmit").size(), 10U);
    EXPECT_CONTAINS(errors.text(), "The trace ends here: File too large.");
}

TEST_F(Posix, AFileThatWasReplacedIsLeftAlone)
{
    const StderrCapture errors;
    Gpu gpu(scripted_options());
    ASSERT_EQ(unlink(path.c_str()), 0);
    write_file(path, "new");
    run_frames(gpu, gpu.fence(), 100);
    EXPECT_EQ(read_file(path), "new");
    EXPECT_CONTAINS(errors.text(), "another program has removed or replaced it.");
}

TEST_F(Posix, ADeviceIsRefused)
{
    const ScopedVariable device("VK_FENCEWATCH_VALIDATION_TRACE_FILENAME", "/dev/null");
    const StderrCapture errors;
    const Gpu gpu(scripted_options());
    EXPECT_CONTAINS(errors.text(), "it is not a regular file.");
}

CHILD_PROCESS(runs_one_frame)
{
    Gpu gpu(scripted_options());
    run_frames(gpu, gpu.fence(), 1);
}

TEST_F(Posix, AStoppedWriterCannotHangTheOthers)
{
    const Handle file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
    struct flock whole = {};
    whole.l_type = F_WRLCK;
    ASSERT_EQ(fcntl(file.get(), F_SETLK, &whole), 0);
    const StderrCapture errors;
    Child("runs_one_frame").join();
    EXPECT_CONTAINS(errors.text(), "another process keeps it locked.");
}

TEST_F(Posix, AForkedChildWritesUnderItsOwnName)
{
    Gpu gpu(scripted_options());
    VkFence fence = gpu.signaled_fence();
    const pid_t child = fork();
    if (child == 0) {
        gpu.reset(fence);
        _exit(0);
    }
    int status = -1;
    waitpid(child, &status, 0);
    gpu.status(fence);

    const Timeline trace = read();
    EXPECT_EQ(status, 0);
    EXPECT_EQ(trace.processes.size(), 2U);
    EXPECT_EQ(trace.only("vkResetFences").thread, static_cast<uint64_t>(child));
    EXPECT_EQ(trace.only("vkGetFenceStatus").process, process_id());
    EXPECT_TRUE(trace.only("signaled").is_unfinished);
}

TEST_F(Posix, ThreadsGoByTheirNames)
{
    Gpu gpu(scripted_options());
    std::thread([&] {
        pthread_setname_np(pthread_self(), "render");
        gpu.fence();
    }).join();
    std::thread([&] { gpu.fence(); }).join();
    gpu.fence();

    const std::vector<Entry> calls = read().all("vkCreateFence");
    ASSERT_EQ(calls.size(), 3U);
    EXPECT_EQ(calls[0].track, "render");
    EXPECT_EQ(calls[1].track, "thread " + std::to_string(calls[1].thread));
    EXPECT_EQ(calls[2].track, "main thread");
}

TEST_F(Posix, OldChunksAreUnmapped)
{
    const auto mappings = [] { return count_of(read_file("/proc/self/maps"), "/trace.json"); };
    {
        Gpu gpu(scripted_options());
        run_frames(gpu, gpu.fence(), 3000);
        EXPECT_EQ(mappings(), 2U); /* the start of the file, and the latest chunk */

        /* Each of these leaves a slice open, in all some 30 chunks. */
        VkFence fence = gpu.fence();
        for (int i = 0; i < 50; i++) {
            gpu.signaled_fence();
            run_frames(gpu, fence, 100);
        }
        EXPECT_LE(mappings(), 18U);
    }
    EXPECT_EQ(mappings(), 0U);
    EXPECT_EQ(read_file(path).find("\"ph\":\"B\""), std::string::npos);
}

} // namespace
