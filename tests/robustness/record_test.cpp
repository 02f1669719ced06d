/* The cross-process record: when it is touched, its bounds, and what makes it count for nothing. */
#include "support.hpp"

#if __has_include(<vulkan/xxhash.h>)
#define HAVE_VULKAN_XXHASH
#endif
#include "os/hash.h"

#include <deque>
#include <filesystem>
#include <random>

using namespace robustness;
namespace fs = std::filesystem;

namespace
{

/* As layer/validation/origin/record.h gives them. */
constexpr size_t record_size = 256;
constexpr size_t version_at = 4, type_at = 64, export_types_at = 68, process_name_at = 88,
                 device_name_at = 188;

TEST(Record, IsNotTouchedByFencesThatAreNeverShared)
{
    const RecordFolder records;
    Gpu gpu(validation_only());
    VkFence fence = gpu.fence(scripted::native_types);
    gpu.submit(fence);
#ifndef _WIN32
    gpu.import_fd(fence, sync_fd, gpu.export_fd(fence, sync_fd), temporary);
#endif
    gpu.wait(fence);
    gpu.reset(fence);
    EXPECT_TRUE(fs::is_empty(fs::u8path(records.home())));
    gpu.export_reference(fence);
    EXPECT_EQ(records.files().size(), 1U);
}

TEST(Record, GoesWithTheInstance)
{
    const RecordFolder records;
    {
        Gpu gpu(validation_only());
        gpu.export_reference(gpu.fence(reference_type));
    }
    EXPECT_TRUE(fs::exists(fs::u8path(records.folder())));
    EXPECT_TRUE(records.files().empty());
}

TEST(Record, IsNotWrittenWhenTheExporterTurnsSharingOff)
{
    const RecordFolder records;
    Gpu gpu(validation_only());
    const ScopedVariable off("VK_FENCEWATCH_VALIDATION_SHARE_ACROSS_PROCESSES", "false");
    Exporter exporter;
    EXPECT_FALSE(knows_origin(gpu, exporter.export_new_fence()));
    EXPECT_TRUE(fs::is_empty(fs::u8path(records.home())));
}

TEST(Record, HoldsTheNewest256Exports)
{
    const RecordFolder records;
    Exporter exporter;
    const Handle oldest = exporter.export_new_fence();
    for (size_t i = 0; i < 2 * most_records; i++)
        exporter.export_new_fence();
    Gpu gpu(validation_only());
    EXPECT_TRUE(knows_origin(gpu, exporter.export_new_fence()));
    EXPECT_FALSE(knows_origin(gpu, oldest));
    EXPECT_LE(records.read().size(), most_records * record_size);
}

TEST(Record, IsNotPushedOutByOnePayloadsManyExports)
{
    const RecordFolder records;
    Gpu gpu(validation_only());
    const auto foreign = foreign_gpu();
    const Handle first = foreign->export_reference(foreign->fence(reference_type));
    VkFence fence = gpu.fence(reference_type);
    for (size_t i = 0; i < 2 * most_records; i++) /* a fence gives out only one NT handle */
        gpu.import_reference(fence, gpu.export_reference(fence));
    EXPECT_TRUE(knows_origin(gpu, first));
}

TEST(Record, OutlastsItsOwnersSearches)
{
    const RecordFolder records;
    Gpu gpu(validation_only());
    gpu.export_reference(gpu.fence(reference_type));
    EXPECT_FALSE(knows_origin(gpu, Handle(scripted::driver().peer_export(reference_type, false))));
    EXPECT_EQ(records.files().size(), 1U);
}

/* Each test starts with an origin that the layer knows. */
class KnownOrigin : public testing::Test
{
protected:
    void SetUp() override { ASSERT_TRUE(known()); }

    bool known() { return knows_origin(gpu, handle); }

    bool known_from(const std::string &record)
    {
        records.overwrite(record);
        return known();
    }

    /* The record with other bytes at `offset`, under a checksum that fits. */
    std::string resealed(size_t offset, const std::string &bytes) const
    {
        std::string record = std::string(original).replace(offset, bytes.size(), bytes);
        const uint32_t checksum = XXH32(&record.at(version_at), record_size - version_at, 0);
        return record.replace(0, sizeof checksum, reinterpret_cast<const char *>(&checksum),
                              sizeof checksum);
    }

