/* A plan lists work in an order in which it could run. One more wait is planted in it, and it is
 * submitted in another order. The executor says what kind of program that gave, and programs are
 * drawn until one is of the kind that is due. */
#include "generator.hpp"

#include "executor.hpp"

#include <algorithm>
#include <random>

namespace hangs
{
namespace
{

constexpr unsigned host = queue_count, nowhere = host + 1;

struct Item {
    unsigned place; /* a queue, or the host */
    Work work;
    bool is_issued = false;
};

struct Planned {
    uint64_t signaled = 0, awaited = 0;
    unsigned signaler = nowhere, waiter = nowhere;
};

bool mentions(const std::vector<Use> &uses, unsigned semaphore)
{
    return std::any_of(uses.begin(), uses.end(),
                       [&](const Use &use) { return use.semaphore == semaphore; });
}

class Draft
{
public:
    explicit Draft(std::mt19937_64 &random) : random_(random) {}

    std::optional<Scenario> draw(Kind kind)
    {
        for (unsigned count = 2 + below(below(4) ? 12 : 40); count > 0; count--)
            plan_item();
        const bool any_plant = kind == Kind::unaffected || kind == Kind::rescuable;
        const Kind plants[] = {Kind::deadlock, Kind::deadlock, Kind::no_signal, Kind::idle_fence};
        const Kind plant = any_plant ? plants[below(4)] : kind;
        const bool in_last_wait = plant == Kind::unsubmitted && below(4) == 0;
        if (plant != Kind::slow && plant != Kind::idle_fence && !plant_wait(plant, in_last_wait))
            return {};
        if (!issue_all())
            return {};
        end_with_wait(plant == Kind::idle_fence, in_last_wait);
        scenario_.kind = judge(plant == Kind::idle_fence);
        return scenario_.kind == kind ? std::optional(scenario_) : std::nullopt;
    }

private:
    unsigned below(uint64_t limit) { return static_cast<unsigned>(random_() % limit); }
    unsigned some_binary() { return timeline_count + below(semaphore_count - timeline_count); }

    /* A timeline's values must rise, so a signal from a new place waits for the one before it. */
    void plan_timeline_signal(Item &item)
    {
        const unsigned timeline = below(timeline_count);
        Planned &planned = planned_[timeline];
        if (mentions(item.work.signals, timeline))
            return;
        if (planned.signaled && planned.signaler != item.place)
            item.work.waits.push_back({timeline, planned.signaled});
        planned.signaled += 1 + below(3);
        planned.signaler = item.place;
        item.work.signals.push_back({timeline, planned.signaled});
    }

    /* Only the queue that waited for a binary semaphore knows when it may be used again. */
    void plan_binary(Item &item)
    {
        const unsigned binary = some_binary();
        Planned &planned = planned_[binary];
        if (mentions(item.work.signals, binary) || mentions(item.work.waits, binary) ||
            (planned.waiter != nowhere && planned.waiter != item.place))
            return;
        if (planned.signaled == planned.awaited) {
            item.work.signals.push_back({binary, ++planned.signaled});
            return;
        }
        item.work.waits.push_back({binary, ++planned.awaited});
        planned.waiter = item.place;
    }

    void plan_item()
    {
        Item &item = plan_.emplace_back(Item{below(10) ? below(queues_) : host, {}});
        if (item.place == host) {
            plan_timeline_signal(item);
            return;
        }
        for (unsigned count = below(3); count > 0; count--) {
            const unsigned timeline = below(timeline_count);
            const uint64_t highest = planned_[timeline].signaled;
            if (highest)
                item.work.waits.push_back({timeline, below(2) ? highest : 1 + below(highest)});
        }
        for (unsigned count = below(3); count > 0; count--)
            plan_binary(item);
        for (unsigned count = below(3); count > 0; count--)
            plan_timeline_signal(item);
    }

    bool plant_wait(Kind kind, bool in_last_wait)
    {
        const unsigned semaphore = kind == Kind::no_signal ? some_binary() : below(timeline_count);
        const Planned &planned = planned_[semaphore];
        Use use = {semaphore, planned.signaled + 1};
        if (kind == Kind::unsubmitted)
            use.value += below(3);
        else if (kind != Kind::no_signal)
            use.value = 1 + below(planned.signaled + 1);
        scenario_.planted = use;
        if (in_last_wait)
            return true;
        Item &item = plan_[below(plan_.size())];
        std::vector<Use> &waits = item.work.waits;
        if (item.place == host || (kind == Kind::no_signal && (planned.awaited < planned.signaled ||
                                                               mentions(waits, semaphore))))
            return false;
        waits.insert(waits.begin() + below(waits.size() + 1), use);
        return true;
    }

