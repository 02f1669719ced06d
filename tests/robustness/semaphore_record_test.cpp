/* What one process learns of another's semaphores. */
#include "harness/semaphore_handles.hpp"
#include "support.hpp"

#include <cstring>

using namespace robustness;

namespace
{

Options with_semaphores()
{
    return validation_only().with_device_extension(semaphore_extension);
}

/* Sends a timeline's handle, a fence's, and that of a binary semaphore of another device. */
CHILD_PROCESS(semaphore_exporter)
{
    Gpu gpu(with_semaphores());
    const std::unique_ptr<Gpu> foreign = foreign_gpu(with_semaphores());
    parent.send(process_id());
    parent.send_handle(gpu.export_semaphore(gpu.timeline_semaphore(by_reference)));
    parent.send_handle(gpu.export_reference(gpu.fence(reference_type)));
    parent.send_handle(foreign->export_semaphore(foreign->semaphore(by_reference)));
    parent.receive();
}

class PeersSemaphore : public testing::Test
{
protected:
    void TearDown() override { exporter.send(); }

    VkResult import(VkSemaphore into, const Handle &handle)
    {
        return put_handle(gpu, into, handle.duplicate());
    }

    RecordFolder records;
    Child exporter{"semaphore_exporter"};
    Gpu gpu{with_semaphores()};
    std::string process = "process " + std::to_string(exporter.receive());
    Handle timeline = exporter.receive_handle(), fence = exporter.receive_handle(),
           foreign = exporter.receive_handle();
};

} // namespace

TEST_F(PeersSemaphore, HasItsType)
{
    const Report report =
        EXPECT_VUID(fd_or_win32("VUID-VkImportSemaphoreFdInfoKHR-handleType-03264",
                                "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-03262"),
                    import(gpu.semaphore(), timeline));
    EXPECT_CONTAINS(report.message, process);
    EXPECT_NO_VUID(import(gpu.timeline_semaphore(), timeline));
}

TEST_F(PeersSemaphore, HasItsDevice)
{
    const Report report =
        EXPECT_VUID(fd_or_win32("VUID-VkImportSemaphoreFdInfoKHR-fd-01544",
                                "VUID-VkImportSemaphoreWin32HandleInfoKHR-handle-01542"),
                    import(gpu.semaphore(), foreign));
    EXPECT_CONTAINS(report.message, process);
}

TEST_F(PeersSemaphore, IsNoFenceAndItsFenceNoSemaphore)
{
    Capture capture(Verdict::skip_call);
    import(gpu.semaphore(), fence);
    gpu.import_reference(gpu.fence(), timeline);
    const std::vector<Report> reports = capture.take();
    ASSERT_EQ(reports.size(), 2U);
    EXPECT_CONTAINS(reports[0].message, "handle, not a semaphore's");
    EXPECT_CONTAINS(reports[1].message, "handle, not a fence's");
}

/* Releases 0.1 and 0.2 pass over a record whose export types are more than the four of fences. */
TEST_F(PeersSemaphore, IsNotTakenForAFenceByEarlierReleases)
{
    constexpr size_t record_size = 256, export_types_at = 68;
    const std::string file = records.read();
    std::vector<bool> is_read;
    for (size_t at = export_types_at; at < file.size(); at += record_size) {
        uint32_t types = 0;
        std::memcpy(&types, &file.at(at), sizeof types);
        is_read.push_back(types <= 0xf);
    }
    EXPECT_EQ(is_read, (std::vector<bool>{false, true, false}));
}
