/* Pending work, and the order in which it completes. The caller holds the driver's lock. */
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <vector>

namespace scripted
{

class WorkList;

/* One fence signal operation. */
struct Signal {
    WorkList *list = nullptr; /* where it is pending; null once it is done */
    std::vector<std::function<void()>> when_done;

    bool done() const { return !list; }
};
using SignalRef = std::shared_ptr<Signal>;

/* A semaphore's payload. A binary one counts too: its nth wait needs its nth signal. */
struct Counter {
    uint64_t value = 0, binary_signals = 0, binary_waits = 0;
    SignalRef sync_fd; /* if it was imported from one, its only signal */
};

struct TimePoint {
    std::shared_ptr<Counter> semaphore;
    uint64_t value;

    bool reached() const
    {
        return semaphore->sync_fd ? semaphore->sync_fd->done() : semaphore->value >= value;
    }
};

struct Operation {
    std::vector<TimePoint> waits, signals;
    SignalRef fence;
    SignalRef after; /* an operation of another list that must complete first */
};

/* Operations that complete in order. */
class WorkList
{
public:
    explicit WorkList(bool may_run_by_itself = true);
    WorkList(const WorkList &) = delete;
    WorkList &operator=(const WorkList &) = delete;
    ~WorkList(); /* completes what is left */

    void push(Operation);
    SignalRef push_signal(Operation = {});
    /* The signal that comes with the point, or null if nothing submitted will reach it. */
    static SignalRef signal_at(const TimePoint &);
    bool empty() const { return operations.empty(); }

    /* These also complete the work of other lists that their own depends on. They stop at a
     * semaphore that nothing will signal. */
    uint32_t complete(uint32_t count = UINT32_MAX);
    static bool complete(const Signal &);
    static bool complete(const TimePoint &);
    static void complete_all(bool only_those_that_run_by_themselves);

private:
    bool step();
    void finish_first();
    /* The pending signal of the lowest value that reaches the point, or nulls. */
    static std::pair<WorkList *, Operation *> first_to_reach(const TimePoint &);

    std::deque<Operation> operations;
    bool runs_by_itself;
    bool stepping = false;
};

} // namespace scripted
