/* A whole run under a seccomp filter like that of Chromium's GPU process: any system call that is
 * not named here ends it. docs/platforms.md lists the layer's. */
#include "support.hpp"

#include <csignal>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

using namespace robustness;

namespace
{

// clang-format off
/* Those of Chromium's that the layer, the loader or the C library may need. */
const std::vector<long> allowed_calls = {
    SYS_brk, SYS_clock_gettime, SYS_clock_nanosleep, SYS_close, SYS_dup, SYS_dup3, SYS_eventfd2,
    SYS_exit_group, SYS_fstat, SYS_fstatfs, SYS_ftruncate, SYS_futex, SYS_getdents64, SYS_getegid,
    SYS_geteuid, SYS_getgid, SYS_getpid, SYS_getrandom, SYS_gettid, SYS_gettimeofday, SYS_getuid,
    SYS_ioctl, SYS_lseek, SYS_madvise, SYS_memfd_create, SYS_mmap, SYS_mprotect, SYS_munmap,
    SYS_nanosleep, SYS_pipe2, SYS_ppoll, SYS_prctl, SYS_pread64, SYS_prlimit64, SYS_read, SYS_recvfrom,
    SYS_recvmsg, SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_rt_sigtimedwait,
    SYS_sched_yield, SYS_sendmsg, SYS_sendto, SYS_sigaltstack, SYS_sysinfo, SYS_tgkill, SYS_write,
    SYS_writev,
#ifdef SYS_poll
    SYS_dup2, SYS_poll, SYS_time,
#endif
};
/* Chromium refuses these, but for a few paths. */
const std::vector<long> file_calls = {
    SYS_faccessat, SYS_getcwd, SYS_mkdirat, SYS_newfstatat, SYS_openat, SYS_readlinkat,
    SYS_unlinkat,
#ifdef SYS_access
    SYS_access, SYS_mkdir, SYS_open, SYS_readlink, SYS_stat, SYS_unlink,
#endif
};
/* The scripted driver's fds are timerfds, where a real driver would use ioctl(). */
const std::vector<long> driver_calls = {SYS_timerfd_create, SYS_timerfd_gettime, SYS_timerfd_settime};
const std::vector<long> fcntl_commands = {
    F_DUPFD, F_DUPFD_CLOEXEC, F_GETFD, F_GETFL, F_GETLK, F_SETFD, F_SETFL, F_SETLK, F_SETLKW};
// clang-format on

constexpr uint32_t allow = SECCOMP_RET_ALLOW;
constexpr int killed = 100; /* an exit status */

class Filter
{
public:
    void load(size_t offset)
    {
        steps_.push_back(BPF_STMT(BPF_LD | BPF_W | BPF_ABS, static_cast<uint32_t>(offset)));
    }
    void answer(const std::vector<long> &values, uint32_t action)
    {
        for (const long value : values) {
            steps_.push_back(
                BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, static_cast<uint32_t>(value), 0, 1));
            steps_.push_back(BPF_STMT(BPF_RET | BPF_K, action));
        }
    }
    void trap_unless(long value)
    {
        steps_.push_back(BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, static_cast<uint32_t>(value), 1, 0));
        steps_.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRAP));
    }
    /* Whatever has no answer yet traps. */
    void install()
    {
        steps_.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRAP));
        const sock_fprog program = {static_cast<unsigned short>(steps_.size()), steps_.data()};
        ASSERT_EQ(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
        ASSERT_EQ(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program), 0);
    }

private:
    std::vector<sock_filter> steps_;
};

void die(int, siginfo_t *info, void *)
{
    char line[] = "Killed for system call 000\n";
    for (int rest = info->si_syscall, digit = 3; digit < 6; rest /= 10, digit++)
        line[sizeof line - digit] = static_cast<char>('0' + rest % 10);
    (void)!write(STDOUT_FILENO, line, sizeof line - 1);
    _exit(killed);
}

/* With `files`, also kcmp(): all of the layer's paths can run. */
void enter_sandbox(bool files)
{
    struct sigaction action = {};
    action.sa_sigaction = die;
    action.sa_flags = SA_SIGINFO;
    sigaction(SIGSYS, &action, nullptr);

    Filter filter;
    filter.load(offsetof(seccomp_data, nr));
    filter.answer(allowed_calls, allow);
    filter.answer(driver_calls, allow);
    filter.answer(file_calls, files ? allow : SECCOMP_RET_ERRNO | EPERM);
    filter.answer({SYS_kcmp}, files ? allow : SECCOMP_RET_ERRNO | ENOSYS);
    filter.trap_unless(SYS_fcntl);
    filter.load(offsetof(seccomp_data, args[1]));
    filter.answer(fcntl_commands, allow);
    filter.install();
}