    /* The first item that reaches the value, or the size of the plan. */
    size_t signaler_of(Use use) const
    {
        const auto reaches = [&](const Use &signal) {
            return signal.semaphore == use.semaphore && signal.value >= use.value;
        };
        size_t index = 0;
        while (index < plan_.size() && std::none_of(plan_[index].work.signals.begin(),
                                                    plan_[index].work.signals.end(), reaches))
            index++;
        return index;
    }

    bool is_issued_with_all_it_needs(size_t first) const
    {
        std::set<size_t> seen;
        for (std::vector<size_t> left = {first}; !left.empty();) {
            const size_t index = left.back();
            left.pop_back();
            if (index == plan_.size() || !plan_[index].is_issued)
                return false;
            if (!seen.insert(index).second)
                continue;
            for (size_t earlier = 0; earlier < index; earlier++) {
                if (plan_[earlier].place == plan_[index].place)
                    left.push_back(earlier);
            }
            for (const Use &wait : plan_[index].work.waits) {
                if (is_timeline(wait.semaphore) || signaler_of(wait) < plan_.size())
                    left.push_back(signaler_of(wait));
            }
        }
        return true;
    }

    /* VUID-vkQueueSubmit-pWaitSemaphores-03238. A planted wait must not take another's signal. */
    bool may_submit(size_t index) const
    {
        const std::vector<Use> &waits = plan_[index].work.waits;
        return std::all_of(waits.begin(), waits.end(), [&](const Use &wait) {
            const size_t signaler = signaler_of(wait);
            return is_timeline(wait.semaphore) ||
                   (issued_waits_[wait.semaphore] + 1 == wait.value &&
                    (signaler == plan_.size() || is_issued_with_all_it_needs(signaler)));
        });
    }

    void add(const Step &step)
    {
        scenario_.steps.push_back(step);
        executor_.take(step);
    }

    void add_wait(const HostWait &wait)
    {
        Step step;
        step.action = Step::Action::wait;
        step.wait = wait;
        add(step);
    }

    size_t next_of(unsigned place) const
    {
        size_t index = 0;
        while (index < plan_.size() && (plan_[index].is_issued || plan_[index].place != place))
            index++;
        return index;
    }

    void issue_host_signal()
    {
        const size_t index = next_of(host);
        if (index == plan_.size())
            return;
        const Work &work = plan_[index].work;
        const HostWait before = {HostWait::Call::semaphores, false, {}, work.waits, 0};
        if (!executor_.is_over(before))
            return;
        if (!work.waits.empty())
            add_wait(before);
        Step step;
        step.action = Step::Action::signal;
        step.use = work.signals[0];
        plan_[index].is_issued = true;
        add(step);
    }

    /* Submits may race if their queues differ, and their order is free. */
    bool may_race(const Step &step) const
    {
        for (const Work &work : step.batches) {
            for (const Use &wait : work.waits) {
                if (!is_timeline(wait.semaphore))
                    return false;
            }
        }
        for (auto other = scenario_.steps.rbegin(); other != scenario_.steps.rend(); ++other) {
            if (other->action != Step::Action::submit || other->queue == step.queue)
                return false;
            if (!other->races)
                return true;
        }
        return false;
    }

    void issue_submit(unsigned queue)
    {
        Step step;
        step.queue = queue;
        for (unsigned count = 1 + below(3); count > 0 && next_of(queue) < plan_.size(); count--) {
            const size_t index = next_of(queue);
            plan_[index].is_issued = true; /* a circle may lead back to it */
            plan_[index].is_issued = may_submit(index);
            if (!plan_[index].is_issued)
                break;
            step.batches.push_back(plan_[index].work);
            for (const Use &wait : plan_[index].work.waits)
                issued_waits_[wait.semaphore]++;
        }
        if (step.batches.empty() && below(16))
            return;
        if (step.batches.empty() || below(2))
            step.fence = scenario_.fence_count++;
        step.uses_submit2 = below(2) != 0;
        step.races = below(2) && may_race(step);
        add(step);
    }

