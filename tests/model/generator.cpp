#include "generator.h"

#include <random>

namespace model
{
namespace
{

/* The long sequences overflow the layer's bounded pools. */
constexpr unsigned usual_length = 250, long_length = 4000, tries_to_plant = 24;

struct Recipe {
    Action action;
    unsigned weight;
    unsigned options;
    std::vector<VkResult> results; /* besides success */
    std::vector<Twist> twists;
};

const std::vector<Recipe> &recipes()
{
    constexpr VkResult oom = VK_ERROR_OUT_OF_DEVICE_MEMORY, no_ram = VK_ERROR_OUT_OF_HOST_MEMORY;
    constexpr unsigned named = windows ? unsigned{Named} : 0;
    constexpr unsigned submission = NoFence | SignalsTimeline | AfterOtherQueue | NoBatch;
    static const std::vector<VkResult> acquires = {VK_TIMEOUT, VK_NOT_READY, VK_SUBOPTIMAL_KHR,
                                                   VK_ERROR_OUT_OF_DATE_KHR};
    static const std::vector<Recipe> all = {
        {Action::Create, 8, Signaled | named, {oom}, {}},
        {Action::DeviceEvent, 1, 0, {no_ram}, {}},
        {Action::DisplayEvent, 1, 0, {no_ram}, {}},
        {Action::Destroy, 2, 0, {}, {Twist::OtherDevice}},
        {Action::Reset, 6, TwoFences, {oom}, {Twist::OtherDevice}},
        {Action::Status, 3, 0, {oom}, {Twist::OtherDevice}},
        {Action::Wait, 8, TwoFences | Any | Blocking, {oom}, {Twist::OtherDevice}},
        {Action::Submit, 8, submission, {oom}, {Twist::OtherDevice}},
        {Action::Submit2, 5, submission, {oom}, {Twist::OtherDevice}},
        {Action::BindSparse, 2, submission, {oom}, {Twist::OtherDevice}},
        {Action::Present,
         2,
         0,
         {oom, VK_SUBOPTIMAL_KHR, VK_ERROR_OUT_OF_DATE_KHR},
         {Twist::CountMismatch}},
        {Action::Acquire, 1, 0, acquires, {}},
        {Action::Acquire2, 1, 0, acquires, {}},
        {Action::QueueIdle, 1, 0, {oom}, {}},
        {Action::DeviceIdle, 1, 0, {oom}, {}},
        {Action::WaitSemaphore, 2, 0, {oom}, {}},
        {Action::Export, 14, 0, {VK_ERROR_TOO_MANY_OBJECTS}, {Twist::OtherPlatformsType}},
        {Action::Import,
         24,
         Temporary | named,
         {no_ram},
         {Twist::OtherPlatformsType, Twist::ClosedHandle, Twist::NoHandle, Twist::UnknownName,
          Twist::HandleAndName}},
        {Action::Duplicate, 2, 0, {}, {}},
        {Action::Close, 2, 0, {}, {}},
        {Action::Poll, 2, 0, {}, {}},
        {Action::PeerExport, 1, Signaled, {}, {}},
        {Action::PeerSignal, 2, 0, {}, {}},
        {Action::PeerReset, 4, 0, {}, {}},
        {Action::FinishFence, 3, 0, {}, {}},
        {Action::FinishQueue, 1, 0, {}, {}},
        {Action::FinishAll, 1, 0, {}, {}},
    };
    return all;
}

/* Each sequence has its own mix of actions and its own number of fences, since a fault often
 * needs some actions to be frequent and others to be absent. */
class Generator
{
public:
    explicit Generator(uint64_t seed) : random(seed)
    {
        for (const Recipe &recipe : recipes()) {
            const bool needed = recipe.action == Action::Create || recipe.action == Action::Status;
            mix.insert(mix.end(), size_t{recipe.weight} * (needed + below(4)), &recipe);
        }
        for (unsigned fence = 0; fence < fence_count; fence++) {
            if (fence == 0 || below(3))
                fences.push_back(fence);
        }
    }

    unsigned below(size_t limit) { return static_cast<unsigned>(random() % limit); }
    bool one_in(unsigned chances) { return below(chances) == 0; }