    RecordFolder records;
    Exporter exporter;
    Gpu gpu{validation_only()};
    Handle handle = exporter.export_new_fence();
    std::string original = records.read();
};

TEST_F(KnownOrigin, IsUnknownToAnImporterThatTurnsSharingOff)
{
    Gpu other(validation_only().with_setting("share_across_processes", "false"));
    EXPECT_FALSE(knows_origin(other, handle));
}

TEST_F(KnownOrigin, SaysNothingOfAnotherObjectOfTheSameKind)
{
    scripted::driver().options.anonymous_fds = true;
    EXPECT_FALSE(knows_origin(gpu, Handle(scripted::driver().peer_export(reference_type, false))));
}

TEST_F(KnownOrigin, EndsWithTheFenceThoughItsPlaceIsReused)
{
    exporter.destroy_fences();
    EXPECT_EQ(records.read(), std::string(record_size, '\0'));
    EXPECT_FALSE(known());
    EXPECT_TRUE(knows_origin(gpu, exporter.export_new_fence()));
    EXPECT_FALSE(known());
}

TEST_F(KnownOrigin, EndsWithTheExporterWhoseFileAnImportRemoves)
{
    exporter.kill();
    EXPECT_FALSE(known());
    EXPECT_TRUE(records.files().empty());
}

TEST_F(KnownOrigin, ADeadExportersFileIsRemovedByTheNextExport)
{
    exporter.kill();
    /* In a container, the dead process may well have had this one's id. */
    write_file(records.folder() + "/v1-" + std::to_string(process_id()) + "-0", original);
    for (const std::string &file : records.files())
        fs::permissions(fs::u8path(file), fs::perms::owner_read | fs::perms::owner_write);
    gpu.export_reference(gpu.fence(reference_type));
    EXPECT_EQ(records.files().size(), 1U);
}

/* All that a reused pid leaves: a sound file, named for a process that lives and has the very
 * handles, but did not make it. */
TEST_F(KnownOrigin, IsUnknownFromAnEarlierProcessWithTheSameId)
{
    const fs::path earlier =
        fs::u8path(records.folder()) / ("v1-" + std::to_string(exporter.id()) + "-0");
    fs::rename(fs::u8path(records.file()), fs::u8path(records.home()) / "moved");
    write_file(earlier.u8string(), original);
    fs::permissions(earlier, fs::perms::owner_read | fs::perms::owner_write);
    EXPECT_FALSE(known());
    EXPECT_FALSE(fs::exists(earlier));
}

TEST_F(KnownOrigin, IsUnknownWhicheverByteIsDamaged)
{
    ASSERT_EQ(original.size(), record_size);
    for (size_t i = 0; i < record_size; i++) {
        std::string damaged = original;
        damaged[i] ^= 1;
        EXPECT_FALSE(known_from(damaged)) << "byte " << i;
    }
    EXPECT_TRUE(known_from(original));
}

TEST_F(KnownOrigin, IsUnknownFromATruncatedRecord)
{
    for (const size_t size : {size_t{0}, size_t{1}, record_size / 2, record_size - 1})
        EXPECT_FALSE(known_from(original.substr(0, size))) << size;
    EXPECT_TRUE(known_from(original));
}

TEST_F(KnownOrigin, IsUnknownFromBeyondTheLastPlace)
{
    EXPECT_FALSE(known_from(std::string(most_records * record_size, '\xff') + original));
    EXPECT_TRUE(known_from(std::string((most_records - 1) * record_size, '\xff') + original));
}

TEST_F(KnownOrigin, IsUnknownFromAnotherVersionOrImpossibleValues)
{
    EXPECT_FALSE(known_from(resealed(version_at, "\x02")));
    EXPECT_FALSE(known_from(resealed(type_at, "\x03")));
    EXPECT_FALSE(known_from(resealed(export_types_at, "\xff")));
    EXPECT_FALSE(known_from(resealed(process_name_at, std::string(64, 'x'))));
    EXPECT_FALSE(known_from(resealed(device_name_at, std::string(68, 'x'))));
    EXPECT_TRUE(known_from(resealed(process_name_at, "x")));
}

TEST_F(KnownOrigin, TheExportersNameStaysText)
{
    records.overwrite(resealed(process_name_at, "%n\x1b[2J"));
    const Report report = EXPECT_VUID(other_device_rule, gpu.import_reference(gpu.fence(), handle));
    EXPECT_CONTAINS(report.message, "%n");
    EXPECT_LACKS(report.message, "\x1b");
}

TEST_F(KnownOrigin, AnotherVersionsFileIsNeitherReadNorRemoved)
{
    const fs::path newer = fs::u8path(records.folder()) / "v2-1-0";
    fs::rename(fs::u8path(records.file()), newer);
    EXPECT_FALSE(known());
    EXPECT_TRUE(fs::exists(newer));
}

/* Exports from two devices and destroys again, until it is killed. Now and then it sends a handle,
 * and whether that is the foreign device's. */
CHILD_PROCESS(restless_exporter)
{
    std::mt19937 random(static_cast<uint32_t>(parent.receive()));
    fresh_driver().options.anonymous_fds = true;
    for (;;) {
        const std::array gpus = {std::make_unique<Gpu>(validation_only()), foreign_gpu()};
        std::deque<std::pair<Gpu *, VkFence>> live;
        for (int i = 0; i < 200; i++) {
            const size_t foreign = random() % 2;
            Gpu &gpu = *gpus.at(foreign);
            const Handle handle =
                gpu.export_reference(live.emplace_back(&gpu, gpu.fence(reference_type)).second);
            if (random() % 8 == 0) {
                parent.send(foreign);
                parent.send_handle(handle);
            }
            for (; live.size() > random() % 64; live.pop_front())
                live.front().first->destroy(live.front().second);
        }
    }
}

TEST(Record, OfAnExporterKilledAtRandomPointsNeverMisleads)
{
    const RecordFolder records;
    Gpu gpu(validation_only());
    for (uint32_t seed = 1; seed <= fd_or_win32(40U, 10U); seed++) {
        SCOPED_TRACE("seed " + std::to_string(seed));
        std::mt19937 random(seed);
        Child exporter("restless_exporter");
        exporter.send(seed);
        std::vector<Handle> handles(1 + random() % 40);
        for (Handle &handle : handles) {
            const bool foreign = exporter.receive() != 0;
            handle = exporter.receive_handle();
            EXPECT_TRUE(!knows_origin(gpu, handle) || foreign);
        }
        exporter.kill();
        for (const Handle &handle : handles)
            EXPECT_FALSE(knows_origin(gpu, handle));
        EXPECT_TRUE(records.files().empty());
    }
}

} // namespace
