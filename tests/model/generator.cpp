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
    unsigned weight, weight_in_frames;
    unsigned options;
    std::vector<VkResult> results; /* besides success */
    std::vector<BadArgument> bad_arguments;
};

const std::vector<Recipe> &recipes()
{
    constexpr VkResult oom = VK_ERROR_OUT_OF_DEVICE_MEMORY, no_ram = VK_ERROR_OUT_OF_HOST_MEMORY;
    constexpr unsigned named = windows ? unsigned{Named} : 0;
    constexpr unsigned submission = NoFence | Between | Ahead;
    static const std::vector<VkResult> acquires = {VK_TIMEOUT, VK_NOT_READY, VK_SUBOPTIMAL_KHR,
                                                   VK_ERROR_OUT_OF_DATE_KHR};
    static const std::vector<Recipe> all = {
        {Action::Create, 8, 6, Signaled | named, {oom}, {}},
        {Action::DeviceEvent, 1, 0, 0, {no_ram}, {}},
        {Action::DisplayEvent, 1, 0, 0, {no_ram}, {}},
        {Action::Destroy, 2, 1, 0, {}, {BadArgument::OtherDevice}},
        {Action::Reset, 6, 4, TwoFences, {oom}, {BadArgument::OtherDevice}},
        {Action::Status, 3, 4, 0, {oom}, {BadArgument::OtherDevice}},
        {Action::Wait, 8, 8, TwoFences | Any | Blocking, {oom}, {BadArgument::OtherDevice}},
        {Action::Submit, 8, 30, submission, {oom}, {BadArgument::OtherDevice}},
        {Action::Submit2, 5, 20, submission, {oom}, {BadArgument::OtherDevice}},
        {Action::BindSparse, 2, 3, submission, {oom}, {BadArgument::OtherDevice}},
        {Action::Present,
         6,
         20,
         NoFence | WithId | TwoSwapchains,
         {oom, VK_SUBOPTIMAL_KHR, VK_ERROR_OUT_OF_DATE_KHR},
         {BadArgument::CountMismatch}},
        {Action::Acquire, 3, 12, NoFence, acquires, {}},
        {Action::Acquire2, 2, 6, NoFence, acquires, {}},
        {Action::QueueIdle, 1, 1, 0, {oom}, {}},
        {Action::DeviceIdle, 1, 1, 0, {oom}, {}},
        {Action::WaitSemaphore, 3, 12, Any | Blocking | Between | Ahead, {oom}, {}},
        {Action::WaitPresent, 1, 4, Blocking, {oom}, {}},
        {Action::ReadCounter, 1, 6, 0, {oom}, {}},
        {Action::SignalSemaphore, 3, 8, 0, {oom}, {}},
        {Action::ReplaceSemaphore, 2, 4, 0, {}, {}},
        {Action::ExportSemaphore, 2, 1, 0, {VK_ERROR_TOO_MANY_OBJECTS}, {}},
        {Action::ImportSemaphore,
         4,
         2,
         Temporary | Orphaned,
         {no_ram},
         {BadArgument::FromOtherKind, BadArgument::FromFence, BadArgument::FromOtherDevice,
          BadArgument::ClosedHandle}},
        {Action::ReleaseImage, 1, 1, 0, {}, {}},
        {Action::Export, 14, 1, 0, {VK_ERROR_TOO_MANY_OBJECTS}, {BadArgument::OtherPlatformsType}},
        {Action::Import,
         24,
         1,
         Temporary | named,
         {no_ram},
         {BadArgument::OtherPlatformsType, BadArgument::ClosedHandle, BadArgument::NoHandle,
          BadArgument::UnknownName, BadArgument::HandleAndName}},
        {Action::Duplicate, 2, 0, 0, {}, {}},
        {Action::Close, 2, 1, 0, {}, {}},
        {Action::Poll, 2, 0, 0, {}, {}},
        {Action::PeerExport, 1, 0, Signaled, {}, {}},
        {Action::PeerSignal, 2, 0, 0, {}, {}},
        {Action::PeerReset, 4, 0, 0, {}, {}},
        {Action::PeerSignalSemaphore, 1, 1, 0, {}, {}},
        {Action::FinishFence, 3, 4, 0, {}, {}},
        {Action::FinishQueue, 1, 3, 0, {}, {}},
        {Action::FinishAll, 1, 3, 0, {}, {}},
    };
    return all;
}

/* Each sequence has its own mix of actions and its own number of fences, since a fault often
 * needs some actions to be frequent and others to be absent. */
class Generator
{
public:
    Generator(uint64_t seed, bool frames) : random(seed)
    {
        for (const Recipe &recipe : recipes()) {
            const Action action = recipe.action;
            const bool needed = action == Action::Create || action == Action::Status ||
                                action == Action::Submit || action == Action::SignalSemaphore;
            const size_t weight = frames ? recipe.weight_in_frames : recipe.weight;
            mix.insert(mix.end(), weight * (needed + below(frames ? 3 : 4)), &recipe);
        }
        const unsigned only_device = frames && one_in(4) ? below(device_count) : 0;
        for (unsigned fence = 0; fence < fence_count; fence++) {
            if (frames ? device_of[fence] == only_device : fence == 0 || below(3))
                fences.push_back(fence);
        }
        semaphore_rarity = 2 + below(frames ? 3 : 8);
        memory_runs_out = one_in(4);
    }

    unsigned below(size_t limit) { return static_cast<unsigned>(random() % limit); }
    bool one_in(unsigned chances) { return below(chances) == 0; }

