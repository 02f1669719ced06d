/* However an instance, a device or the program ends, nothing is left over and nothing is lost. */
#include "heap.hpp"
#include "support.hpp"

using namespace robustness;

namespace
{

/* On Linux this also sees the emulation's pages and the record's file. */
bool layers_are_mapped()
{
#ifdef _WIN32
    return GetModuleHandleA("VkLayer_fencewatch_validation.dll") ||
           GetModuleHandleA("VkLayer_fencewatch_emulation.dll");
#else
    const std::string maps = read_file("/proc/self/maps");
    return count_of(maps, "VkLayer_fencewatch") + count_of(maps, "memfd:fencewatch") +
               count_of(maps, "/fencewatch/v1-") >
           0;
#endif
}

/* On Windows, the emulation's thread keeps its DLL loaded until it has ended. vkDestroyDevice waits
 * only a moment for that, since under the loader lock no thread can end. */
void let_threads_end()
{
#ifdef _WIN32
    const ULONGLONG deadline = GetTickCount64() + long_timeout_ms;
    while (GetModuleHandleA("VkLayer_fencewatch_emulation.dll") && GetTickCount64() < deadline)
        Sleep(1);
#endif
}

void cycle_an_instance()
{
    static int count = 0;
    {
        /* Each search for source lines starts a tool. */
        const char *backtraces = count++ % 10 == 0 ? "true" : "false";
        Gpu gpu(
            emulated().with_setting("backtraces", backtraces).with_setting("json_filename", "log"));
        share_a_frame(gpu);
        gpu.name(gpu.fence(), "named");
        gpu.export_reference(gpu.fence(reference_type));
        EXPECT_VUID(submit_signaled_rule, gpu.submit(gpu.signaled_fence()));
        ASSERT_TRUE(layers_are_mapped());
    }
    let_threads_end();
    ASSERT_FALSE(layers_are_mapped());
    fresh_driver();
}

/* MinGW's thread library, in the scripted driver, takes a handle for a thread or a mutex the first
 * time that it has to wait, which may be in any cycle. A leak would take one in each. */
constexpr size_t late_handles = fd_or_win32(0, 8);

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
/* Loading is slow here, and LeakSanitizer needs only one lost block. */
constexpr size_t cycles = 50;
#else
constexpr size_t cycles = 1000;
#endif

CHILD_PROCESS(instance_cycler)
{
    const RecordFolder records;
    for (int i = 0; i < 10; i++) /* the C library and the loader fill their caches */
        cycle_an_instance();
    const std::set<RawHandle> handles = open_handles();
    const int64_t bytes = heap_bytes();
    for (size_t i = 0; i < cycles && !testing::Test::HasFailure(); i++)
        cycle_an_instance();
    EXPECT_LT(heap_bytes() - bytes, 8 * int64_t{cycles}) << "as much as one small block a cycle";
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    const int64_t before_leak = heap_bytes();
    const std::vector<char> leak(cycles);
    EXPECT_GE(heap_bytes() - before_leak, int64_t{cycles}) << "a leak would not be noticed";
#endif
    EXPECT_LE(open_handles().size(), handles.size() + late_handles);
    EXPECT_TRUE(records.files().empty());
}

TEST(Endings, AThousandInstancesUnloadTheLayersAndLeaveNothing)
{
    /* Blocks in the C library's cache would count as used. */
    const ScopedVariable exact("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0");
    Child("instance_cycler").join();
}

TEST(KeptDuplicates, AreBoundedNeverInheritedAndGoWithTheLastFence)
{
    const RecordFolder records;
    Gpu gpu(validation_only());
    VkFence warm_up = gpu.fence(reference_type);
    gpu.export_reference(warm_up);
    gpu.destroy(warm_up);
    const std::set<RawHandle> before = open_handles();

    VkFence fence = gpu.fence(reference_type);
    VkFence importer = gpu.fence();
    gpu.import_reference(importer, gpu.export_reference(fence));
    for (size_t i = 0; i < 4 * most_records; i++) {
        VkFence passing = gpu.fence();
        gpu.import_reference(passing, gpu.export_reference(importer));
        gpu.destroy(std::exchange(importer, passing));
    }
    gpu.destroy(fence);
    const std::set<RawHandle> during = open_handles();
    EXPECT_GE(during.size(), before.size() + 2);
    EXPECT_LE(during.size(), before.size() + 2 * most_records + 1);
    for (RawHandle handle : during)
        EXPECT_TRUE(before.count(handle) || !is_inheritable(handle)) << handle;
    gpu.destroy(importer);
    EXPECT_EQ(open_handles(), before);
}

TEST(Endings, ALostDeviceSilencesTheRulesOnState)
{
    for (const Options &options : {validation_only(), emulated()}) {
        scripted::Driver &driver = fresh_driver();
        Gpu gpu(options);
        const std::array fences = {gpu.fence(), gpu.fence(reference_type), gpu.signaled_fence()};
        gpu.export_reference(fences[1]);
        const Gate gate(gpu);
        gpu.submit(fences[0]);
        gpu.submit(fences[1]);
        EXPECT_VUID(reset_pending_rule, gpu.reset(fences[1]));

        driver.lose_device(gpu.device);
        for (VkFence fence : {fences[1], fences[0], fences[2]}) {
            EXPECT_RESULT(VK_ERROR_DEVICE_LOST, gpu.submit(fence));
            EXPECT_NO_VUID(gpu.reset(fence), gpu.destroy(fence));
        }
    }
}

CHILD_PROCESS(sudden_leaver)
{
    fresh_driver();
    const auto gpu = foreign_gpu(emulated());
    VkFence fence = gpu->fence(reference_type);
    const Gate gate(*gpu);
    gpu->submit(fence);
    parent.send_handle(gpu->export_reference(fence));
    parent.receive();
    std::exit(testing::Test::HasFailure() ? 1 : 7);
}

TEST(Endings, AProgramMayExitWithWorkPendingAndNothingDestroyed)
{
    const RecordFolder records;
    Gpu gpu(emulated());
    Child child("sudden_leaver");
    const Handle handle = child.receive_handle();
    EXPECT_TRUE(knows_origin(gpu, handle));
    child.send();
    EXPECT_EQ(child.wait(), 7);

    const auto same = foreign_gpu(emulated());
    EXPECT_NO_VUID(same->import_reference(same->fence(), handle));
    EXPECT_TRUE(records.files().empty());
}

} // namespace
