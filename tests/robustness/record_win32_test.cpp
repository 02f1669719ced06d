/* Names and KMT values, which no kernel comparison can confirm, and the record's privacy. */
#include "support.hpp"

#include <aclapi.h>
#include <filesystem>
#include <winternl.h>

using namespace robustness;

namespace
{

constexpr const char *other_devices_name = "VUID-VkImportFenceWin32HandleInfoKHR-name-01540";
constexpr const char *no_such_name = "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01460";
constexpr const char *no_such_handle = "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01461";

CHILD_PROCESS(exporter_of_a_name_and_a_value)
{
    fresh_driver();
    const auto gpu = foreign_gpu(emulated());
    VkFence fence = named_fence(*gpu, parent.receive_text(), scripted::native_types);
    parent.send_handle(gpu->export_reference(fence));
    parent.send(HandleToULong(gpu->export_win32(fence, opaque_kmt)));
    parent.receive();
    gpu->destroy(fence);
    parent.send();
    parent.receive();
}

/* What is left is the refusal of the emulation, which has its own check of UUIDs. */
void expect_unknown_after(const std::function<void(Child &)> &letting_go)
{
    const RecordFolder records;
    const std::string name = unique_name();
    Child exporter("exporter_of_a_name_and_a_value");
    exporter.send_text(name);
    const Handle handle = exporter.receive_handle();
    HANDLE value = ULongToHandle(static_cast<ULONG>(exporter.receive()));
    Gpu gpu(emulated());
    EXPECT_VUID(other_devices_name, import_name(gpu, gpu.fence(), name));
    EXPECT_VUID(other_device_rule, gpu.import_win32(gpu.fence(), opaque_kmt, value));

    letting_go(exporter);
    EXPECT_VUID(no_such_name, import_name(gpu, gpu.fence(), name));
    EXPECT_VUID(no_such_handle, gpu.import_win32(gpu.fence(), opaque_kmt, value));
    exporter.kill();
}

TEST(NamesAndValues, AreUnknownOnceTheirExporterIsKilled)
{
    expect_unknown_after([](Child &exporter) { exporter.kill(); });
}

TEST(NamesAndValues, AreUnknownOnceTheirFenceIsDestroyed)
{
    expect_unknown_after([](Child &exporter) {
        exporter.send();
        exporter.receive();
    });
}

TEST(KmtValue, IsKnownWhetherOrNotItsSignIsExtended)
{
    fresh_driver();
    const auto exporter = foreign_gpu(validation_only());
    const ULONG value =
        HandleToULong(exporter->export_win32(exporter->fence(opaque_kmt), opaque_kmt));
    ASSERT_LT(static_cast<LONG>(value), 0);
    Gpu gpu(validation_only());
    for (HANDLE handle : {ULongToHandle(value), LongToHandle(static_cast<LONG>(value))})
        EXPECT_VUID(other_device_rule, gpu.import_win32(gpu.fence(), opaque_kmt, handle));
}

/* The scripted driver takes a name at the first export. */
TEST(NameAtCreation, IsNotRecordedBeforeTheDriverHasTakenIt)
{
    const RecordFolder records;
    const std::string name = unique_name();
    Gpu gpu(validation_only());
    named_fence(gpu, name);
    EXPECT_VUID(no_such_name, import_name(gpu, gpu.fence(), name));
    EXPECT_TRUE(records.files().empty());
}

TEST(NameAtCreation, IsNotRecordedIfItWasAnotherFences)
{
    const RecordFolder records;
    const std::string name = unique_name();
    Gpu gpu(validation_only());
    const Handle handle = gpu.export_reference(named_fence(gpu, name));
    const auto foreign = foreign_gpu();
    named_fence(*foreign, name);
    EXPECT_NO_VUID(import_name(gpu, gpu.fence(), name));
}

TEST(NameAtCreation, IsNotRecordedIfItWasAnotherSemaphores)
{
    const RecordFolder records;
    const std::string name = unique_name();
    Gpu gpu(validation_only().with_device_extension(semaphore_extension));
    VkSemaphore first = VK_NULL_HANDLE;
    ASSERT_EQ(create_named_semaphore(gpu, name, &first), VK_SUCCESS);
    const Handle handle = gpu.export_semaphore(first);
    const auto foreign = foreign_gpu();
    create_named_semaphore(*foreign, name);
    EXPECT_NO_VUID(put_raw(gpu, gpu.semaphore(), by_reference, nullptr, name));
}

/* A name lasts while any handle to its object is open. */
ULONG handles_to(const std::string &name)
{
    const Handle opened(OpenFileMappingA(FILE_MAP_READ, FALSE, name.c_str()));
    const Library system("ntdll.dll");
    const auto query = reinterpret_cast<decltype(&NtQueryObject)>(system.symbol("NtQueryObject"));
    OBJECT_BASIC_INFORMATION information = {};
    query(opened.get(), ObjectBasicInformation, &information, sizeof information, nullptr);
    return information.HandleCount;
}

using NameScenario = std::function<void(Gpu &, const std::string &name, VkFence exporter)>;

void expect_as_with_no_layer(const NameScenario &scenario)
{
    std::vector<ULONG> counts;
    for (const Options &options : {validation_only().with_layers({}), validation_only()}) {
        const RecordFolder records;
        const std::string name = unique_name();
        Gpu gpu(options);
        scenario(gpu, name, named_fence(gpu, name));
        counts.push_back(handles_to(name));
    }
    EXPECT_GT(counts[0], 0U);
    EXPECT_EQ(counts[1], counts[0]);
}

TEST(Name, IsNotKeptByTheLayerOnceItsExporterIsDestroyed)
{
    expect_as_with_no_layer([](Gpu &gpu, const std::string &, VkFence exporter) {
        gpu.import_reference(gpu.fence(), gpu.export_reference(exporter));
        gpu.destroy(exporter);
    });
}

TEST(Name, IsNotKeptByTheLayerOnceASecondExporterIsDestroyed)
{
    expect_as_with_no_layer([](Gpu &gpu, const std::string &, VkFence exporter) {
        VkFence relay = gpu.fence();
        gpu.import_reference(relay, gpu.export_reference(exporter));
        gpu.destroy(exporter);
        gpu.import_reference(gpu.fence(), gpu.export_reference(relay));
        gpu.destroy(relay);
    });
}

TEST(Name, IsNotKeptByTheLayerOnceAnotherFenceAsksForIt)
{
    expect_as_with_no_layer([](Gpu &gpu, const std::string &name, VkFence exporter) {
        gpu.export_reference(exporter);
        named_fence(gpu, name);
    });
}

/* Who the access list names, apart from the owner and the system, which Wine always adds. */
size_t strangers_with_access(const std::string &path)
{
    PSID owner = nullptr;
    PACL list = nullptr;
    PSECURITY_DESCRIPTOR descriptor = nullptr;
    if (GetNamedSecurityInfoW(std::filesystem::u8path(path).c_str(), SE_FILE_OBJECT,
                              OWNER_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION, &owner,
                              nullptr, &list, nullptr, &descriptor) != ERROR_SUCCESS ||
        !list)
        throw std::runtime_error(path + " has no access list");
    size_t strangers = 0;
    void *entry = nullptr;
    for (DWORD i = 0; GetAce(list, i, &entry); i++) {
        PSID who = &static_cast<ACCESS_ALLOWED_ACE *>(entry)->SidStart;
        strangers += !EqualSid(who, owner) && !IsWellKnownSid(who, WinLocalSystemSid);
    }
    LocalFree(descriptor);
    return strangers;
}

TEST(Record, IsClosedToOtherUsers)
{
    const RecordFolder records;
    Gpu gpu(validation_only());
    gpu.export_reference(gpu.fence(reference_type));
    EXPECT_EQ(strangers_with_access(records.folder()), 0U);
    EXPECT_EQ(strangers_with_access(records.file()), 0U);
}

TEST(Record, WithAFileInItsFoldersPlaceIsUnknown)
{
    const RecordFolder records;
    write_file(records.folder(), "the user's");
    Exporter exporter;
    Gpu gpu(validation_only());
    EXPECT_FALSE(knows_origin(gpu, exporter.export_new_fence()));
    EXPECT_EQ(read_file(records.folder()), "the user's");
}

} // namespace
