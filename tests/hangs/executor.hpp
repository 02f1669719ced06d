/* Decides what can finish by running it. Signals of one queue come in the order of submission
 * ("signal operation order" in the specification), so each queue is a list. */
#pragma once

#include "scenario.hpp"

#include <array>
#include <deque>
#include <set>

namespace hangs
{

class Executor
{
public:
    /* Takes the step, and then finishes all the work that can finish. */
    void take(const Step &step);
    /* Makes legal host signals until none is left to make. A signal never holds anything up, so
     * whatever some order of them could finish is then finished. */
    void signal_all_that_is_legal();

    bool is_over(const HostWait &wait) const;
    bool is_reached(Use use) const { return value(use.semaphore) >= use.value; }
    bool is_drained(unsigned queue) const { return queues_[queue].empty(); }
    uint64_t value(unsigned semaphore) const { return values_[semaphore]; }
    /* The waits of unfinished work that are not met. */
    std::vector<Use> unmet_waits() const;
    /* The highest value that is reached or has a signal pending. */
    uint64_t highest(unsigned semaphore) const;

private:
    struct Entry {
        Work work;
        std::optional<unsigned> fence;
    };

    void run();
    bool finish_first(std::deque<Entry> &queue);
    std::set<uint64_t> pending_signals(unsigned semaphore) const;

    std::array<std::deque<Entry>, queue_count> queues_;
    std::array<uint64_t, semaphore_count> values_{};
    std::set<unsigned> signaled_fences_;
};

} // namespace hangs
