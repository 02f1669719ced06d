#include "executor.hpp"

#include <algorithm>

namespace hangs
{

void Executor::take(const Step &step)
{
    if (step.action == Step::Action::signal)
        values_[step.use.semaphore] = step.use.value;
    for (const Work &work : step.batches)
        queues_[step.queue].push_back({work, {}});
    if (step.fence)
        queues_[step.queue].push_back({{}, step.fence});
    run();
}

bool Executor::finish_first(std::deque<Entry> &queue)
{
    if (queue.empty())
        return false;
    const Entry &first = queue.front();
    for (const Use &wait : first.work.waits) {
        if (!is_reached(wait))
            return false;
    }
    for (const Use &signal : first.work.signals)
        values_[signal.semaphore] = signal.value;
    if (first.fence)
        signaled_fences_.insert(*first.fence);
    queue.pop_front();
    return true;
}

void Executor::run()
{
    for (bool moved = true; moved;) {
        moved = false;
        for (std::deque<Entry> &queue : queues_)
            moved |= finish_first(queue);
    }
}

std::set<uint64_t> Executor::pending_signals(unsigned semaphore) const
{
    std::set<uint64_t> values;
    for (const std::deque<Entry> &queue : queues_) {
        for (const Entry &entry : queue) {
            for (const Use &signal : entry.work.signals) {
                if (signal.semaphore == semaphore)
                    values.insert(signal.value);
            }
        }
    }
    return values;
}

void Executor::signal_all_that_is_legal()
{
    constexpr uint64_t above_every_wait = 1000;
    for (bool moved = true; moved;) {
        moved = false;
        for (unsigned timeline = 0; timeline < timeline_count; timeline++) {
            /* VUID-VkSemaphoreSignalInfo-value-03258 and -03259 */
            const std::set<uint64_t> pending = pending_signals(timeline);
            const uint64_t most = pending.empty() ? above_every_wait : *pending.begin() - 1;
            if (most <= values_[timeline])
                continue;
            values_[timeline] = most;
            run();
            moved = true;
        }
    }
}

bool Executor::is_over(const HostWait &wait) const
{
    std::vector<bool> parts;
    for (const unsigned fence : wait.fences)
        parts.push_back(signaled_fences_.count(fence) != 0);
    for (const Use &use : wait.values)
        parts.push_back(is_reached(use));
    for (unsigned queue = 0; wait.is_idle() && queue < queue_count; queue++) {
        if (wait.call == HostWait::Call::device_idle || queue == wait.queue)
            parts.push_back(is_drained(queue));
    }
    const auto over = static_cast<size_t>(std::count(parts.begin(), parts.end(), true));
    return wait.for_any ? over > 0 : over == parts.size();
}

std::vector<Use> Executor::unmet_waits() const
{
    std::vector<Use> unmet;
    for (const std::deque<Entry> &queue : queues_) {
        for (const Entry &entry : queue) {
            for (const Use &wait : entry.work.waits) {
                if (!is_reached(wait))
                    unmet.push_back(wait);
            }
        }
    }
    return unmet;
}

uint64_t Executor::highest(unsigned semaphore) const
{
    const std::set<uint64_t> pending = pending_signals(semaphore);
    return pending.empty() ? value(semaphore) : *pending.rbegin();
}

} // namespace hangs
