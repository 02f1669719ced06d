/* Many threads in the layers at once. These are worth most under ThreadSanitizer. */
#include "clock/stepped_clock.hpp"
#include "support.hpp"

#include <deque>

using namespace robustness;

namespace
{

/* Runs `use` on each of many new fences, while two threads wait for it and poll it. Overlapping a
 * submit earns a warning, but programs do it, and it must cause no error and no data race. */
void watch_while(Options options, VkFlags types, const std::function<void(Gpu &, VkFence)> &use)
{
    fresh_driver();
    Gpu gpu(options.with_setting("message_id_filter", "WARNING-Fencewatch-thread-race"));
    std::vector<VkFence> fences(300);
    for (VkFence &fence : fences)
        fence = gpu.fence(types);
    std::atomic<VkFence> current{fences[0]};
    {
        const Meanwhile waiter([&] { gpu.wait(current, 10'000); });
        const Meanwhile poller([&] { gpu.status(current); });
        for (VkFence fence : fences) {
            current = fence;
            use(gpu, fence);
        }
    }
    gpu.queue_idle();
    for (VkFence fence : fences)
        gpu.reset(fence);
}

/* On the scripted driver a fence is signaled before vkQueueSubmit has returned. */
class Watched : public testing::TestWithParam<bool>
{
protected:
    static Options options() { return GetParam() ? Options() : validation_only(); }
};

INSTANTIATE_TEST_SUITE_P(On, Watched, testing::Bool(), [](const auto &lavapipe) {
    return lavapipe.param ? "EmulatedLavapipe" : "ScriptedDriver";
});

TEST_P(Watched, FenceIsSubmitted)
{
    watch_while(options(), 0, [](Gpu &gpu, VkFence fence) {
        gpu.submit(fence);
        EXPECT_EQ(gpu.wait(fence), VK_SUCCESS);
    });
}

TEST_P(Watched, FenceIsSubmittedAndExportedByReference)
{
    watch_while(options(), reference_type, [](Gpu &gpu, VkFence fence) {
        gpu.submit(fence);
        VkFence importer = gpu.fence();
        gpu.import_reference(importer, gpu.export_reference(fence));
        EXPECT_EQ(gpu.wait(importer), VK_SUCCESS);
        gpu.destroy(importer);
    });
}

#ifndef _WIN32
TEST_P(Watched, FenceIsSubmittedAndExportedAsSyncFds)
{
    watch_while(options(), sync_fd, [](Gpu &gpu, VkFence fence) {
        for (int i = 0; i < 4; i++) {
            gpu.submit(fence);
            EXPECT_NE(gpu.export_fd(fence, sync_fd).get(), no_handle);
        }
    });
}
#endif

std::mutex turns;

/* To name an object or look up a function, loader 1.3.239 walks every device in the process, unsafe
 * against vkDestroyDevice on another thread. So a Gpu's set-up and end take turns, as the loader
 * makes the creating and destroying calls do in any case. Other threads' fence calls go on. */
template <typename... Arguments> std::shared_ptr<Gpu> gpu_in_turn(const Arguments &...arguments)
{
    const std::lock_guard<std::mutex> lock(turns);
    return {new Gpu(arguments...), [](const Gpu *gpu) {
                const std::lock_guard<std::mutex> ending(turns);
                delete gpu;
            }};
}

TEST(Threads, CreateAndDestroyInstancesAndDevices)
{
    const RecordFolder records;
    const Gpu first(emulated());
    on_threads(4, [&](unsigned) {
        for (int i = 0; i < 25; i++) {
            const auto own = gpu_in_turn(emulated());
            const auto sibling = gpu_in_turn(first.instance, emulated());
            share_a_frame(*own);
            share_a_frame(*sibling);
        }
    });
}

TEST(Threads, KeepHundredsOfInstancesAndDevicesApart)
{
    const RecordFolder records;
    std::array<std::deque<std::shared_ptr<Gpu>>, 4> gpus;
    on_threads(4, [&](unsigned thread) {
        for (int i = 0; i < 40; i++)
            gpus.at(thread).push_back(gpu_in_turn(emulated()));
    });
    on_threads(4, [&](unsigned thread) {
        for (auto &own = gpus.at(thread); !own.empty(); own.pop_front()) {
            Gpu &gpu = *own.front();
            share_a_frame(gpu);
            const Report report =
                EXPECT_VUID(submit_signaled_rule, gpu.submit(gpu.signaled_fence()));
            EXPECT_EQ(report.objects.at(2).handle, handle_bits(gpu.device));
        }
    });
}

std::unique_ptr<Messenger> add_messenger(Gpu &gpu, PFN_vkDebugUtilsMessengerCallbackEXT callback,
                                         void *user_data)
{
    VkDebugUtilsMessengerCreateInfoEXT info = fencewatch::messenger_info();
    info.pfnUserCallback = callback;
    info.pUserData = user_data;
    return std::make_unique<Messenger>(*gpu.instance, info);
}

VKAPI_ATTR VkBool32 VKAPI_CALL count_call(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/,
                                          VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                                          const VkDebugUtilsMessengerCallbackDataEXT * /*data*/,
                                          void *calls)
{
    ++*static_cast<std::atomic<unsigned> *>(calls);
    return VK_FALSE;
}

TEST(Threads, AddAndRemoveMessengersWhileReportsFlow)
{
    const SteppedClock clock; /* a removal waits only so long for a callback */
    fresh_driver();
    Gpu gpu(validation_only().with_queues(2));
    VkFence first = gpu.signaled_fence();
    VkFence second = gpu.signaled_fence();
    std::array<std::atomic<unsigned>, 100> calls{};
    std::array<unsigned, calls.size()> at_removal{};
    {
        const Meanwhile one([&] { EXPECT_VUID(submit_signaled_rule, gpu.submit(first, 0)); });
        const Meanwhile two([&] { EXPECT_VUID(submit_signaled_rule, gpu.submit(second, 1)); });
        for (size_t i = 0; i < calls.size(); i++) {
            auto messenger = add_messenger(gpu, count_call, &calls.at(i));
            gpu.name(first, i % 2 ? "odd" : "even");
            while (calls.at(i) == 0 && !HasFailure())
                std::this_thread::yield();
            messenger.reset();
            at_removal.at(i) = calls.at(i);
        }
    }
    EXPECT_TRUE(std::equal(calls.begin(), calls.end(), at_removal.begin()));
}

/* Runs until its messenger has been removed, or the removal has looked at the clock many times. */
struct SlowCallback {
    std::atomic<bool> has_begun{false}, is_removed{false};
    bool outlived_its_messenger = false;

    static VKAPI_ATTR VkBool32 VKAPI_CALL run(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/,
                                              VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                                              const VkDebugUtilsMessengerCallbackDataEXT * /*data*/,
                                              void *user_data)
    {
        auto &self = *static_cast<SlowCallback *>(user_data);
        const uint64_t enough = SteppedClock::readings() + 20;
        self.has_begun = true;
        while (!self.is_removed && SteppedClock::readings() < enough)
            std::this_thread::yield();
        self.outlived_its_messenger = self.is_removed;
        return VK_FALSE;
    }
};

TEST(Threads, RemovingAMessengerWaitsForItsRunningCallback)
{
    const SteppedClock clock;
    fresh_driver();
    Gpu gpu(validation_only());
    SlowCallback callback;
    auto messenger = add_messenger(gpu, SlowCallback::run, &callback);
    std::thread reporter(
        [&] { EXPECT_VUID(submit_signaled_rule, gpu.submit(gpu.signaled_fence())); });
    while (!callback.has_begun && !HasFailure())
        std::this_thread::yield();
    messenger.reset();
    callback.is_removed = true;
    reporter.join();
    EXPECT_FALSE(callback.outlived_its_messenger);
}

TEST(ReusedHandle, GivenOutBeforeTheDestroyReturnsIsANewFence)
{
    for (const Options &options : {validation_only(), emulated()}) {
        scripted::Driver &driver = fresh_driver();
        driver.options.reuse_handles = true;
        Gpu gpu(options);
        VkFence old = gpu.fence(reference_type);
        gpu.name(old, "the old one");
        VkFence heir = VK_NULL_HANDLE;
        driver.after("vkDestroyFence",
                     [&] { on_threads(1, [&](unsigned) { heir = gpu.signaled_fence(); }); });
        gpu.destroy(old);
        ASSERT_EQ(heir, old);
        const Report report = EXPECT_VUID(submit_signaled_rule, gpu.submit(heir));
        EXPECT_LACKS(report.message, "the old one");
    }
}

TEST(ReusedHandle, PassesFromThreadToThreadInSilence)
{
    for (const Options &options : {validation_only().with_queues(4), emulated().with_queues(4)}) {
        const RecordFolder records;
        scripted::driver().options.reuse_handles = true;
        Gpu gpu(options);
        on_threads(4, [&](unsigned thread) {
            for (int i = 0; i < fd_or_win32(500, 100); i++)
                share_a_frame(gpu, thread);
        });
        EXPECT_EQ(scripted::driver().invalid_calls(), 0U);
    }
}

} // namespace
