/* Pending work, and the order in which it completes. The caller holds the driver's lock. */
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <vector>

namespace scripted
{

class Lane;

/* One fence signal operation. */
struct Signal {
    Lane *lane = nullptr; /* where it is pending; null once it is done */
    std::vector<std::function<void()>> when_done;

    bool done() const { return !lane; }
};
using SignalRef = std::shared_ptr<Signal>;

/* A binary semaphore is a timeline too: its nth wait needs its nth signal. */
struct Semaphore {
    bool timeline = false;
    uint64_t value = 0, binary_signals = 0, binary_waits = 0;
};

struct TimePoint {
    std::shared_ptr<Semaphore> semaphore;
    uint64_t value;

    bool reached() const { return semaphore->value >= value; }
};

struct Operation {
    std::vector<TimePoint> waits, signals;
    SignalRef fence;
};

/* Operations that complete in order. */
class Lane
{
public:
    explicit Lane(bool may_run_by_itself = true);
    Lane(const Lane &) = delete;
    Lane &operator=(const Lane &) = delete;
    ~Lane(); /* completes what is left */

    void push(Operation);
    SignalRef push_signal();
    bool empty() const { return operations.empty(); }

    /* These also complete the work of other lanes that their own depends on. They stop at a
     * semaphore that nothing will signal. */
    uint32_t complete(uint32_t count = UINT32_MAX);
    static bool complete(const Signal &);
    static bool complete(const TimePoint &);
    static void complete_all(bool only_those_that_run_by_themselves);

private:
    bool step();
    void finish_first();
    bool will_reach(const TimePoint &) const;

    std::deque<Operation> operations;
    bool runs_by_itself;
    bool stepping = false;
};

} // namespace scripted
