#include "work.h"

#include <algorithm>

namespace scripted
{

static std::vector<Lane *> &lanes()
{
    static std::vector<Lane *> all;
    return all;
}

Lane::Lane(bool may_run_by_itself) : runs_by_itself(may_run_by_itself)
{
    lanes().push_back(this);
}

Lane::~Lane()
{
    while (!empty())
        finish_first();
    lanes().erase(std::find(lanes().begin(), lanes().end(), this));
}

void Lane::push(Operation operation)
{
    operations.push_back(std::move(operation));
}

SignalRef Lane::push_signal()
{
    auto signal = std::make_shared<Signal>();
    signal->lane = this;
    push({{}, {}, signal});
    return signal;
}

void Lane::finish_first()
{
    const Operation operation = std::move(operations.front());
    operations.pop_front();
    for (const TimePoint &point : operation.signals)
        point.semaphore->value = std::max(point.semaphore->value, point.value);
    if (!operation.fence)
        return;
    operation.fence->lane = nullptr;
    for (const auto &action : operation.fence->when_done)
        action();
    operation.fence->when_done.clear();
}

bool Lane::step()
{
    if (empty() || stepping)
        return false;
    stepping = true;
    const auto &waits = operations.front().waits;
    const bool ready = std::all_of(waits.begin(), waits.end(),
                                   [](const TimePoint &point) { return complete(point); });
    stepping = false;
    if (ready)
        finish_first();
    return ready;
}

bool Lane::will_reach(const TimePoint &point) const
{
    for (const Operation &operation : operations) {
        for (const TimePoint &signal : operation.signals) {
            if (signal.semaphore == point.semaphore && signal.value >= point.value)
                return true;
        }
    }
    return false;
}

uint32_t Lane::complete(uint32_t count)
{
    uint32_t completed = 0;
    while (completed < count && !empty()) {
        const bool signals = operations.front().fence || !operations.front().signals.empty();
        if (!step())
            break;
        completed += signals;
    }
    return completed;
}

bool Lane::complete(const Signal &signal)
{
    while (!signal.done() && signal.lane->step()) {
    }
    return signal.done();
}

bool Lane::complete(const TimePoint &point)
{
    for (Lane *lane : lanes()) {
        while (!point.reached() && lane->will_reach(point) && lane->step()) {
        }
    }
    return point.reached();
}

void Lane::complete_all(bool only_those_that_run_by_themselves)
{
    for (Lane *lane : lanes()) {
        if (lane->runs_by_itself || !only_those_that_run_by_themselves)
            lane->complete();
    }
}

} // namespace scripted
