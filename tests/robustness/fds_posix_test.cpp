/* Programs that fork, enter a sandbox, or close fds that are not theirs. */
#include "support.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

using namespace robustness;

namespace
{

constexpr int dupfd_query = 1027; /* F_DUPFD_QUERY, of Linux 6.10 */
#ifdef SYS_fcntl64
constexpr long fcntl_call = SYS_fcntl64;
#else
constexpr long fcntl_call = SYS_fcntl;
#endif

/* Two devices whose opaque fds all look alike to fstat(), as DRM's do. */
class Fds : public testing::Test
{
protected:
    Fds() { scripted::driver().options.anonymous_fds = true; }

    static Handle export_from(Gpu &source)
    {
        return source.export_reference(source.fence(reference_type));
    }

    void expect_origins(bool known)
    {
        EXPECT_EQ(knows_origin(gpu, export_from(*foreign)), known);
        EXPECT_FALSE(knows_origin(gpu, export_from(gpu)));
    }

    void destroy_everything()
    {
        gpu.destroy_device();
        gpu.instance.reset();
        foreign.reset();
    }

    RecordFolder records;
    Gpu gpu{validation_only()};
    std::unique_ptr<Gpu> foreign = foreign_gpu();
};

TEST_F(Fds, AreComparedWithKcmpWhereTheQueryIsDenied)
{
    in_fork([&] {
        deny(fcntl_call, dupfd_query);
        expect_origins(true);
    });
}

TEST_F(Fds, AreComparedWithTheQueryWhereKcmpIsDenied)
{
    in_fork([&] {
        deny(SYS_kcmp);
        expect_origins(fcntl(STDOUT_FILENO, dupfd_query, STDOUT_FILENO) == 1);
    });
}

TEST_F(Fds, HaveNoOriginAndAreNotKeptWhereBothAreDenied)
{
    in_fork([&] {
        const std::set<int> before = open_handles();
        Handle earlier = export_from(*foreign);
        deny(SYS_kcmp);
        deny(fcntl_call, dupfd_query);
        EXPECT_FALSE(knows_origin(gpu, earlier));
        expect_origins(false);
        earlier.close();
        destroy_everything();
        EXPECT_EQ(open_handles(), before);
    });
}

TEST_F(Fds, ThatTheLayerKeepsForOnePayloadAreSixteenAtMost)
{
    const size_t before = open_handles().size();
    VkFence fence = foreign->fence(opaque_fd);
    for (int i = 0; i < 200; i++) {
        foreign->export_reference(fence);
        ASSERT_LE(open_handles().size(), before + 16);
    }
    EXPECT_TRUE(knows_origin(gpu, foreign->export_reference(fence)));
}

TEST_F(Fds, OfAnotherProcessAreTracedWhenTheyAreRefusedAsSyncFds)
{
    Exporter exporter;
    const Report report =
        EXPECT_VUID("UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid",
                    gpu.import_fd(gpu.fence(), sync_fd, exporter.export_new_fence(), temporary));
    EXPECT_CONTAINS(report.message, "in process " + std::to_string(exporter.id()));
}

TEST_F(Fds, ThatTheLayerKeepsAreAnEighthOfTheLimitAndLeaveTheLowNumbers)
{
    const ScopedLimit limit(RLIMIT_NOFILE, 256);
    const size_t before = open_handles().size();
    const int lowest = open_null_device().get();
    for (int i = 0; i < 300; i++)
        ASSERT_EQ(export_from(gpu).get(), lowest);
    EXPECT_LE(open_handles().size(), before + 256 / 8 + 2);
    expect_origins(true);
}

/* Closes every fd, and gives each number to a duplicate of what `make` opens. */
std::set<int> take_over_fds(const std::function<int()> &make)
{
    std::set<int> numbers = open_handles();
    numbers.erase(numbers.begin(), numbers.upper_bound(STDERR_FILENO));
    for (const int number : numbers)
        close(number);
    const int own = make();
    for (const int number : numbers)
        dup3(own, number, O_CLOEXEC);
    numbers.insert(own);
    return numbers;
}

TEST_F(Fds, ClosedBehindTheLayersBackAreNeitherClosedNorWrittenAgain)
{
    const std::array<std::function<int()>, 3> kinds = {
        [] { return eventfd(0, EFD_CLOEXEC); },
        [&] { return export_from(gpu).release(); },
        [&] { /* A peer removes the record, whose inode number the new file may then get. */
              unlink(records.file().c_str());
              return open((records.folder() + "/mine").c_str(), O_RDWR | O_CREAT,
                          S_IRUSR | S_IWUSR);
        },
    };
    for (const auto &kind : kinds) {
        in_fork([&] {
            export_from(*foreign);
            const std::set<int> own = take_over_fds(kind);
            foreign = foreign_gpu();
            expect_origins(true);
            destroy_everything();
            for (const int fd : own) {
                struct stat status = {};
                pollfd written = {fd, POLLIN, 0};
                ASSERT_EQ(fstat(fd, &status), 0) << "fd " << fd;
                EXPECT_EQ(status.st_size, 0);
                EXPECT_TRUE(&kind == &kinds.back() || poll(&written, 1, 0) == 0);
            }
        });
    }
}

TEST_F(Fds, ThatTheLayerKeepsAnewDoNotReviveOldRecords)
{
    in_fork([&] {
        VkFence old = foreign->fence(reference_type);
        foreign->export_reference(old);
        closefrom(STDERR_FILENO + 1);
        const Handle handle = export_from(*foreign);
        foreign->destroy(old);
        EXPECT_TRUE(knows_origin(gpu, handle));
    });
}

TEST_F(Fds, ThatTakeOverTheLayersNumbersHaveNoOrigin)
{
    in_fork([&] {
        export_from(*foreign);
        const auto make = [] { return scripted::driver().peer_export(opaque_fd, true); };
        for (const int fd : take_over_fds(make))
            EXPECT_EQ(gpu.import_fd(gpu.fence(), opaque_fd, fd, permanent), VK_SUCCESS);
    });
}

CHILD_PROCESS(closer_under_both_layers)
{
    fresh_driver();
    Gpu gpu(emulated().with_setting("json_filename", "closer.json"));
    VkFence fence = gpu.fence(scripted::native_types);
    gpu.export_reference(fence);
    Gate gate(gpu);
    gpu.submit(fence);
    gpu.export_fd(fence, sync_fd);
    const std::set<int> own = take_over_fds([] { return creat("own", S_IRUSR | S_IWUSR); });

    gate.open();
    share_a_frame(gpu);
    EXPECT_VUID(submit_signaled_rule, gpu.submit(gpu.signaled_fence()));
    gpu.destroy_device();
    const std::set<int> open = open_handles();
    EXPECT_TRUE(std::includes(open.begin(), open.end(), own.begin(), own.end()));
    EXPECT_EQ(read_file("own"), "");
    EXPECT_CONTAINS(read_file("closer.json"), submit_signaled_rule);
}

TEST(ClosedFds, LeaveBothLayersAndTheLogWorking)
{
    const RecordFolder records;
    Child("closer_under_both_layers").join();
}

CHILD_PROCESS(forking_exporter)
{
    fresh_driver();
    auto gpu = foreign_gpu();
    parent.send_handle(gpu->export_reference(gpu->fence(reference_type)));
    in_fork([&] {
        parent.send(process_id());
        parent.send_handle(gpu->export_reference(gpu->fence(reference_type)));
        parent.receive();
        gpu.reset();
    });
    parent.send();
    parent.receive();
}

TEST_F(Fds, AForkHasItsOwnRecordAndLeavesItsParentsAlone)
{
    Child child("forking_exporter");
    const Handle parents = child.receive_handle();
    const std::string fork = "process " + std::to_string(child.receive()) + " ";
    const Handle forks = child.receive_handle();
    const Report report = EXPECT_VUID(other_device_rule, gpu.import_reference(gpu.fence(), forks));
    EXPECT_CONTAINS(report.message, fork);
    child.send();
    child.receive();
    EXPECT_FALSE(knows_origin(gpu, forks));
    EXPECT_TRUE(knows_origin(gpu, parents));
    child.send();
}

/* The sanitizers' allocators, unlike the C library's, stay locked in the child of a fork. */
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
/* The forks make only a call that the layer skips: a device that another thread was using may have
 * its own locks held, in the driver and in the layer's table of its fences. */
TEST(Fork, WhileOtherThreadsAreInTheLayerFindsNoProcessWideLockHeld)
{
    const RecordFolder records;
    Gpu gpu(validation_only()
                .without_messenger()
                .with_setting("debug_action", "log,fail")
                .with_setting("log_filename", "/dev/null"));
    VkFence fence = gpu.fence();
    gpu.name(fence, "named, so that a report takes the lock of names");
    const VkImportFenceFdInfoKHR no_fd = {
        VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, fence, 0, opaque_fd, -1};
    const auto err = [&] {
        EXPECT_EQ(gpu.vk.ImportFenceFdKHR(gpu.device, &no_fd), VK_ERROR_VALIDATION_FAILED_EXT);
    };
    const Meanwhile sharer([&] { share_a_frame(gpu); });
    const Meanwhile reporter(err);
    for (int i = 0; i < 100 && !HasFailure(); i++)
        in_fork(err);
}
#endif

} // namespace