    HostWait some_wait()
    {
        HostWait wait;
        const unsigned choice = below(10);
        wait.queue = below(queues_);
        wait.call = choice == 0 ? HostWait::Call::device_idle : HostWait::Call::queue_idle;
        if (choice < 2)
            return wait;
        const bool of_fences = choice < 6 && scenario_.fence_count > 0;
        wait.call = of_fences ? HostWait::Call::fences : HostWait::Call::semaphores;
        wait.for_any = below(2) != 0;
        for (unsigned count = 1 + below(3); count > 0; count--) {
            const unsigned timeline = below(timeline_count);
            const uint64_t highest = planned_[timeline].signaled;
            if (of_fences)
                wait.fences.push_back(below(scenario_.fence_count));
            else
                wait.values.push_back({timeline, below(2) ? highest : below(highest + 1)});
        }
        return wait;
    }

    void look_at_progress()
    {
        if (below(2)) {
            const HostWait wait = some_wait();
            if (executor_.is_over(wait))
                add_wait(wait);
            return;
        }
        Step step;
        step.action = below(2) ? Step::Action::query : Step::Action::progress;
        step.queue = below(queues_);
        step.use.semaphore = below(timeline_count);
        add(step);
    }

    /* False if the planted wait keeps a part of the plan from being issued legally. */
    bool issue_all()
    {
        for (size_t tries = 20 * plan_.size(); tries > 0; tries--) {
            const unsigned choice = below(queues_ + 2);
            if (choice < queues_)
                issue_submit(choice);
            else if (choice == queues_)
                issue_host_signal();
            else
                look_at_progress();
            if (std::all_of(plan_.begin(), plan_.end(),
                            [](const Item &item) { return item.is_issued; }))
                return true;
        }
        return false;
    }

    void end_with_wait(bool for_idle_fence, bool for_planted_value)
    {
        if (below(3) == 0)
            look_at_progress();
        HostWait &wait = scenario_.last_wait;
        wait = some_wait();
        if (for_idle_fence && wait.call == HostWait::Call::fences)
            wait.fences[below(wait.fences.size())] = scenario_.fence_count;
        if (for_planted_value && scenario_.planted && wait.call == HostWait::Call::semaphores)
            wait.values[below(wait.values.size())] = *scenario_.planted;
        scenario_.fence_count++;
        const Step &last = scenario_.steps.back();
        scenario_.last_step_is_late =
            last.action == Step::Action::submit && !last.fence && !wait.is_idle() && below(2);
    }

    Kind judge(bool has_idle_fence) const
    {
        const HostWait &wait = scenario_.last_wait;
        const HostWait everything;
        if (executor_.is_over(wait) && executor_.is_over(everything)) {
            const unsigned idle_fence = scenario_.fence_count - 1;
            const bool names_it = std::count(wait.fences.begin(), wait.fences.end(), idle_fence);
            return names_it ? Kind::unaffected : Kind::slow;
        }
        if (executor_.is_over(wait))
            return Kind::unaffected;
        if (has_idle_fence || !scenario_.planted)
            return Kind::idle_fence;
        const Use planted = *scenario_.planted;
        Executor helped = executor_;
        helped.signal_all_that_is_legal();
        if (!helped.is_over(wait))
            return is_timeline(planted.semaphore) ? Kind::deadlock : Kind::no_signal;
        if (!helped.is_over(everything))
            return Kind::rescuable;
        return planted.value > executor_.highest(planted.semaphore) ? Kind::unsubmitted
                                                                    : Kind::circle;
    }

    std::mt19937_64 &random_;
    const unsigned queues_ = 1 + std::max(below(queue_count), below(queue_count));
    std::vector<Item> plan_;
    std::array<Planned, semaphore_count> planned_;
    std::array<uint64_t, semaphore_count> issued_waits_{};
    Executor executor_;
    Scenario scenario_;
};

} // namespace

Scenario generate(uint64_t seed)
{
    std::mt19937_64 random(seed);
    const auto kind = static_cast<Kind>(seed % kind_count);
    for (;;) {
        if (const std::optional<Scenario> scenario = Draft(random).draw(kind))
            return *scenario;
    }
}

} // namespace hangs
