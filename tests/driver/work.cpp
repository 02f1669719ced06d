#include "work.h"

#include <algorithm>

namespace scripted
{

static std::vector<WorkList *> &all_lists()
{
    static std::vector<WorkList *> all;
    return all;
}

WorkList::WorkList(bool may_run_by_itself) : runs_by_itself(may_run_by_itself)
{
    all_lists().push_back(this);
}

WorkList::~WorkList()
{
    while (!empty())
        finish_first();
    all_lists().erase(std::find(all_lists().begin(), all_lists().end(), this));
}

void WorkList::push(Operation operation)
{
    operations.push_back(std::move(operation));
}

SignalRef WorkList::push_signal(Operation operation)
{
    auto signal = std::make_shared<Signal>();
    signal->list = this;
    operation.fence = signal;
    push(std::move(operation));
    return signal;
}

SignalRef WorkList::signal_at(const TimePoint &point)
{
    if (point.semaphore->sync_fd)
        return point.semaphore->sync_fd;
    if (point.reached())
        return std::make_shared<Signal>();
    const auto [list, operation] = first_to_reach(point);
    if (operation && !operation->fence)
        operation->fence = std::make_shared<Signal>(Signal{list, {}});
    return operation ? operation->fence : nullptr;
}

void WorkList::finish_first()
{
    const Operation operation = std::move(operations.front());
    operations.pop_front();
    for (const TimePoint &point : operation.signals)
        point.semaphore->value = std::max(point.semaphore->value, point.value);
    if (!operation.fence)
        return;
    operation.fence->list = nullptr;
    for (const auto &action : operation.fence->when_done)
        action();
    operation.fence->when_done.clear();
}

bool WorkList::step()
{
    if (empty() || stepping)
        return false;
    stepping = true;
    const Operation &first = operations.front();
    const bool ready = std::all_of(first.waits.begin(), first.waits.end(),
                                   [](const TimePoint &point) { return complete(point); }) &&
                       (!first.after || complete(*first.after));
    stepping = false;
    if (ready)
        finish_first();
    return ready;
}

std::pair<WorkList *, Operation *> WorkList::first_to_reach(const TimePoint &point)
{
    std::pair<WorkList *, Operation *> first;
    uint64_t lowest = 0;
    for (WorkList *list : all_lists()) {
        for (Operation &operation : list->operations) {
            const auto signal = std::find_if(
                operation.signals.begin(), operation.signals.end(), [&](const TimePoint &each) {
                    return each.semaphore == point.semaphore && each.value >= point.value;
                });
            if (signal == operation.signals.end())
                continue;
            if (!first.first || signal->value < lowest) {
                first = {list, &operation};
                lowest = signal->value;
            }
            break;
        }
    }
    return first;
}

uint32_t WorkList::complete(uint32_t count)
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

bool WorkList::complete(const Signal &signal)
{
    while (!signal.done() && signal.list->step()) {
    }
    return signal.done();
}

bool WorkList::complete(const TimePoint &point)
{
    if (point.semaphore->sync_fd)
        return complete(*point.semaphore->sync_fd);
    WorkList *list = point.reached() ? nullptr : first_to_reach(point).first;
    while (list && !point.reached() && list->step()) {
    }
    return point.reached();
}

void WorkList::complete_all(bool only_those_that_run_by_themselves)
{
    for (WorkList *list : all_lists()) {
        if (list->runs_by_itself || !only_those_that_run_by_themselves)
            list->complete();
    }
}

} // namespace scripted
