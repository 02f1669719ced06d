/* One scenario through both layers, run again and again with memory or fds running out at each
 * point in turn. A call may fail, and a mistake may go unnoticed, but no report may be false. */
#include "advice/waits.hpp"
#include "allocator.hpp"
#include "harness/launcher_log.hpp"
#include "support.hpp"

using namespace robustness;

namespace
{

struct RanOut {
};

/* The scenario ends at the first call that fails. */
void must(VkResult result)
{
    if (result == VK_SUCCESS)
        return;
    EXPECT_TRUE(result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_TOO_MANY_OBJECTS)
        << result;
    throw RanOut();
}

VkFence must(VkFence fence)
{
    if (!fence)
        throw RanOut();
    return fence;
}

Handle must(Handle handle)
{
    if (handle.get() == no_handle)
        throw RanOut();
    return handle;
}

class Scenario
{
public:
    /* Returns how many of the three mistakes were reported. */
    static size_t run(const std::function<void()> &once_started = [] {})
    {
        const MayFail may_fail;
        fresh_driver();
        Scenario scenario;
        try {
            Gpu gpu(options());
            const auto messenger = add_messenger(gpu);
            const auto foreign = foreign_gpu(options());
            once_started();
            share(gpu);
            learn_through_semaphores(gpu);
            scenario.err(gpu);
            scenario.import_from_another_device(gpu, *foreign);
            grow(gpu);
        } catch (const RanOut &) {
            return scenario.reported_;
        } catch (const std::runtime_error &error) {
            EXPECT_CONTAINS(error.what() + std::string("."), "returned -1.");
        }
        return scenario.reported_;
    }

private:
    static Options options()
    {
        return emulated()
            .without_messenger()
            .with_queues(2)
            .with_setting("backtraces", "true")
            .with_setting("json_filename", "scenario.json")
            .with_setting("message_id_filter", "0x1,0x2")
            .with_emulation_setting("handle_types", "opaque_fd,sync_fd");
    }

    static std::shared_ptr<void> add_messenger(Gpu &gpu)
    {
        const VkDebugUtilsMessengerCreateInfoEXT info = fencewatch::messenger_info();
        VkInstance instance = gpu.instance->handle;
        VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
        must(gpu.vk.CreateDebugUtilsMessengerEXT(instance, &info, nullptr, &messenger));
        return {nullptr, [=, &gpu](void *) {
                    gpu.destroy_device();
                    gpu.vk.DestroyDebugUtilsMessengerEXT(instance, messenger, nullptr);
                }};
    }

    static void share(Gpu &gpu)
    {
        VkFence fence = must(gpu.fence(scripted::native_types));
        VkFence importer = must(gpu.fence(scripted::native_types));
        must(gpu.import_fd(importer, opaque_fd, must(gpu.export_reference(fence)), permanent));
        Gate gate(gpu);
        must(gpu.submit(fence));
        must(gpu.import_fd(importer, sync_fd, must(gpu.export_fd(fence, sync_fd)), temporary));
        must(gpu.export_fd(importer, sync_fd));
        must(gpu.submit(fence));
        gate.open();
        must(gpu.wait_all({fence, importer}));
        must(gpu.reset(fence));
    }

    /* The program sees its fence's work only through a chain, which the layer may fail to record.
     */
    static void learn_through_semaphores(Gpu &gpu)
    {
        const std::array timelines = {gpu.timeline_semaphore(), gpu.timeline_semaphore()};
        VkFence fence = must(gpu.fence());
        must(submit_batch(gpu, signals({{timelines[0], 1}}), fence, 0));
        must(submit_batch(gpu, waits({{timelines[0], 1}}, {{timelines[1], 1}}), VK_NULL_HANDLE, 1));
        must(wait_semaphores(gpu, {{timelines[1], 1}}, long_timeout));
        scripted::driver().complete_all();
        must(gpu.reset(fence));
    }

    /* Only the first of the rules counts as noticing. */
    void mistake(const std::vector<std::string> &rules, const std::function<void()> &call)
    {
        Capture capture(Verdict::skip_call);
        call();
        for (const Report &report : capture.take()) {
            EXPECT_EQ(std::count(rules.begin(), rules.end(), report.id), 1) << report.message;
            reported_ += report.id == rules[0];
        }
    }

    void err(Gpu &gpu)
    {
        const std::string name(250, 'n');
        const VkDebugUtilsLabelEXT label = {
            VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, name.c_str(), {}};
        VkFence fence = must(gpu.fence(opaque_fd));
        gpu.name(fence, name.c_str());
        gpu.name(VK_OBJECT_TYPE_QUEUE, handle_bits(gpu.queues[0]), name.c_str());
        gpu.vk.QueueBeginDebugUtilsLabelEXT(gpu.queues[0], &label);
        must(gpu.export_reference(fence));
        VkFence signaled = must(gpu.signaled_fence());
        const Gate gate(gpu);
        must(gpu.submit(fence));
        mistake({reset_pending_rule}, [&] { gpu.reset(fence); });
        mistake({submit_signaled_rule}, [&] { gpu.submit(signaled); });
    }

