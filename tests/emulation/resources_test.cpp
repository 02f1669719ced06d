/* Linux: what the layer holds, and how it fares when the process runs short or meddles. */
#include "support.hpp"

#include <filesystem>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

using namespace emulation_test;

namespace
{

auto thread_count()
{
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
}

VkResult export_with_spare_fds(Gpu &gpu, VkFence fence, HandleType type, size_t spare)
{
    const VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence,
                                      type};
    const ScopedLimit limit(RLIMIT_NOFILE, 256);
    const std::vector<Handle> hoard = hoard_fds(spare);
    int fd = -1;
    return gpu.vk.GetFenceFdKHR(gpu.device, &info, &fd);
}

int fd_of_the_shared_payload()
{
    for (const auto &entry : std::filesystem::directory_iterator("/proc/self/fd")) {
        if (read_symlink(entry).string().find("fencewatch-fence") != std::string::npos)
            return std::stoi(entry.path().filename());
    }
    return -1;
}

void use_everything()
{
    Gpu gpu(on_scripted_driver());
    const SharedPair pair(gpu);
    gpu.submit(pair.exporter);
    gpu.import_fd(gpu.fence(), sync_fd, gpu.export_fd(pair.importer, sync_fd), temporary);
    gpu.disown(pair.importer);
}

} // namespace

TEST(Resources, NothingIsLeftAfterTheInstance)
{
    use_everything();
    const size_t fds = open_handles().size();
    const auto threads = thread_count();
    for (int i = 0; i < 20; i++)
        use_everything();
    EXPECT_EQ(open_handles().size(), fds);
    EXPECT_LACKS(read_file("/proc/self/maps"), "fencewatch-fence");
    /* A thread that has been joined stays listed for a moment. */
    const auto end = std::chrono::steady_clock::now() + std::chrono::nanoseconds(long_timeout);
    while (thread_count() > threads && std::chrono::steady_clock::now() < end)
        std::this_thread::yield();
    EXPECT_LE(thread_count(), threads);
}

TEST(Resources, FenceCostsNoFdUntilItIsExported)
{
    Gpu gpu(emulation_only());
    const size_t fds = open_handles().size();
    gpu.submit(gpu.fence(both_types));
    EXPECT_EQ(open_handles().size(), fds);
}

TEST(Resources, ExportWithoutFdsFailsAndKeepsTheSignal)
{
    Gpu gpu(on_scripted_driver());
    VkFence submitted = gpu.fence(both_types);
    VkFence imported = gpu.fence();
    gpu.submit(submitted);
    gpu.import_fd(imported, sync_fd, gpu.export_fd(submitted, sync_fd), temporary);
    gpu.submit(submitted);
    for (VkFence fence : {submitted, imported}) {
        EXPECT_EQ(export_with_spare_fds(gpu, fence, sync_fd, 0), VK_ERROR_TOO_MANY_OBJECTS);
        EXPECT_EQ(export_with_spare_fds(gpu, fence, opaque_fd, 0), VK_ERROR_TOO_MANY_OBJECTS);
        EXPECT_EQ(export_with_spare_fds(gpu, fence, opaque_fd, 1), VK_ERROR_TOO_MANY_OBJECTS);
    }
    gpu.queue_idle();
    EXPECT_EQ(gpu.wait_all({submitted, imported}, 0), VK_SUCCESS);
}

TEST(Resources, ImportNeedsNoSpareFd)
{
    Gpu gpu(on_scripted_driver());
    VkFence fence = gpu.fence(sync_fd);
    gpu.submit(fence);
    const int fd = gpu.export_fd(fence, sync_fd).release();
    EXPECT_EQ((ScopedLimit(RLIMIT_NOFILE, 256), hoard_fds(0),
               gpu.import_fd(fence, sync_fd, fd, temporary)),
              VK_SUCCESS);
    EXPECT_EQ(gpu.status(fence), VK_NOT_READY);
    gpu.queue_idle();
    EXPECT_EQ(gpu.status(fence), VK_SUCCESS);
}

TEST(Resources, FdThatTheProgramReusedIsLeftAlone)
{
    Gpu gpu(emulation_only());
    VkFence fence = gpu.fence();
    VkFence exporter = gpu.signaled_fence(opaque_fd);
    gpu.import_fd(fence, opaque_fd, gpu.export_fd(exporter, opaque_fd), permanent);
    gpu.destroy(exporter);
    const Handle number(fd_of_the_shared_payload());
    ASSERT_GE(number.get(), 0);
    dup2(open_null_device().get(), number.get());
    EXPECT_EQ((MayFail(), gpu.export_fd(fence, opaque_fd).get()), -1);
    EXPECT_EQ(gpu.status(fence), VK_SUCCESS);
    gpu.destroy(fence);
    EXPECT_TRUE(is_open(number.get()));
}

TEST(Resources, ForkedChildNeitherSignalsNorHoldsUpItsParentsSyncFd)
{
    Gpu gpu(emulation_only());
    VkFence fence = gpu.fence(sync_fd);
    Gate gate(gpu);
    gpu.submit(fence);
    const Handle fd = gpu.export_fd(fence, sync_fd);
    const pid_t child = fork();
    if (child == 0)
        _exit(poll_events(fd, long_timeout) == POLLIN ? 0 : 1);
    EXPECT_EQ(poll_events(fd), 0);
    gate.open();
    int status = -1;
    waitpid(child, &status, 0);
    EXPECT_EQ(status, 0);
}
