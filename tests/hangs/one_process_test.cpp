/* The report on a generated program's last wait names the planted cause, and nothing untrue.
 * FENCEWATCH_HANG_PROGRAMS is the number of programs, and FENCEWATCH_HANG_SEED the first's seed. */
#include "executor.hpp"
#include "generator.hpp"
#include "harness/harness.hpp"
#include "harness/scripted.hpp"
#include "player.hpp"

#include <iostream>
#include <map>

using namespace hangs;

namespace
{

std::string in_quotes(const std::string &name)
{
    return '"' + name + '"';
}

/* What a message says is needed. The value of a binary semaphore is 0. */
std::vector<Use> needs_in(const std::string &message)
{
    std::vector<Use> needs;
    for (size_t at = 0; (at = message.find(" needs ", at + 1)) != std::string::npos;) {
        const std::string line = message.substr(at, message.find('\n', at) - at);
        const size_t value = line.find("value ");
        for (unsigned semaphore = 0; semaphore < semaphore_count; semaphore++) {
            if (line.find(in_quotes(semaphore_name(semaphore))) != std::string::npos)
                needs.push_back(
                    {semaphore, is_timeline(semaphore) ? std::stoull(line.substr(value + 6)) : 0});
        }
    }
    return needs;
}

bool has_use(const std::vector<Use> &uses, Use wanted)
{
    return std::any_of(uses.begin(), uses.end(), [&](const Use &use) {
        return use.semaphore == wanted.semaphore &&
               (!is_timeline(use.semaphore) || use.value == wanted.value);
    });
}

/* Each link is a wait that is really unmet, and the last is the planted one or leads back to it. */
void expect_true_chain(const Scenario &scenario, Use planted, const std::string &message)
{
    Executor executor;
    for (const Step &step : scenario.steps)
        executor.take(step);
    std::vector<Use> unmet = executor.unmet_waits();
    for (const Use &use : scenario.last_wait.values) {
        if (!executor.is_reached(use))
            unmet.push_back(use);
    }
    const std::vector<Use> needs = needs_in(message);
    EXPECT_TRUE(has_use(needs, planted)) << "the planted wait is not named";
    for (const Use &need : needs)
        EXPECT_TRUE(has_use(unmet, need)) << semaphore_name(need.semaphore) << " holds nothing up";
    for (unsigned queue = 0; queue < queue_count; queue++) {
        if (executor.is_drained(queue)) {
            EXPECT_LACKS(message, in_quotes(queue_name(queue)));
        }
    }
    if (scenario.kind == Kind::unsubmitted) {
        EXPECT_CONTAINS(message,
                        " is " + std::to_string(executor.highest(planted.semaphore)) + ".");
    }
}

void expect_cause(const Scenario &scenario, const std::string &message)
{
    const auto says = [&](const char *word) { return message.find(word) != std::string::npos; };
    const Kind kind = scenario.kind;
    if (kind == Kind::rescuable)
        return; /* it may tell of the hang, or of the way round it */
    EXPECT_EQ(says("deadlock"), kind == Kind::deadlock);
    EXPECT_EQ(says("never submitted"), kind == Kind::idle_fence);
    EXPECT_EQ(says("had no signal"), kind == Kind::no_signal);
    EXPECT_EQ(says("nobody"), kind == Kind::unsubmitted);
    EXPECT_EQ(says("circle"), kind == Kind::circle);
    EXPECT_EQ(says("slow"), kind == Kind::slow || kind == Kind::unaffected);
    if (kind == Kind::idle_fence)
        EXPECT_CONTAINS(message, in_quotes(fence_name(scenario.fence_count - 1)));
    else if (scenario.planted && kind != Kind::slow && kind != Kind::unaffected)
        expect_true_chain(scenario, *scenario.planted, message);
}

std::vector<std::string> ids_due(const Scenario &scenario, const Outcome &outcome)
{
    if (scenario.kind == Kind::deadlock)
        return {"WARNING-Fencewatch-deadlock"};
    if (scenario.kind == Kind::no_signal || scenario.kind == Kind::idle_fence)
        return {"WARNING-Fencewatch-wait-never-ends"};
    if (outcome.timed_out)
        return {"INFO-Fencewatch-wait-stalled"};
    return {};
}

void check(const Scenario &scenario, const Outcome &outcome)
{
    EXPECT_EQ(outcome.driver_can_end_it,
              scenario.kind == Kind::slow || scenario.kind == Kind::unaffected)
        << "the model and the driver disagree";
    std::vector<std::string> ids;
    std::string messages;
    for (const harness::Report &report : outcome.reports) {
        ids.push_back(report.id);
        messages += report.message + "\n";
    }
    SCOPED_TRACE(messages);
    ASSERT_EQ(ids, ids_due(scenario, outcome));
    if (!ids.empty())
        expect_cause(scenario, messages);
}

} // namespace

TEST(GeneratedHangs, AreExplainedByTheirPlantedCause)
{
    const harness::Options options = harness::scripted_options().with_queues(queue_count);
    const harness::Gpu gpu(options);
    const harness::Notices notices(*gpu.instance);

    const uint64_t first = harness::number_from("FENCEWATCH_HANG_SEED", 1);
    const uint64_t count = harness::number_from("FENCEWATCH_HANG_PROGRAMS", 800);
    std::map<std::string, unsigned> counts;
    for (uint64_t seed = first; seed < first + count && !HasFailure(); seed++) {
        const Scenario scenario = generate(seed);
        SCOPED_TRACE("FENCEWATCH_HANG_SEED=" + std::to_string(seed) + ": " + listing(scenario));
        check(scenario, play(scenario, gpu.instance, options));
        counts[kind_name(scenario.kind)]++;
    }
    EXPECT_FALSE(counts.empty());
    for (const auto &[kind, programs] : counts)
        std::cout << kind << ": " << programs << "\n";
}