    void import_from_another_device(Gpu &gpu, Gpu &foreign)
    {
        const Handle handle = must(foreign.export_reference(must(foreign.fence(opaque_fd))));
        VkFence fence = must(gpu.fence());
        /* Where the origin is unknown, it is the emulation's refusal that is reported. */
        mistake({other_device_rule, "UNASSIGNED-VkImportFenceFdInfoKHR-fd-invalid"},
                [&] { gpu.import_fd(fence, opaque_fd, handle.get(), permanent); });
    }

    /* Enough fences for the tables to grow. */
    static void grow(Gpu &gpu)
    {
        std::vector<VkFence> fences(300);
        for (size_t i = 0; i < fences.size(); i++)
            fences[i] = must(gpu.signaled_fence(i < 20 ? opaque_fd : 0));
        must(gpu.wait_all(fences));
    }

    size_t reported_ = 0;
};

TEST(Shortage, OfMemoryAtEachAllocationInTurn)
{
    const RecordFolder records;
    const CountedLayers layers;
    const TemporaryFolder folder;
    /* In UTF-16, which takes more allocations to read. */
    std::string settings = "\xff\xfe";
    for (const char letter : std::string("fencewatch_validation.log_filename = scenario.txt"))
        settings += {letter, '\0'};
    write_file(folder / "vk_layer_settings.txt", settings);
    const ScopedVariable file("VK_LAYER_SETTINGS_PATH", folder.path());
    const ScopedVariable flags("VK_FENCEWATCH_VALIDATION_REPORT_FLAGS", "error,warn");

    allocator::fail(SIZE_MAX, SIZE_MAX);
    ASSERT_EQ(Scenario::run(), 3U);
    const size_t allocations = allocator::requests();
    ASSERT_GT(allocations, 100U);
    RecordProperty("allocations", std::to_string(allocations));
    for (size_t first = 0; first < allocations; first++) {
        for (const size_t last : {first, SIZE_MAX}) {
            SCOPED_TRACE("failing " + std::to_string(first) + " to " + std::to_string(last));
            const StderrCapture complaints;
            const std::set<int> fds = open_handles();
            allocator::fail(first, last);
            Scenario::run();
            EXPECT_EQ(allocator::live_blocks(), 0U);
            EXPECT_EQ(open_handles(), fds);
            ASSERT_FALSE(HasFailure()) << complaints.text();
        }
    }
}

TEST(Shortage, OfMemoryForASemaphoresRecordDoesNotMakeItDead)
{
    const RecordFolder records;
    const CountedLayers layers;
    allocator::fail(SIZE_MAX, SIZE_MAX);
    for (const size_t failing : {0, 1}) { /* its record, and its timeline's */
        Program gpu;
        allocator::fail(failing, failing);
        VkSemaphore timeline = gpu.timeline_semaphore(by_reference);
        allocator::fail(SIZE_MAX, SIZE_MAX);
        EXPECT_NO_VUID(EXPECT_EQ(export_and_close(gpu, timeline), VK_SUCCESS));
    }
}

TEST(Shortage, OfMemoryForASignalDoesNotMakeItUnsubmitted)
{
    const RecordFolder records;
    const CountedLayers layers;
    allocator::fail(SIZE_MAX, SIZE_MAX);
    Program gpu(program_options(), false);
    VkSemaphore timeline = gpu.timeline_semaphore(), binary = gpu.semaphore(by_copy);
    allocator::fail(0, SIZE_MAX);
    enqueue(gpu, {signals({{timeline, 1}})});
    allocator::fail(SIZE_MAX, SIZE_MAX);
    enqueue(gpu, {waits({{timeline, 1}}, {binary})}, VK_NULL_HANDLE, 1);
    EXPECT_NO_VUID(export_and_close(gpu, binary, by_copy));
}

TEST(LongWaits, AndWhatIsSharedUnderTheLauncherLeaveNoMemoryBehind)
{
    const RecordFolder records;
    const CountedLayers layers;
    const LauncherLog launcher;
    allocator::fail(SIZE_MAX, SIZE_MAX);
    {
        InstantTimeouts gpu;
        VkSemaphore timeline = gpu.timeline_semaphore(by_reference);
        gpu.export_semaphore(timeline);
        gpu.export_semaphore(timeline);
        Gate gate(gpu);
        wait_semaphores(gpu, {{timeline, 1}}, 5 * second);
        for (int poll = 0; poll < 8; poll++)
            counter_value(gpu, timeline);
        gpu.driver.fail("vkQueueWaitIdle", VK_ERROR_OUT_OF_HOST_MEMORY);
        EXPECT_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, gpu.queue_idle());
    }
    EXPECT_EQ(allocator::live_blocks(), 0U);
}

TEST(Shortage, OfFdsAtEachPointInTurn)
{
    const RecordFolder records;
    const StderrCapture complaints;
    ASSERT_EQ(Scenario::run(), 3U);
    const std::set<int> fds = open_handles();
    const ScopedLimit limit(RLIMIT_NOFILE, 256);
    std::vector<size_t> reported;
    for (size_t spare = 0; spare < 40; spare++) {
        SCOPED_TRACE(std::to_string(spare) + " fds to spare");
        std::vector<Handle> hoard;
        reported.push_back(Scenario::run([&] { hoard = hoard_fds(spare); }));
        hoard.clear();
        ASSERT_EQ(open_handles(), fds);
    }
    EXPECT_EQ(reported.front(), 0U);
    EXPECT_EQ(reported.back(), 3U);
}

} // namespace
