/* An importer learns where a payload came from, however it reached the process. */
#include "support.hpp"

using namespace robustness;

namespace
{

enum class Route {
    inheritance,
    transfer, /* SCM_RIGHTS or DuplicateHandle */
    name,
    kmt_value,
    name_never_exported,
};

constexpr const char *exporter_uuid = "11111111-1111-1111-1111-111111111111";
constexpr const char *other_uuid = "22222222-2222-2222-2222-222222222222";
constexpr const char *export_types_rule =
    fd_or_win32("VUID-VkFenceGetFdInfoKHR-handleType-01453",
                "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01448");
constexpr VkFlags both_types = scripted::native_types;

Options like_the_exporter()
{
    fresh_driver();
    return emulated()
        .with_emulation_setting("device_uuid", exporter_uuid)
        .with_emulation_setting("driver_uuid", exporter_uuid);
}

bool is_name(Route route)
{
    return route == Route::name || route == Route::name_never_exported;
}

VkFlags type_of(Route route)
{
    return route == Route::kmt_value ? opaque_kmt : reference_type;
}

/* The importing child's end of a route. */
class Arrival
{
public:
    explicit Arrival(Parent &parent)
        : route(static_cast<Route>(parent.receive())), exporter(parent.receive_text()),
          name_(parent.receive_text()), value_(parent.receive()),
          handle_(route == Route::transfer      ? parent.receive_handle()
                  : route == Route::inheritance ? std::move(parent.inherited.at(0))
                                                : Handle())
    {
    }

    VkResult import_into(Gpu &gpu, VkFence fence) const
    {
#ifdef _WIN32
        if (is_name(route))
            return import_name(gpu, fence, name_);
        if (route == Route::kmt_value)
            return gpu.import_win32(fence, opaque_kmt, ULongToHandle(static_cast<ULONG>(value_)));
#endif
        return gpu.import_reference(fence, handle_);
    }

    /* As the platform's type that the route did not use. */
    void export_as_other_type(Gpu &gpu, VkFence fence) const
    {
#ifdef _WIN32
        if (route == Route::kmt_value)
            gpu.export_reference(fence);
        else
            gpu.export_win32(fence, opaque_kmt);
#else
        gpu.export_fd(fence, sync_fd);
#endif
    }

