#include "player.hpp"

#include "harness/batches.hpp"
#include "harness/scripted.hpp"

#include <thread>

namespace hangs
{
namespace
{

class Player
{
public:
    Player(const Scenario &scenario, const std::shared_ptr<harness::Instance> &instance,
           const harness::Options &options)
        : gpu_(instance, options)
    {
        for (unsigned i = 0; i < queue_count; i++)
            name(VK_OBJECT_TYPE_QUEUE, gpu_.queues[i], queue_name(i));
        for (unsigned i = 0; i < semaphore_count; i++) {
            semaphores_.push_back(is_timeline(i) ? gpu_.timeline_semaphore() : gpu_.semaphore());
            name(VK_OBJECT_TYPE_SEMAPHORE, semaphores_[i], semaphore_name(i));
        }
        for (unsigned i = 0; i < scenario.fence_count; i++)
            name(VK_OBJECT_TYPE_FENCE, fences_.emplace_back(gpu_.fence()), fence_name(i));
    }

    /* Work that cannot finish goes only with its device, and reports of that do not count. */
    ~Player()
    {
        const harness::Capture ignored;
        const harness::MayFail may_fail;
        driver_.lose_device(gpu_.device);
        gpu_.destroy_device();
    }
    Player(const Player &) = delete;
    Player &operator=(const Player &) = delete;

    void take_steps(const std::vector<Step> &steps, size_t count)
    {
        driver_.options.shortest_blocking_timeout = 1;
        for (size_t next = 0; next < count;) {
            const Step &first = steps[next++];
            std::vector<std::thread> threads;
            for (; next < count && steps[next].races; next++)
                threads.emplace_back([this, &step = steps[next]] { take(step); });
            take(first);
            for (std::thread &thread : threads)
                thread.join();
        }
    }

    Outcome wait_at_last(const HostWait &last, const Step *late)
    {
        driver_.options.shortest_blocking_timeout = UINT64_MAX;
        const char *const commands[] = {"vkWaitForFences", "vkWaitSemaphores", "vkQueueWaitIdle",
                                        "vkDeviceWaitIdle"};
        const char *command = commands[static_cast<unsigned>(last.call)];
        if (last.is_idle())
            driver_.fail(command, VK_ERROR_OUT_OF_HOST_MEMORY);
        if (late)
            driver_.after(command, [&] { std::thread([&] { take(*late); }).join(); });
        harness::Capture capture;
        Outcome outcome;
        outcome.timed_out = wait(last, harness::long_timeout) == VK_TIMEOUT;
        outcome.reports = capture.take();
        driver_.complete_all();
        outcome.driver_can_end_it =
            (last.is_idle() ? poll_idleness(last) : wait(last, 0)) == VK_SUCCESS;
        return outcome;
    }

private:
    template <typename Handle> void name(VkObjectType type, Handle handle, const std::string &text)
    {
        gpu_.name(type, harness::handle_bits(handle), text.c_str());
    }

    harness::Points points(const std::vector<Use> &uses) const
    {
        harness::Points made;
        for (const Use &use : uses)
            made.emplace_back(semaphores_[use.semaphore],
                              is_timeline(use.semaphore) ? use.value : 0);
        return made;
    }

    VkResult wait(const HostWait &wait, uint64_t timeout)
    {
        if (wait.call == HostWait::Call::queue_idle)
            return gpu_.vk.QueueWaitIdle(gpu_.queues[wait.queue]);
        if (wait.call == HostWait::Call::device_idle)
            return gpu_.vk.DeviceWaitIdle(gpu_.device);
        std::vector<VkFence> fences;
        for (const unsigned fence : wait.fences)
            fences.push_back(fences_[fence]);
        if (!fences.empty())
            return wait.for_any ? gpu_.wait_any(fences, timeout) : gpu_.wait_all(fences, timeout);
        return wait_semaphores(gpu_, points(wait.values), timeout,
                               wait.for_any ? VkFlags{VK_SEMAPHORE_WAIT_ANY_BIT} : 0);
    }

    VkResult poll_idleness(const HostWait &idle)
    {
        std::vector<VkFence> fences;
        for (unsigned queue = 0; queue < queue_count; queue++) {
            if (idle.call == HostWait::Call::device_idle || queue == idle.queue)
                gpu_.submit(fences.emplace_back(gpu_.fence()), queue);
        }
        driver_.complete_all();
        return gpu_.wait_all(fences, 0);
    }

    void submit(const Step &step)
    {
        std::vector<harness::Batch> batches;
        for (const Work &work : step.batches)
            batches.push_back({points(work.waits), points(work.signals)});
        EXPECT_EQ(enqueue(gpu_, batches, step.fence ? fences_[*step.fence] : VK_NULL_HANDLE,
                          step.queue,
                          step.uses_submit2 ? harness::Via::submit2_core : harness::Via::submit),
                  VK_SUCCESS);
    }

    void take(const Step &step)
    {
        VkSemaphore semaphore = semaphores_[step.use.semaphore];
        uint64_t value = 0;
        switch (step.action) {
        case Step::Action::submit:
            submit(step);
            break;
        case Step::Action::signal:
            signal_from_host(gpu_, {semaphore, step.use.value});
            break;
        case Step::Action::wait:
            EXPECT_EQ(wait(step.wait, harness::long_timeout), VK_SUCCESS);
            break;
        case Step::Action::query:
            REQUIRE_CALL(gpu_, vkGetSemaphoreCounterValue, gpu_.device, semaphore, &value);
            break;
        case Step::Action::progress:
            driver_.complete(gpu_.queues[step.queue]);
            break;
        }
    }

    scripted::Driver &driver_ = scripted::driver();
    harness::Gpu gpu_;
    std::vector<VkSemaphore> semaphores_;
    std::vector<VkFence> fences_;
};

} // namespace

Outcome play(const Scenario &scenario, const std::shared_ptr<harness::Instance> &instance,
             const harness::Options &options)
{
    Player player(scenario, instance, options);
    const bool is_late = scenario.last_step_is_late;
    const uint64_t invalid_before = scripted::driver().invalid_calls();
    player.take_steps(scenario.steps, scenario.steps.size() - (is_late ? 1 : 0));
    Outcome outcome =
        player.wait_at_last(scenario.last_wait, is_late ? &scenario.steps.back() : nullptr);
    EXPECT_EQ(scripted::driver().invalid_calls(), invalid_before)
        << scripted::driver().last_invalid_call();
    return outcome;
}

} // namespace hangs