    World world()
    {
        World world;
        world.automatic = one_in(5);
        world.anonymous_fds = one_in(2);
        world.mesa = one_in(3);
        world.witness = !one_in(8);
        world.export_resets_restored_payload = !world.mesa && one_in(2);
        world.export_signaled_as_minus_one = one_in(3);
        world.reuse_handles = one_in(2);
        world.device_uuids_differ = !one_in(3);
        world.driver_uuids_differ = !world.device_uuids_differ || one_in(2);
        for (World::Physical &physical : world.physical) {
            physical.types_compatible = !one_in(5);
            physical.importable = one_in(6) ? some_types() : both_types;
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
        choose_semaphores(step);
        step.swapchain = one_in(4);
        step.image = below(image_count);
        if (planted && !recipe.bad_arguments.empty() && one_in(4))
            step.bad_argument = pick(recipe.bad_arguments);
        if (step.bad_argument == BadArgument::OtherDevice)
            step.batch_count = 0;
        if (!planted && !recipe.results.empty() && one_in(10))
            step.scripted = pick(recipe.results);
        if (step.scripted == VK_ERROR_OUT_OF_DEVICE_MEMORY && !memory_runs_out)
            step.scripted = VK_SUCCESS;
        if (!planted && needs_device(step.action) && one_in(3000))
            step.scripted = VK_ERROR_DEVICE_LOST;
        return step;
    }

private:
    template <class Item> Item pick(const std::vector<Item> &items)
    {
        return items[below(items.size())];
    }

    VkFlags some_types() { return static_cast<VkFlags>(random()) & both_types; }

    unsigned some_semaphores()
    {
        unsigned mask = 0;
        for (unsigned index = 0; index < semaphore_count; index++)
            mask |= unsigned{one_in(semaphore_rarity)} << index;
        return mask;
    }

    void choose_semaphores(Step &step)
    {
        step.semaphore = below(semaphore_count);
        step.age = one_in(2) ? below(4) : 0;
        if (is_acquire(step.action)) {
            step.batches[0].signals = one_in(4) ? 0 : 1U << below(binary_count);
        } else if (step.action == Action::Present || step.action == Action::WaitSemaphore) {
            step.batches[0].waits = some_semaphores() | 1U << below(semaphore_count);
        } else if (queues_work(step.action)) {
            step.batch_count = one_in(3) ? below(3) : 1;
            for (unsigned i = 0; i < step.batch_count; i++) {
                step.batches[i].waits = some_semaphores();
                step.batches[i].signals = some_semaphores();
            }
        }
    }

    VkFlags types_for(Action action)
    {
        if (action == Action::ExportSemaphore || action == Action::ImportSemaphore)
            return windows || one_in(4) ? handle_types[0] : sync_fd;
        if (action == Action::Create)
            return one_in(3) ? both_types : some_types();
        const bool typed =
            action == Action::Export || action == Action::Import || action == Action::PeerExport;
        return typed ? handle_types[below(2)] : 0;
    }

    unsigned options_from(unsigned possible)
    {
        constexpr unsigned rarer = NoFence | Signaled | Between | TwoSwapchains;
        unsigned options = static_cast<unsigned>(random()) & possible;
        if (!one_in(12))
            options &= ~Ahead;
        return one_in(2) ? options : options & ~rarer;
    }

    std::mt19937_64 random;
    std::vector<const Recipe *> mix;
    std::vector<unsigned> fences;
    unsigned semaphore_rarity;
    bool memory_runs_out;
};

/* A sequence in the making, and the state that it leads to. */
struct Draft {
    explicit Draft(const World &world) : sequence{world, {}}, model(world) {}

    /* These two add the step only if it is what they are named for. */
    bool add_legal(const Step &step)
    {
        const Step resolved = model.resolve(step);
        if (model.judge(resolved).kind != Verdict::Legal)
            return false;
        model.apply(resolved);
        sequence.steps.push_back(step);
        return true;
    }

    bool add_violation(const Step &step, const Violation *kind = nullptr)
    {
        const Verdict verdict = model.judge(model.resolve(step));
        if (verdict.kind != Verdict::Provable || (kind && !(verdict.violation == *kind)))
            return false;
        sequence.steps.push_back(step);
        return true;
    }

    Sequence sequence;
    Model model;
};

void try_resets(Generator &generator, Draft &draft)
{
    for (unsigned fence = 0; fence < fence_count; fence++) {
        Step reset, finish;
        reset.action = Action::Reset;
        finish.action = Action::FinishFence;
        reset.fence = finish.fence = fence;
        if (generator.one_in(2) && draft.model.could_be_known(fence)) {
            if (!draft.add_legal(reset) && generator.one_in(2) && draft.add_legal(finish))
                draft.add_legal(reset);
        } else if (generator.one_in(8)) {
            reset.planted = true;
            draft.add_violation(reset);
        }
    }
}

} // namespace

Sequence generate(uint64_t seed, const Violation *plant)
{
    Generator generator(seed, false);
    Draft draft(generator.world());
    const unsigned length = generator.one_in(10) ? long_length : usual_length;
    const unsigned earliest_plant = generator.below(length / 2);
    while (draft.sequence.steps.size() < length) {
        if (!draft.add_legal(generator.step(false)) || draft.sequence.steps.size() < earliest_plant)
            continue;
        for (unsigned i = 0; i < tries_to_plant && plant; i++) {
            if (draft.add_violation(generator.step(true), plant))
                plant = nullptr;
        }
    }
    return draft.sequence;
}

Sequence generate_frames(uint64_t seed)
{
    Generator generator(seed, true);
    Draft draft(generator.world());
    const unsigned length = generator.one_in(20) ? long_length : usual_length;
    while (draft.sequence.steps.size() < length) {
        if (draft.add_legal(generator.step(false)))
            try_resets(generator, draft);
    }
    return draft.sequence;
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
