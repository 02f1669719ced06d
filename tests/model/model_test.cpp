/* Random programs, played through the layer and compared with the reference model.
 *
 * FENCEWATCH_MODEL_CALLS makes each of the three long tests go on until it has made that many
 * calls. FENCEWATCH_MODEL_SEED is the first seed. */
#include "generator.h"
#include "player.h"
#include "vuids.h"

#include "harness/expect.hpp"
#include "harness/system.hpp"

#include <map>
#include <set>

using namespace model;

namespace
{

/* Under Wine and under AddressSanitizer, a call takes several times as long. */
#if defined(_WIN32) || defined(__SANITIZE_ADDRESS__)
constexpr uint64_t usual_calls = 20'000;
#else
constexpr uint64_t usual_calls = 70'000;
#endif

using Player = std::function<Outcome(const World &, const Script &)>;

/* The seed, and the shortest sequence found that fails in the same way. */
std::string explain(uint64_t seed, const Sequence &sequence, const Player &player = play)
{
    const auto run = [&](const Sequence &part) { return player(part.world, interpret(part)); };
    const std::string fault = run(sequence).fault;
    const Sequence shrunk =
        shrink(sequence, [&](const Sequence &part) { return run(part).fault == fault; });

    std::string text = "FENCEWATCH_MODEL_SEED=" + std::to_string(seed) + "\n" + fault + "\n" +
                       describe(shrunk.world) + "\n";
    for (const Expectation &each : interpret(shrunk)) {
        text += "  " + describe(each.step);
        if (each.step.planted)
            text += "  <- planted, shown by " + std::string(each.violation.evidence);
        text += "\n";
    }
    return text + run(shrunk).message;
}

/* Plays sequences, and fails the test once for each different fault. */
class Campaign
{
public:
    ~Campaign() { std::cout << calls << " calls in " << sequences << " sequences\n"; }

    bool wants_more() const { return calls < wanted_calls && faults.size() < most_faults; }

    void check(uint64_t seed, const Sequence &sequence)
    {
        const Outcome outcome = play(sequence.world, interpret(sequence));
        calls += outcome.calls;
        sequences++;
        if (!outcome.fault.empty() && faults.size() < most_faults &&
            faults.insert(outcome.fault).second)
            ADD_FAILURE() << explain(seed, sequence);
    }

    const uint64_t first_seed = harness::number_from("FENCEWATCH_MODEL_SEED", 0);

private:
    static constexpr size_t most_faults = 8;
    const uint64_t wanted_calls = harness::number_from("FENCEWATCH_MODEL_CALLS", usual_calls);
    uint64_t calls = 0, sequences = 0;
    std::set<std::string> faults;
};

bool has_plant(const Sequence &sequence)
{
    return std::any_of(sequence.steps.begin(), sequence.steps.end(),
                       [](const Step &step) { return step.planted; });
}

Step step(Action action, unsigned options = 0)
{
    Step made;
    made.action = action;
    made.options = options;
    return made;
}

Step planted(Action action)
{
    Step made = step(action);
    made.planted = true;
    return made;
}

} // namespace

TEST(Model, LegalSequencesAreSilent)
{
    Campaign campaign;
    std::set<Action> played;
    for (uint64_t seed = campaign.first_seed; campaign.wants_more(); seed++) {
        const Sequence sequence = generate(seed);
        campaign.check(seed, sequence);
        for (const Step &each : sequence.steps)
            played.insert(each.action);
    }
    const size_t polls = windows ? 1 : 0;
    EXPECT_EQ(played.size(), static_cast<size_t>(Action::Count) - polls);
}

TEST(Model, FramesAreReportedExactlyWhereAWaitIsMissing)
{
    Campaign campaign;
    for (uint64_t seed = campaign.first_seed; campaign.wants_more(); seed++)
        campaign.check(seed, generate_frames(seed));
}

/* The seed chooses the kind. Past the wanted calls, only kinds that are still missing are tried. */
TEST(Model, APlantedViolationGivesExactlyItsRule)
{
    constexpr uint64_t most_tries = 2000;
    const std::vector<Violation> &kinds = violation_kinds();
    std::vector<uint64_t> tries(kinds.size());
    std::set<size_t> missing;
    for (size_t kind = 0; kind < kinds.size(); kind++)
        missing.insert(kind);

    Campaign campaign;
    for (uint64_t seed = campaign.first_seed; campaign.wants_more() || !missing.empty(); seed++) {
        const size_t kind = seed % kinds.size();
        if (!campaign.wants_more() && !missing.count(kind))
            continue;
        const Sequence sequence = generate(seed, &kinds[kind]);
        if (has_plant(sequence)) {
            campaign.check(seed, sequence);
            missing.erase(kind);
        }
        ASSERT_FALSE(missing.count(kind) && ++tries[kind] == most_tries)
            << "Never planted: " << kinds[kind].rule << ", shown by " << kinds[kind].evidence;
    }
}

TEST(Model, ASeedAlwaysGivesTheSameSequence)
{
    const auto text = [](uint64_t seed) {
        std::string all;
        for (const Step &each : generate(seed).steps)
            all += describe(each);
        return all;
    };
    EXPECT_EQ(text(1), text(1));
    EXPECT_NE(text(1), text(2));
}

TEST(Model, ThePlayerNoticesAFalseAlarmAMissedReportAndAWrongResult)
{
    const Script script = interpret({{},
                                     {step(Action::Create), step(Action::Submit),
                                      planted(Action::Reset), step(Action::Status)}});
    ASSERT_EQ(play({}, script).fault, "");

    Script wrong = script;
    wrong[2].violation = {};
    EXPECT_EQ(play({}, wrong).fault,
              "vkResetFences: expected silence, got VUID-vkResetFences-pFences-01123");
    wrong = script;
    wrong[1].violation.rule = "a report";
    EXPECT_EQ(play({}, wrong).fault, "vkQueueSubmit: expected a report, got silence");
    wrong = script;
    wrong[3].result = VK_SUCCESS;
    EXPECT_EQ(play({}, wrong).fault, "vkGetFenceStatus: expected result 0, got 1");
}

TEST(Model, AFailureIsShownWithItsSeedAndShrunk)
{
    const Violation kind = {rules_of(Action::Reset).in_use, by_pending_work};
    uint64_t seed = 0;
    while (!has_plant(generate(seed, &kind)))
        seed++;
    const auto blind_layer = [&](const World &, const Script &script) {
        const auto is_missed = [&](const Expectation &each) { return each.violation == kind; };
        return Outcome{std::any_of(script.begin(), script.end(), is_missed) ? "missed" : "", "", 0};
    };

    const std::string text = explain(seed, generate(seed, &kind), blind_layer);
    EXPECT_CONTAINS(text, "FENCEWATCH_MODEL_SEED=" + std::to_string(seed) + "\nmissed\n");
    EXPECT_CONTAINS(text, "\n  vkResetFences");
    EXPECT_LE(std::count(text.begin(), text.end(), '\n'), 12) << text;
}

TEST(Model, ShrinkingKeepsJustTheStepsThatMatter)
{
    Sequence sequence = generate(0);
    for (const size_t index : {3U, 4U, 100U, 249U})
        sequence.steps[index].planted = true;
    const auto has_all_four = [](const Sequence &part) {
        return std::count_if(part.steps.begin(), part.steps.end(),
                             [](const Step &each) { return each.planted; }) == 4;
    };

    const Sequence shrunk = shrink(sequence, has_all_four);
    EXPECT_EQ(shrunk.steps.size(), 4U);
    EXPECT_TRUE(has_all_four(shrunk));
}
