/* Where the cross-process record lives, and who may use it. */
#include "support.hpp"

#include <fcntl.h>
#include <filesystem>
#include <linux/capability.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

using namespace robustness;
namespace fs = std::filesystem;

namespace
{

constexpr uid_t stranger = 64999;

fs::perms mode_of(const std::string &path)
{
    return fs::symlink_status(path).permissions();
}

TEST(Folder, IsAPrivateTemporaryOneWithoutXdgRuntimeDir)
{
    for (const auto &value : {std::optional<std::string>(), {""}, {"not/absolute"}}) {
        const RecordFolder records;
        const ScopedVariable runtime("XDG_RUNTIME_DIR", value);
        const ScopedVariable temporary("TMPDIR", records.home());
        Exporter exporter;
        Gpu gpu(validation_only());
        EXPECT_TRUE(knows_origin(gpu, exporter.export_new_fence()));
        EXPECT_EQ(mode_of(records.folder() + "-" + std::to_string(geteuid())),
                  fs::perms::owner_all);
    }
}

TEST(Folder, ThatCannotBeMadeCostsOnlyWhatOtherProcessesKnow)
{
    const RecordFolder records;
    for (const std::string &home : {records.home() + "/missing", "/" + std::string(5000, 'x')}) {
        const ScopedVariable runtime("XDG_RUNTIME_DIR", home);
        Exporter exporter;
        Gpu gpu(validation_only());
        const auto foreign = foreign_gpu();
        EXPECT_FALSE(knows_origin(gpu, exporter.export_new_fence()));
        EXPECT_TRUE(knows_origin(gpu, foreign->export_reference(foreign->fence(reference_type))));
    }
}

CHILD_PROCESS(exporter_bound_by_file_modes)
{
    __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
    std::array<__user_cap_data_struct, 2> none{};
    ASSERT_EQ(syscall(SYS_capset, &header, none.data()), 0);
    serve_exports(parent);
}

TEST(Folder, ThatIsReadOnlyMeansUnknownWhileItLasts)
{
    const RecordFolder records;
    ASSERT_EQ(mkdir(records.folder().c_str(), S_IRUSR | S_IXUSR), 0);
    Exporter exporter("exporter_bound_by_file_modes");
    Gpu gpu(validation_only());
    EXPECT_FALSE(knows_origin(gpu, exporter.export_new_fence()));
    fs::permissions(records.folder(), fs::perms::owner_all);
    EXPECT_TRUE(knows_origin(gpu, exporter.export_new_fence()));
}

TEST(Folder, OnAFullDiskMeansUnknownAndKeepsNoHalfRecord)
{
    const RecordFolder records;
    Gpu gpu(validation_only());
    {
        const ScopedLimit full(RLIMIT_FSIZE, 100);
        gpu.export_reference(gpu.fence(reference_type));
    }
    EXPECT_TRUE(records.files().empty());
}

/* Each test starts with an origin that the layer knows. */
class Published : public testing::Test
{
protected:
    void SetUp() override { ASSERT_TRUE(known()); }

    bool known() { return knows_origin(gpu, handle); }

    /* Whether an export of this process's adds a file. */
    bool is_written_to()
    {
        const size_t before = records.files().size();
        gpu.export_reference(gpu.fence(reference_type));
        return records.files().size() > before;
    }