    World world()
    {
        World world;
        world.automatic = one_in(5);
        world.anonymous_fds = one_in(2);
        world.export_resets_restored_payload = one_in(2);
        world.export_signaled_as_minus_one = one_in(3);
        world.reuse_handles = one_in(2);
        world.device_uuids_differ = !one_in(3);
        world.driver_uuids_differ = !world.device_uuids_differ || one_in(2);
        for (World::Physical &physical : world.physical) {
            physical.types_compatible = !one_in(5);
            for (VkFlags &types : physical.export_from_imported)
                types = one_in(3) ? some_types() : both_types;
        }
        return world;
    }

    Step step(bool planted)
    {
        const Recipe &recipe = *pick(mix);
        Step step;
        step.action = recipe.action;
        step.planted = planted;
        step.fence = pick(fences);
        step.other = step.action == Action::Duplicate ? below(handle_count) : pick(fences);
        step.queue = one_in(3);
        step.handle = below(handle_count);
        step.types = types_for(step.action);
        step.options = options_from(recipe.options);
        if (planted && !recipe.twists.empty() && one_in(4))
            step.twist = pick(recipe.twists);
        if (!planted && !recipe.results.empty() && one_in(10))
            step.scripted = pick(recipe.results);
        if (!planted && step.action >= Action::Status && step.action <= Action::DeviceIdle &&
            one_in(1500))
            step.scripted = VK_ERROR_DEVICE_LOST;
        return step;
    }

private:
    template <class Item> Item pick(const std::vector<Item> &items)
    {
        return items[below(items.size())];
    }

    VkFlags some_types() { return static_cast<VkFlags>(random()) & both_types; }

    VkFlags types_for(Action action)
    {
        if (action == Action::Create)
            return one_in(3) ? both_types : some_types();
        const bool typed =
            action == Action::Export || action == Action::Import || action == Action::PeerExport;
        return typed ? handle_types[below(2)] : 0;
    }

    unsigned options_from(unsigned possible)
    {
        constexpr unsigned rarer = NoFence | SignalsTimeline | Signaled;
        unsigned options = static_cast<unsigned>(random()) & possible;
        if (options & (SignalsTimeline | AfterOtherQueue))
            options &= ~NoBatch;
        return one_in(2) ? options : options & ~rarer;
    }

    std::mt19937_64 random;
    std::vector<const Recipe *> mix;
    std::vector<unsigned> fences;
};

std::optional<Step> find_plant(Generator &generator, const Model &model, const Violation &plant)
{
    for (unsigned i = 0; i < tries_to_plant; i++) {
        const Step step = generator.step(true);
        if (model.judge(step).violation == plant)
            return step;
    }
    return std::nullopt;
}

} // namespace

Sequence generate(uint64_t seed, const Violation *plant)
{
    Generator generator(seed);
    Sequence sequence = {generator.world(), {}};
    Model model(sequence.world);
    const unsigned length = generator.one_in(10) ? long_length : usual_length;
    const unsigned earliest_plant = generator.below(length / 2);
    while (sequence.steps.size() < length) {
        const Step step = generator.step(false);
        if (model.judge(step).kind != Verdict::Legal)
            continue;
        model.apply(step);
        sequence.steps.push_back(step);
        if (!plant || sequence.steps.size() < earliest_plant)
            continue;
        if (const std::optional<Step> mistake = find_plant(generator, model, *plant)) {
            sequence.steps.push_back(*mistake);
            plant = nullptr;
        }
    }
    return sequence;
}

/* Tries to do without each run of `length` steps. True if any could go. */
static bool drop_runs(Sequence &sequence, size_t length,
                      const std::function<bool(const Sequence &)> &fails)
{
    bool dropped = false;
    for (size_t end = sequence.steps.size(); end >= length;) {
        Sequence shorter = sequence;
        const auto last = shorter.steps.begin() + static_cast<ptrdiff_t>(end);
        shorter.steps.erase(last - static_cast<ptrdiff_t>(length), last);
        const bool still_fails = fails(shorter);
        if (still_fails)
            sequence = shorter;
        dropped |= still_fails;
        end -= still_fails || length > 4 ? length : 1;
    }
    return dropped;
}

Sequence shrink(Sequence sequence, const std::function<bool(const Sequence &)> &fails)
{
    for (bool dropped = true; dropped;) {
        dropped = false;
        for (size_t length = 64; length > 0; length /= 2)
            dropped |= drop_runs(sequence, length, fails);
    }
    return sequence;
}

} // namespace model
