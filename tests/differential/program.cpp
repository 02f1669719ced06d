#include "program.h"

#include <random>

namespace differential
{
namespace
{

class Dice
{
public:
    explicit Dice(uint64_t seed) : random(seed) {}

    unsigned below(size_t limit) { return static_cast<unsigned>(random() % limit); }
    bool one_in(unsigned chances) { return below(chances) == 0; }

private:
    std::mt19937_64 random;
};

} // namespace

Program frame_loop(uint64_t seed)
{
    constexpr unsigned frames = 8, spare_fence = fence_count - 1;
    constexpr Command ways_to_wait[] = {
        Command::Wait,         Command::Wait,        Command::PollStatus, Command::WaitTimeline,
        Command::WaitTimeline, Command::PollCounter, Command::QueueIdle};
    Dice dice(seed);
    const unsigned in_flight = 1 + dice.below(3), mistake_rarity = 1 + dice.below(8);
    const Command wait = ways_to_wait[dice.below(std::size(ways_to_wait))];
    const Command submit = dice.one_in(2) ? Command::Submit : Command::Submit2;
    const bool presents = !dice.one_in(4), has_acquire_fence = dice.one_in(3);
    const bool advances = wait == Command::WaitTimeline || wait == Command::PollCounter;

    Program program;
    for (unsigned frame = 0; frame < frames; frame++) {
        const unsigned fence = frame % in_flight;
        if (dice.one_in(4))
            program.push_back({Command::Pause});
        if (!dice.one_in(mistake_rarity))
            program.push_back({wait, fence, false, false, false, in_flight - 1});
        else if (dice.one_in(2))
            program.push_back({wait, (fence + 1) % in_flight, false, false, false, in_flight});
        if (presents)
            program.push_back(
                {Command::Acquire, has_acquire_fence ? spare_fence : no_fence, false, true});
        if (presents && has_acquire_fence) {
            program.push_back({Command::Wait, spare_fence});
            program.push_back({Command::Reset, spare_fence});
        }
        program.push_back({Command::Reset, fence});
        program.push_back({submit, fence, true, true, advances});
        if (presents)
            program.push_back({Command::Present, no_fence, true});
    }
    return program;
}

Program random_calls(uint64_t seed, bool with_sync_fds)
{
    constexpr unsigned length = 60;
    constexpr std::pair<Command, unsigned> weights[] = {{Command::Submit, 6},
                                                        {Command::Submit2, 3},
                                                        {Command::Acquire, 4},
                                                        {Command::Present, 4},
                                                        {Command::Reset, 8},
                                                        {Command::Replace, 2},
                                                        {Command::Wait, 3},
                                                        {Command::PollStatus, 1},
                                                        {Command::WaitAny, 1},
                                                        {Command::WaitTimeline, 2},
                                                        {Command::PollCounter, 1},
                                                        {Command::QueueIdle, 1},
                                                        {Command::DeviceIdle, 1},
                                                        {Command::Pause, 1},
                                                        {Command::ExportAndPoll, 3},
                                                        {Command::ImportSignaled, 3},
                                                        {Command::ExportSemaphoreAndPoll, 4},
                                                        {Command::ImportIntoSemaphore, 4}};
    Dice dice(seed);
    std::vector<Command> mix = {Command::Submit, Command::Reset};
    for (const auto &[command, weight] : weights) {
        if (with_sync_fds || command < Command::ExportAndPoll)
            mix.insert(mix.end(), size_t{weight} * dice.below(3), command);
    }

    Program program(length);
    for (Call &call : program) {
        call.command = mix[dice.below(mix.size())];
        const bool has_none =
            names_semaphore(call.command) || (call.command <= Command::Present && dice.one_in(3));
        call.fence = has_none ? no_fence : dice.below(fence_count);
        call.waits = dice.one_in(2);
        call.signals = dice.one_in(2) || call.fence == no_fence;
        call.advances = dice.one_in(2);
        call.age = dice.below(3);
    }
    return program;
}

std::string describe(const Call &call)
{
    static const char *const names[] = {"submit",
                                        "submit2",
                                        "acquire",
                                        "present",
                                        "reset",
                                        "destroy and create",
                                        "wait",
                                        "poll the status",
                                        "wait for any",
                                        "wait for the timeline",
                                        "poll the counter",
                                        "queue idle",
                                        "device idle",
                                        "pause",
                                        "export a sync fd and poll it",
                                        "import -1",
                                        "export a semaphore and poll the fd",
                                        "import -1 into a semaphore"};
    const Command command = call.command;
    const bool submits = command <= Command::Submit2;
    std::string text = names[static_cast<size_t>(command)];
    if (call.fence != no_fence && (command <= Command::WaitAny || command > Command::Pause))
        text += ", fence " + std::to_string(call.fence);
    if (call.waits && (submits || command == Command::Present))
        text += ", waits";
    if (call.signals && command <= Command::Acquire)
        text += ", signals";
    if (call.advances && submits)
        text += ", advances the timeline";
    if (command == Command::WaitTimeline || names_semaphore(command))
        text += ", less " + std::to_string(call.age);
    return text;
}

} // namespace differential
