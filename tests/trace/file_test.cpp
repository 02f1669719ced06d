/* The file: many writers, sudden ends, and what happens when it cannot be written. */
#include "clock/stepped_clock.hpp"
#include "trace/timeline.hpp"

#include <thread>

using namespace harness;
using namespace timeline;

namespace
{

using File = Traced;

constexpr int thread_count = 3, frames_per_thread = 100;

CHILD_PROCESS(runs_frames_on_threads)
{
    Gpu gpu(scripted_options().with_queues(thread_count));
    parent.receive();
    on_threads(thread_count, [&](unsigned queue) {
        VkFence fence = gpu.fence();
        for (int i = 0; i < frames_per_thread; i++) {
            gpu.submit(fence, queue);
            gpu.wait(fence);
            gpu.reset(fence);
        }
    });
}

TEST_F(File, ProcessesAndThreadsLoseNothing)
{
    const SteppedClock clock; /* a writer waits only so long for the file's lock */
    Child children[] = {Child("runs_frames_on_threads"), Child("runs_frames_on_threads"),
                        Child("runs_frames_on_threads")};
    for (Child &child : children)
        child.send();
    for (Child &child : children)
        child.join();

    const Timeline trace = read();
    const size_t frames = std::size(children) * thread_count * frames_per_thread;
    EXPECT_EQ(trace.processes.size(), std::size(children));
    EXPECT_EQ(trace.all("vkResetFences").size(), frames);
    EXPECT_EQ(trace.arrows.size(), frames);
}

CHILD_PROCESS(waits_for_ever)
{
    Gpu gpu(scripted_options());
    VkFence fence = gpu.fence();
    gpu.name(fence, "never");
    std::thread waiter([&] { gpu.wait(fence, UINT64_MAX); });
    while (scripted::driver().calls("vkWaitForFences") == 0)
        std::this_thread::yield();
    parent.send();
    waiter.join();
}

TEST_F(File, AWaitThatNeverReturnedOutlastsAKill)
{
    Child child("waits_for_ever");
    child.receive();
    child.kill();
    const Entry wait = read().only("vkWaitForFences");
    EXPECT_TRUE(wait.is_unfinished);
    EXPECT_EQ(wait.members.at("args.fence"), "never");
}

TEST_F(File, AReportOnAHangShowsHowLongTheCallHasBlocked)
{
    Gpu gpu(Options().with_setting("hang_warning_ms", "600"));
    VkFence fence = gpu.fence();
    EXPECT_VUID("WARNING-Fencewatch-wait-never-ends", gpu.wait(fence, 1'000'000'000));

    const Timeline trace = read();
    const Entry blocked = trace.only("still in vkWaitForFences");
    EXPECT_GT(blocked.end - blocked.start, 500'000'000U);
    EXPECT_LT(blocked.end, trace.only("warning: WARNING-Fencewatch-wait-never-ends").start);
}

TEST_F(File, EndsAtItsLimitWithAMarker)
{
    const StderrCapture errors;
    Gpu gpu(scripted_options().with_setting("trace_size_limit_mb", "1"));
    run_frames(gpu, gpu.fence(), 2000);
    const std::string full = read_file(path);
    Child late("runs_frames_on_threads");
    late.send();
    late.join();

    const Timeline trace = read();
    EXPECT_EQ(trace.entries.back().name, "Trace ended: size limit");
    EXPECT_EQ(trace.all("Trace ended: size limit").size(), 1U);
    EXPECT_GT(full.size(), 1000'000U);
    EXPECT_LE(full.size(), 1U << 20);
    EXPECT_TRUE(read_file(path) == full);
    EXPECT_CONTAINS(errors.text(),
                    "The trace ends here: the file has reached trace_size_limit_mb.");
}

TEST_F(File, AProcessThatFindsNoRoomStillLeavesTheMarker)
{
    const StderrCapture errors;
    for (const char *limit : {"0", "1"}) {
        Gpu gpu(scripted_options().with_setting("trace_size_limit_mb", limit));
        run_frames(gpu, gpu.fence(), 1500);
    }
    const Timeline trace = read();
    EXPECT_EQ(trace.all("vkQueueSubmit").size(), 1500U);
    EXPECT_EQ(trace.entries.back().name, "Trace ended: size limit");
}

TEST_F(File, ALaterRunIsAddedEvenAfterAKillInTheMiddleOfGrowing)
{
    for (const char *name : {"first", "second"}) {
        {
            Gpu gpu(scripted_options());
            gpu.name(gpu.signaled_fence(), name);
        }
        write_file(path, read_file(path) + std::string(100'000, ' '));
    }
    EXPECT_EQ(read().on_track("VkFence first"), Strings{"signaled"});
    EXPECT_EQ(read().on_track("VkFence second"), Strings{"signaled"});
}

TEST_F(File, ThatHoldsSomethingElseIsLeftAlone)
{
    for (const std::string &contents : {std::string("notes"), std::string(100'000, 'x')}) {
        write_file(path, contents);
        const StderrCapture errors;
        Gpu gpu(scripted_options());
        run_frames(gpu, gpu.fence(), 1);
        EXPECT_TRUE(read_file(path) == contents);
        EXPECT_CONTAINS(errors.text(), "it holds something other than a Fencewatch trace.");
    }
}

TEST_F(File, ThatSomebodyAddedToIsNotMadeWorse)
{
    Gpu(scripted_options()).fence();
    const std::string changed = read_file(path) + "notes";
    write_file(path, changed);
    const StderrCapture errors;
    Gpu gpu(scripted_options());
    run_frames(gpu, gpu.fence(), 1);
    EXPECT_EQ(read_file(path).rfind(changed, 0), 0U);
    EXPECT_CONTAINS(errors.text(), "another program has changed it.");
}

TEST_F(File, ThatCannotBeMadeIsExplained)
{
    const ScopedVariable elsewhere("VK_FENCEWATCH_VALIDATION_TRACE_FILENAME", folder / "no/trace");
    const StderrCapture errors;
    Gpu gpu(scripted_options());
    run_frames(gpu, gpu.fence(), 1);
    EXPECT_CONTAINS(errors.text(), "Fencewatch: cannot write the trace to \"");
}

TEST_F(File, IsOneForEachProcessAndOnlyForInstancesThatAsk)
{
    const StderrCapture errors;
    Gpu first(scripted_options());
    const ScopedVariable unset("VK_FENCEWATCH_VALIDATION_TRACE_FILENAME", std::nullopt);
    {
        Gpu untraced(scripted_options());
        untraced.name(untraced.signaled_fence(), "untraced");
        Gpu other(scripted_options().with_setting("trace_filename", folder / "other.json"));
        other.name(other.signaled_fence(), "other");
    }
    first.name(first.signaled_fence(), "first");

    const Timeline trace = read();
    EXPECT_EQ(trace.on_track("VkFence untraced"), Strings{});
    EXPECT_EQ(trace.on_track("VkFence other"), Strings{"signaled"});
    EXPECT_EQ(trace.on_track("VkFence first"), Strings{"signaled"});
    EXPECT_CONTAINS(errors.text(), "a process writes one trace");
}

} // namespace