/* A sanitizer's work at exit needs calls of its own. */
[[noreturn]] void leave()
{
    std::fflush(stdout);
    _exit(testing::Test::HasFailure());
}

void run_legal_frames(Gpu &gpu)
{
    VkFence fence = gpu.fence(sync_fd);
    VkFence importer = gpu.fence();
    gpu.name(fence, "frame");
    for (int frame = 0; frame < 3; frame++) {
        share_a_frame(gpu);
        gpu.submit(fence);
        gpu.import_fd(importer, sync_fd, gpu.export_fd(fence, sync_fd), temporary);
        gpu.wait(importer);
        gpu.reset(importer);
    }
}

/* Six reports. */
void make_mistakes(Gpu &gpu)
{
    const MayFail may_fail;
    gpu.submit(gpu.signaled_fence());
    gpu.export_fd(gpu.fence(sync_fd), sync_fd);
    gpu.import_fd(gpu.fence(), sync_fd, Handle(eventfd(0, 0)), temporary);
    gpu.import_fd(gpu.fence(), sync_fd, gpu.export_reference(gpu.fence(opaque_fd)), temporary);
    gpu.import_fd(gpu.fence(), opaque_fd, 999, permanent);
    gpu.vk.QueueWaitIdle(reinterpret_cast<VkQueue>(uintptr_t{0xdead0}));
}

void earn_warnings(Gpu &gpu)
{
    VkFence fence = gpu.fence(sync_fd);
    std::vector<Handle> leaked(300);
    for (Handle &fd : leaked) {
        gpu.submit(fence);
        fd = gpu.export_fd(fence, sync_fd);
    }
    gpu.wait(fence, 200'000'000);
}

CHILD_PROCESS(sandboxed)
{
    const bool files = parent.receive() != 0;
    const Handle peers = parent.receive_handle();
    dup2(parent.receive_handle().get(), STDERR_FILENO);
    const std::string folder = parent.receive_text();
    fresh_driver();
    {
        Gpu gpu(validation_only()
                    .without_messenger()
                    .with_setting("backtraces", "true")
                    .with_setting("debug_action", "log,break,fail")
                    .with_setting("hang_warning_ms", "1")
                    .with_setting("json_filename", folder + "/log.json")
                    .with_setting("trace_filename", folder + "/trace.json"));
        gpu.export_reference(gpu.fence(opaque_fd)); /* so there is something to give up later */
        enter_sandbox(files);
        run_legal_frames(gpu);
        make_mistakes(gpu);
        earn_warnings(gpu);
        EXPECT_RESULT(files ? VK_ERROR_VALIDATION_FAILED_EXT : VK_SUCCESS,
                      gpu.import_reference(gpu.fence(), peers));
    }
    leave();
}

/* Returns what the child wrote to stderr. */
std::string run_sandboxed(bool files)
{
    const RecordFolder records;
    const TemporaryFolder folder;
    Exporter exporter;
    Child child("sandboxed");
    child.send(files);
    child.send_handle(exporter.export_new_fence());
    child.send_handle(Handle(creat((folder / "stderr").c_str(), S_IRUSR | S_IWUSR)));
    child.send_text(folder.path());
    EXPECT_EQ(child.wait(), 0);
    return read_file(folder / "stderr");
}

TEST(Sandbox, LikeChromiumsLetsAWholeRunAndItsReportsThrough)
{
    const std::string errors = run_sandboxed(false);
    EXPECT_EQ(count_of(errors, "Fencewatch error: "), 6U) << errors;
    EXPECT_CONTAINS(errors, "Fencewatch warning: WARNING-Fencewatch-handle-leak");
    EXPECT_CONTAINS(errors, "WARNING-Fencewatch-wait-never-ends");
    EXPECT_CONTAINS(errors, "cannot write to");
}

TEST(Sandbox, ThatAlsoAllowsFilesAndKcmpLosesNothing)
{
    const std::string errors = run_sandboxed(true);
    EXPECT_EQ(count_of(errors, "Fencewatch error: "), 7U) << errors;
    EXPECT_CONTAINS(errors, other_device_rule);
    EXPECT_CONTAINS(errors, "it is an eventfd");
}

CHILD_PROCESS(rule_breaker)
{
    const bool by_fcntl = parent.receive() != 0;
    close(STDOUT_FILENO);
    enter_sandbox(true);
    sigset_t pending;
    by_fcntl ? fcntl(STDERR_FILENO, F_GETOWN) : sigpending(&pending);
    leave();
}

TEST(Sandbox, ReallyKills)
{
    for (const bool by_fcntl : {false, true}) {
        Child child("rule_breaker");
        child.send(by_fcntl);
        EXPECT_EQ(child.wait(), killed);
    }
}

} // namespace
