#include "support.hpp"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace robustness
{

CountedLayers::CountedLayers()
{
    for (const std::string layer : {"validation", "emulation"}) {
        const std::string name = "VkLayer_fencewatch_" + layer + ".json";
        std::string manifest = read_file(build_path("json/" + name));
        const std::string key = R"("library_path": ")";
        const size_t start = manifest.find(key) + key.size();
        write_file(
            folder_ / name,
            manifest.replace(start, manifest.find('"', start) - start,
                             build_path("tests/robustness/libfailing_alloc_" + layer + ".so")));
    }
}

void in_fork(const std::function<void()> &body)
{
    std::cout.flush();
    const pid_t pid = fork();
    ASSERT_GE(pid, 0);
    if (pid == 0) {
        alarm(60);
        EXPECT_NO_THROW(body());
        _exit(testing::Test::HasFailure());
    }
    int status = 0;
    ASSERT_EQ(waitpid(pid, &status, 0), pid);
    EXPECT_EQ(status, 0) << "The forked process failed";
}

void deny(long system_call, std::optional<uint32_t> command)
{
    const uint8_t on_other_command = command ? 1 : 0;
    std::array<sock_filter, 6> filter = {{
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, static_cast<uint32_t>(system_call), 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[1])),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, command.value_or(0), 0, on_other_command),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    }};
    const sock_fprog program = {filter.size(), filter.data()};
    ASSERT_EQ(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
    ASSERT_EQ(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program), 0);
}

} // namespace robustness