    RecordFolder records;
    Exporter exporter;
    Gpu gpu{validation_only()};
    Handle handle = exporter.export_new_fence();
    std::string file = records.file();
    std::string elsewhere = records.home() + "/elsewhere";
};

TEST_F(Published, IsClosedToOtherUsers)
{
    EXPECT_EQ(mode_of(records.folder()), fs::perms::owner_all);
    EXPECT_EQ(mode_of(file), fs::perms::owner_read | fs::perms::owner_write);
    if (geteuid() != 0) /* only root can also try it as somebody else */
        return;
    fs::permissions(records.home(), fs::perms::all | fs::perms::sticky_bit);
    in_fork([&] {
        ASSERT_EQ(setuid(stranger), 0);
        EXPECT_EQ(open(file.c_str(), O_RDONLY), -1);
        EXPECT_EQ(creat((records.folder() + "/v1-1-0").c_str(), S_IRUSR), -1);
        EXPECT_EQ(rename(records.folder().c_str(), elsewhere.c_str()), -1);
    });
}

TEST_F(Published, InAnotherUsersFolderIsUnknown)
{
    in_fork([&] {
        deny(SYS_geteuid); /* it now answers -1, so everything is somebody else's */
        EXPECT_FALSE(known());
        EXPECT_FALSE(is_written_to());
    });
    for (const std::string &path : {file, records.folder()}) {
        if (chown(path.c_str(), stranger, getegid()) != 0) /* only root can give a file away */
            return;
        EXPECT_FALSE(known()) << path;
        ASSERT_EQ(chown(path.c_str(), geteuid(), getegid()), 0);
        EXPECT_TRUE(known());
    }
}

TEST_F(Published, WhereOthersMayWriteIsUnknown)
{
    fs::permissions(file, fs::perms::group_write, fs::perm_options::add);
    EXPECT_FALSE(known());
    fs::permissions(file, fs::perms::group_write, fs::perm_options::remove);
    fs::permissions(records.folder(), fs::perms::others_write, fs::perm_options::add);
    EXPECT_FALSE(known());
    EXPECT_FALSE(is_written_to());
}

TEST_F(Published, BehindASymlinkToTheFolderIsUnknown)
{
    fs::rename(records.folder(), elsewhere);
    fs::create_directory_symlink(elsewhere, records.folder());
    EXPECT_FALSE(known());
    EXPECT_FALSE(is_written_to());
}

TEST_F(Published, BehindASymlinkToTheFileIsUnknown)
{
    fs::rename(file, elsewhere);
    fs::create_symlink(elsewhere, file);
    EXPECT_FALSE(known());
}

TEST_F(Published, IsFoundAmongFifosAndFoldersWithoutBlocking)
{
    ASSERT_EQ(mkfifo((records.folder() + "/v1-1-0").c_str(), S_IRUSR | S_IWUSR), 0);
    ASSERT_EQ(mkdir((records.folder() + "/v1-2-0").c_str(), S_IRWXU), 0);
    EXPECT_TRUE(known());
    fs::remove(file);
    EXPECT_FALSE(known());
}

TEST_F(Published, WithAFifoForAFolderIsUnknown)
{
    fs::rename(records.folder(), elsewhere);
    ASSERT_EQ(mkfifo(records.folder().c_str(), S_IRWXU), 0);
    EXPECT_FALSE(known());
    EXPECT_FALSE(is_written_to());
}

TEST_F(Published, IsFoundWhileItsExporterIsStopped)
{
    kill(static_cast<pid_t>(exporter.id()), SIGSTOP);
    ASSERT_GT(waitpid(static_cast<pid_t>(exporter.id()), nullptr, WUNTRACED), 0);
    EXPECT_TRUE(known());
    kill(static_cast<pid_t>(exporter.id()), SIGCONT);
}

TEST_F(Published, StartsAfreshOnceACleanerHasRemovedIt)
{
    fs::remove_all(records.folder());
    EXPECT_FALSE(known());
    EXPECT_TRUE(knows_origin(gpu, exporter.export_new_fence()));
}

TEST_F(Published, IsReadOnlyForImportsByReference)
{
    const Handle watch(inotify_init1(IN_NONBLOCK));
    ASSERT_GE(inotify_add_watch(watch.get(), records.folder().c_str(), IN_ALL_EVENTS), 0);
    std::array<char, 4096> events{};
    VkFence fence = gpu.fence(scripted::native_types);
    gpu.submit(fence);
    gpu.import_fd(fence, sync_fd, gpu.export_fd(fence, sync_fd), temporary);
    gpu.wait(fence);
    gpu.destroy(fence);
    EXPECT_EQ(read(watch.get(), events.data(), events.size()), -1);
    EXPECT_TRUE(known());
    EXPECT_GT(read(watch.get(), events.data(), events.size()), 0);
}

TEST_F(Published, IsUnknownWhereKcmpIsDenied)
{
    in_fork([&] {
        deny(SYS_kcmp);
        EXPECT_FALSE(known());
    });
}

} // namespace