    const Route route;
    const std::string exporter;

private:
    const std::string name_;
    [[maybe_unused]] const uint64_t value_;
    const Handle handle_;
};

class AcrossProcesses : public testing::TestWithParam<Route>
{
protected:
    /* Exports a signaled fence, and runs the child that imports it. */
    void hand_to(const char *importer, VkFlags export_types)
    {
        const Route route = GetParam();
        const std::string name = unique_name();
        uint64_t value = 0;
#ifdef _WIN32
        VkFence fence =
            is_name(route) ? named_fence(gpu_, name, export_types) : gpu_.fence(export_types);
        if (route == Route::kmt_value)
            value = HandleToULong(gpu_.export_win32(fence, opaque_kmt));
#else
        VkFence fence = gpu_.fence(export_types);
#endif
        const Handle handle = route >= Route::kmt_value ? Handle() : gpu_.export_reference(fence);
        gpu_.submit(fence);
        gpu_.wait(fence);

        Child child(importer, std::vector<RawHandle>(route == Route::inheritance, handle.get()));
        child.send(static_cast<uint64_t>(route));
        child.send_text("process " + std::to_string(process_id()) + " (robustness_test");
        child.send_text(name);
        child.send(value);
        if (route == Route::transfer)
            child.send_handle(handle);
    }

private:
    RecordFolder records_;
    Gpu gpu_{like_the_exporter()};
};

#ifdef _WIN32
const std::vector<Route> routes = {Route::inheritance, Route::transfer, Route::name,
                                   Route::kmt_value, Route::name_never_exported};
#else
const std::vector<Route> routes = {Route::inheritance, Route::transfer};
#endif

std::string route_name(const testing::TestParamInfo<Route> &route)
{
    const std::array names = {"Inheritance", fd_or_win32("ScmRights", "DuplicateHandle"), "Name",
                              "KmtValue", "NameNeverExported"};
    return names.at(route.index);
}

INSTANTIATE_TEST_SUITE_P(By, AcrossProcesses, testing::ValuesIn(routes), route_name);

CHILD_PROCESS(importer_with_other_uuids)
{
    const Arrival arrival(parent);
    const char *rule = is_name(arrival.route) ? "VUID-VkImportFenceWin32HandleInfoKHR-name-01540"
                                              : other_device_rule;
    for (const char *uuid : {"device_uuid", "driver_uuid"}) {
        Gpu gpu(like_the_exporter().with_emulation_setting(uuid, other_uuid));
        const Report report = EXPECT_VUID(rule, arrival.import_into(gpu, gpu.fence()));
        EXPECT_CONTAINS(report.message, arrival.exporter);
        EXPECT_EQ(count_of(report.message, exporter_uuid), 3U);
        EXPECT_EQ(count_of(report.message, other_uuid), 1U);
    }
}

TEST_P(AcrossProcesses, AnotherDeviceOrDriverIsReportedWithTheExporter)
{
    hand_to("importer_with_other_uuids", type_of(GetParam()));
}

CHILD_PROCESS(importer_of_one_type)
{
    const Arrival arrival(parent);
    Gpu gpu(like_the_exporter());
    VkFence fence = gpu.fence(both_types);
    arrival.import_into(gpu, fence);
    const Report report = EXPECT_VUID(export_types_rule, arrival.export_as_other_type(gpu, fence));
    EXPECT_CONTAINS(report.message, arrival.exporter);
}

TEST_P(AcrossProcesses, ATypeThatThePayloadLacksCannotBeExported)
{
    hand_to("importer_of_one_type", type_of(GetParam()));
}

CHILD_PROCESS(importer_of_both_types)
{
    const Arrival arrival(parent);
    Gpu gpu(like_the_exporter());
    VkFence fence = gpu.fence();
    arrival.import_into(gpu, fence);
    EXPECT_EQ(gpu.status(fence), VK_SUCCESS);
    EXPECT_NO_VUID(arrival.export_as_other_type(gpu, fence));
}

TEST_P(AcrossProcesses, TheSameDeviceAndThePayloadsOwnTypesAreLegal)
{
    hand_to("importer_of_both_types", both_types);
}

CHILD_PROCESS(forwarder)
{
    parent.send_handle(parent.receive_handle());
}

TEST(Relay, ThroughAProcessThatNeverLoadsVulkan)
{
    const RecordFolder records;
    Exporter exporter;
    Child forwarder("forwarder");
    forwarder.send_handle(exporter.export_new_fence());
    const Handle handle = forwarder.receive_handle();
    forwarder.join();
    Gpu gpu(validation_only());
    const Report report = EXPECT_VUID(other_device_rule, gpu.import_reference(gpu.fence(), handle));
    EXPECT_CONTAINS(report.message, "process " + std::to_string(exporter.id()) + " ");
}

CHILD_PROCESS(reexporter)
{
    const auto gpu = foreign_gpu();
    VkFence fence = gpu->fence();
    gpu->import_reference(fence, parent.receive_handle());
    parent.send_handle(gpu->export_reference(fence));
    parent.receive();
}

TEST(Relay, ThatExportsAgainPassesOnWhatItLearnt)
{
    const RecordFolder records;
    Exporter exporter;
    Child relay("reexporter");
    relay.send_handle(exporter.export_new_fence());
    const Handle handle = relay.receive_handle();
    exporter.kill();
    Gpu gpu(validation_only());
    EXPECT_TRUE(knows_origin(gpu, handle));

    const auto same = foreign_gpu();
    VkFence fence = same->signaled_fence(both_types);
    same->import_reference(fence, handle);
#ifdef _WIN32
    EXPECT_VUID(export_types_rule, same->export_win32(fence, opaque_kmt));
#else
    EXPECT_VUID(export_types_rule, same->export_fd(fence, sync_fd));
#endif
    relay.send();
}

} // namespace
