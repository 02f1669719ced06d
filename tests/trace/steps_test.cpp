/* A traced program, run one instruction at a time. */
#include "trace/timeline.hpp"

#include <fcntl.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

using namespace harness;
using namespace timeline;

namespace
{

using Steps = Traced;

CHILD_PROCESS(runs_frames_for_ever)
{
    Gpu gpu(scripted_options());
    VkFence fence = gpu.fence();
    gpu.name(fence, "caf\xc3\xa9 \"\x01\"");
    run_frames(gpu, fence, 3);
    parent.send();
    parent.receive();
    run_frames(gpu, fence, 1000);
}

/* Follows a trace from its second line on. Each line is an event. */
class Follower
{
public:
    explicit Follower(const std::string &path)
        : file_(open(path.c_str(), O_RDONLY | O_CLOEXEC)), start_(read_file(path).find('\n') + 1)
    {
    }

    /* The lines from the first that has changed, as an array; "" if none has. */
    std::string changes()
    {
        const ssize_t size =
            pread(file_.get(), now_.data(), now_.size(), static_cast<off_t>(start_));
        const std::string_view now(now_.data(), static_cast<size_t>(size));
        if (now == before_)
            return "";
        size_t same = 0;
        while (same < before_.size() && now.compare(same, 64, before_, same, 64) == 0)
            same += 64;
        const size_t line = now.rfind('\n', same) + 1;
        before_ = now;
        return "[" + before_.substr(line);
    }

    size_t size() const { return before_.size(); }
    bool has_event_beyond(size_t offset) const
    {
        return before_.find("\"X\"", offset) != std::string::npos;
    }

private:
    Handle file_;
    size_t start_;
    std::string before_, now_ = std::string(1 << 16, ' ');
};

/* A process can be killed after any instruction, so this looks at the file after every one. */
TEST_F(Steps, TheFileIsWholeAfterEveryInstruction)
{
    Child child("runs_frames_for_ever");
    child.receive();
    const auto pid = static_cast<pid_t>(child.id());
    ASSERT_EQ(ptrace(PTRACE_ATTACH, pid, nullptr, nullptr), 0);
    int status = 0;
    waitpid(pid, &status, 0);
    child.send();

    Follower follower(path);
    follower.changes();
    const size_t first_size = follower.size();
    size_t states = 0;
    while (!follower.has_event_beyond(first_size) && !HasFailure()) {
        ptrace(PTRACE_SINGLESTEP, pid, nullptr, nullptr);
        ASSERT_TRUE(waitpid(pid, &status, 0) == pid && WIFSTOPPED(status));
        const std::string text = follower.changes();
        if (text.empty())
            continue;
        states++;
        for (const Members &event : parse_events(text))
            EXPECT_EQ(event.count("name") + event.count("pid") + event.count("ph"), 3U) << text;
    }
    child.kill();
    EXPECT_GT(states, 1000U);
    EXPECT_GE(read().all("vkQueueSubmit").size(), 4U);
}

} // namespace
